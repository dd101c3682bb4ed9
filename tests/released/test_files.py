import json
import pickle
import warnings

import pytest

import epilag
from epilag.studies import check_claim, load_paper  # only these read a paper file from a path
from tests.released.frozen import SAMPLES, close_to, frozen, opened
from tests.support.replies import presets_offered, words

FILES, LINKS = frozen("files"), frozen("links")


def model_facts(model):
    run = epilag.simulate(model, rtol=1e-9)
    return {
        "states": list(model.states),
        "parameters": list(model.parameters),
        "values": dict(model.values),
        "t_end": run.t_end,
        "history": run(-0.25).tolist(),
        "run": run.to_frame([run.t_end / 3, run.t_end]).to_dict("list"),
    }


def loaded(name):
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # notes on XPPAUT's ways
        return epilag.load(SAMPLES / name)


@pytest.mark.parametrize("name", FILES["models"])
def test_a_model_file_means_the_same(name):
    assert model_facts(loaded(name)) == close_to(FILES["models"][name])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_model_file_may_have_a_byte_order_mark(tmp_path, encoding):
    text = (SAMPLES / "every-form.toml").read_text(encoding="utf-8")
    (tmp_path / "model.toml").write_text(text, encoding=encoding)
    assert epilag.load(tmp_path / "model.toml").values == epilag.parse(text).values


def test_the_keys_of_a_model_file_keep_their_effects_in_python():
    model = loaded("every-key.toml")
    assert epilag.reproduction_number(model) == pytest.approx(4.5)
    assert "more than half are ill." in epilag.simulate(model).warnings[0]
    assert model.with_values({"alpha": -0.1, "M": -1}).values["M"] == -1
    for refused in ({"gamma": -1}, {"I": 1.1}, {"beta": 2.1}):
        with pytest.raises(epilag.InputError):
            model.with_values(refused)


def test_the_keys_of_a_model_file_reach_the_page(ask):
    code = LINKS["own model"]["link"].partition("#model=")[2]  # it holds every-key.toml
    reply = opened(ask, "own", code)
    assert (reply["title"], set(reply["assumed"])) == ("SIS with incubation", {"alpha", "M"})
    assert reply["fields"]["_chart"] == "tau,1,30,beta,0,2"
    assert "I:0.001:0.9" in reply["fields"]["_bounds"].split(";")
    page = json.dumps(reply)
    for text in (
        *("Recovery gives no immunity.", "A sample of release 0.1.0.", "Waiting times"),
        *("Bedridden", "share of the town", "Hatching time", "whole weeks", "Still well"),
        *("Contact number", '"47"', "It is not R0.", "Worked examples", "Fades away"),
        "Time (weeks)",
    ):
        assert text in page

    preset = presets_offered(reply)["0"]
    reply = ask("live", model="own", code=code, fields=preset)
    set_to = [reply["fields"][name] for name in ("beta", "I", "_t", "_starts")]
    assert set_to == ["0.1", "0.2", "100", "several"]
    assert (reply["preset"], "beta" in reply["assumed"]) == ("0", True)
    assert "Each case makes half a case." in words(reply["parts"]["run-notes"])


def test_a_pickled_model_loads():
    model = pickle.loads((SAMPLES / "model.pickle").read_bytes())
    assert model_facts(model) == close_to(FILES["pickle"])
    assert {model} == {loaded("every-key.toml").with_values({"tau": 7, "I": 0.2})}


@pytest.mark.parametrize("address", FILES["lesson"])
def test_a_lesson_file_sets_the_same_scenes_and_quotes_the_same_numbers(ask, monkeypatch, address):
    monkeypatch.setenv("EPILAG_MODELS", str(SAMPLES))
    reply, then = opened(ask, address), FILES["lesson"][address]
    assert reply["model"] == then["model"]
    assert {field: reply["fields"][field] for field in then["fields"]} == then["fields"]
    strip = words(reply["parts"]["lesson"])
    assert [text for text in then["says"] if text not in strip] == []
    assert ("may be wrong" in strip) == then["is_doubted"]


def test_a_lesson_file_takes_its_place_in_the_list(ask, monkeypatch):
    monkeypatch.setenv("EPILAG_MODELS", str(SAMPLES))
    cards = words(opened(ask, "?_view=lessons")["parts"]["lesson-list"])
    assert cards.index("Every key of a lesson") < cards.index("Two steps on two models.")
    assert cards.index("Two steps on two models.") < cards.index("The threshold")


def members(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def scenario_facts(scenario):
    return members(scenario, "label source preset t_end assumed several_starts") | {
        "numbers": list(scenario.model.values.values())
    }


def paper_facts():
    paper = load_paper(SAMPLES / "paper.toml")
    facts = members(paper, "title citation question note models compartments")
    facts["flows"] = [members(each, "source target label rate by") for each in paper.flows]
    facts["figures"] = [
        members(each, "label caption plot show comparison level note")
        | {"scenarios": list(map(scenario_facts, each.scenarios))}
        for each in paper.figures
    ]
    facts["claims"] = [
        members(each.claim, "id where statement note")
        | {"verdict": each.verdict}
        | {"checks": [[f.check.label, f.printed, f.computed, f.verdict] for f in each.findings]}
        for each in map(check_claim, paper.claims)
    ]
    return json.loads(json.dumps(facts))


def test_a_paper_file_says_the_same_and_is_judged_the_same():
    assert paper_facts() == close_to(FILES["paper"])
