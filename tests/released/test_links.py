import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.released.frozen import close_to, frozen, opened
from tests.support.replies import words

LINKS, NAMES = frozen("links"), frozen("names")


def split(link):
    address, _, fragment = link.partition("#")
    return address, dict(parse_qsl(fragment)).get("model", "")


def test_the_samples_change_every_setting_and_open_every_view():
    given = {pair for each in LINKS.values() for pair in parse_qsl(urlsplit(each["link"]).query)}
    defaults = NAMES["settings"]
    changed = {name for name, text in given if name in defaults and text not in defaults[name]}
    assert changed == set(defaults)
    assert {text for name, text in given if name == "_view"} == set(NAMES["words"]["_view"])


@pytest.mark.parametrize("name", LINKS)
def test_a_link_opens_whole(ask, name):
    sample = LINKS[name]
    reply = opened(ask, *split(sample["link"]))
    assert reply["model"] == sample["model"]
    assert {field: reply["fields"].get(field) for field in sample["fields"]} == sample["fields"]
    if "verdict" in sample:  # not for a line of equilibria, where that release's was a mistake
        assert reply["parts"]["verdict"]["className"] == sample["verdict"]
    assert sample["lesson"] in words(reply["parts"]["lesson"])
    for lane in sample["panels"]:
        panel = ask(lane, model=reply["model"], code=reply["code"], fields=reply["fields"])
        assert "refusal" not in json.dumps(panel["parts"]), lane


def table(client, link):
    address, code = split(link)
    url = f"/_table/trajectories/{address}"
    response = client.post(url, data=code) if code else client.get(url)
    assert (response.status_code, response.mimetype) == (200, "text/csv")
    header, *_, last = response.text.splitlines()
    return {"header": header, "last": [float(cell) for cell in last.split(",")]}


@pytest.mark.parametrize("name", [name for name in LINKS if "table" in LINKS[name]])
def test_a_link_gives_the_same_run_as_csv(client, name):
    assert table(client, LINKS[name]["link"]) == close_to(LINKS[name]["table"])


@pytest.mark.parametrize("setting", NAMES["words"])
def test_a_setting_takes_every_word(ask, setting):
    for word in NAMES["words"][setting]:
        assert opened(ask, f"sism?_t=10&{setting}={word}")["fields"][setting] == word


@pytest.mark.parametrize("name", NAMES["lessons"])
def test_every_step_of_a_lesson_is_still_there(ask, name):
    for step, model in enumerate(NAMES["lessons"][name], start=1):
        reply = opened(ask, f"?_lesson={name}&_step={step}")
        assert reply["model"] == model
        assert f"Step {step} of" in words(reply["parts"]["lesson"])


@pytest.mark.parametrize("name", NAMES["papers"])
def test_every_claim_of_a_paper_is_still_there(ask, name):
    for claim in NAMES["papers"][name]["claims"]:
        reply = opened(ask, f"?_paper={name}&_section=claims&_claim={claim}")
        assert (reply["model"], reply["fields"]["_claim"]) == (
            NAMES["papers"][name]["model"],
            claim,
        )
