"""Writing a lesson, and taking it from its link."""

import base64
import itertools
import math
from unittest import mock

import pytest

import epilag
from callbacks.compute.catalogue import catalogue
from callbacks.handlers import handle_builder, handle_live, with_error_reply
from callbacks.messages import DAMAGED, BuilderRequest
from callbacks.state.model_codec import packed, unpacked
from callbacks.views import lesson_builder
from epilag.studies import lessons
from tests.support.components import links, opened, text

# In people. R₀ = b/g, and the endemic level is N(1 − g/b).
SIS = epilag.parse(
    "I' = b*I*(N - I)/N - g*I; b = 0.5, g = 0.2, N = 1000; I(0) = 10; infected: I"
).text
HUTCHINSON = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1; tau = 1; x(0) = 0.5").text
R0 = {"kind": "measure", "measure": "r0"}


def built(kind, **message):
    with mock.patch("time.thread_time", new=float):  # a stopped clock
        return with_error_reply(handle_builder, BuilderRequest, {"kind": kind, **message})


def scene(**values):
    return {"model": "own", "values": values, "settings": {}}


def script(model=SIS, **more):
    step = {
        "ask": "And now?",
        "choices": ["Less", "More"],
        "answer": "Less",
        "explain": "At {b}, R₀ goes from {old} to {new}.",
        "numbers": {"old": R0 | {"when": "before"}, "new": R0},
        "before": scene(),
        "after": scene(b=0.3),
    }
    return {
        "title": "Mine",
        "summary": "",
        "models": {"own": packed(model)},
        "steps": [step | more],
    }


def taken(address, lesson, **more):
    reply = handle_live({"address": address, "lesson": lesson, **more})
    return reply, reply["parts"]["lesson"]["children"]


def upload(content):
    return built("upload", content=base64.b64encode(content).decode())


@pytest.fixture(scope="module")
def code():
    return built("file", script=script())["code"]


def test_a_link_brings_the_lesson_and_its_model(code):
    asked, strip = taken("?_lesson=own", code, code=packed(HUTCHINSON))
    assert (asked["model"], unpacked(asked["code"]), asked["fields"]["b"]) == ("own", SIS, "0.5")
    assert "right" not in asked["step"]
    told, strip = taken(dict(links(strip))["More"] + "&_embed=1", code)
    assert told["step"]["explanation"] == "At 0.3, R₀ goes from 2.5 to 1.5."
    assert told["step"]["explanation"] in text(strip)
    assert told["fields"]["_embed"] == "1"
    reloaded, _ = taken(told["address"], code)  # with no model of its own
    assert (reloaded["code"], reloaded["fields"]) == (told["code"], told["fields"])


def test_a_drag_needs_no_lesson_and_gets_no_strip(code):
    first, _ = taken("?_lesson=own", code)
    request = {"model": "own", "code": first["code"], "shownStep": first["step"]["position"]}
    dragged = handle_live(request | {"fields": first["fields"] | {"b": "0.9"}})
    assert ("lesson" in dragged["parts"], dragged["fields"]["_lesson"]) == (False, "own")
    left = handle_live(request | {"fields": first["fields"] | {"_lesson": ""}})
    assert left["parts"]["lesson"]["children"] == []


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda code: "", "This link has lost its lesson"),
        (lambda code: code[:-30], "The lesson in this link was cut short"),
        (lambda code: code[:40] + code[41:], "The lesson in this link is damaged"),
        (lambda code: "2" + code[1:], "Upgrade epilag"),
        (lambda code: packed(unpacked(code) + "#" * 70_000), "longer than 64 kB"),
        (lambda code: packed(SIS), "cannot be used. This is a model file"),
    ],
)
def test_a_spoilt_link_says_what_is_wrong(code, spoil, message):
    assert message in text(taken("?_lesson=own", spoil(code))[1])


def test_numbers_that_cost_too_much_are_left_out_with_one_message_and_not_tried_again():
    lesson = built("file", script=script(after=scene(b=0.31)))["code"]
    taken("?_lesson=own", lesson)
    with mock.patch("epilag._budget.time") as clock:
        clock.thread_time = itertools.count(step=10).__next__  # each look at it takes 10 s
        words = text(taken("?_lesson=own&_answer=1", lesson)[1])
    assert "At 0.31, R₀ goes from not available to not available" in words
    assert words.count("this step's need more") == 1
    assert text(taken("?_lesson=own&_answer=1", lesson)[1]) == words


def test_a_lesson_that_costs_too_much_to_read_says_so(code):
    with mock.patch("epilag._budget.time") as clock:
        clock.thread_time = itertools.count(step=10).__next__
        strip = taken("?_lesson=own", packed(unpacked(code) + "# unread so far"))[1]
    assert "Reading the lesson takes longer than the server allows" in text(strip)


def test_a_captured_view_holds_what_differs_and_nothing_of_the_visit():
    page = opened("sism?_view=stability&_along=tau&tau=80&_t=900&_present=1&_lesson=waves&_show=M")
    reply = built("capture", model="sism", fields=page["fields"])
    settings = {"_view": "stability", "_along": "tau"}
    assert reply["scene"] == {
        "model": "sism",
        "values": {"tau": 80},
        "t_end": 900,
        "settings": settings,
    }
    assert reply["code"] == ""
    shadowed = built("capture", model="sism", carried=["sism"])  # by one of the lesson's own
    assert unpacked(shadowed["code"]) == epilag.load("sism").text


def test_a_model_that_only_this_server_has_goes_along(monkeypatch):
    monkeypatch.setattr(
        lesson_builder, "catalogue", lambda: catalogue()._replace(teachers=["awareness"])
    )
    code = packed(epilag.load("awareness").text)
    assert built("capture", model="awareness")["code"] == code
    assert built("copy", name="waves")["script"]["models"] == {"awareness": code}


@pytest.mark.parametrize("name", lessons())
def test_a_copy_survives_download_and_upload(name):
    copy = built("copy", name=name)["script"]
    file = built("file", script=copy)
    assert upload(file["text"].encode())["script"] == copy
    assert unpacked(file["code"], "lesson") == file["text"]
    assert file["text"].count("expect =") == lessons()[name].read_text("utf-8").count("expect =")


def offers(script):
    return {each["name"]: each for each in built("offers", script=script)["numbers"]}


def test_the_offered_numbers_have_their_present_values_and_can_all_be_quoted():
    found = offers(script())
    expected = {"R0": "1.5", "old_R0": "2.5", "level_I": "333.3", "old_level_I": "600"}
    expected |= {"b": "0.3", "old_b": "0.5", "verdict": "stable", "halving": "6.931"}
    assert {name: found[name]["text"] for name in expected} == expected
    assert "period" not in found
    numbers = {name: each["entry"] for name, each in found.items() if each["entry"]}
    quoting = script(numbers=numbers, explain=" ".join(f"{{{name}}}" for name in found))
    told, _ = taken("?_lesson=own&_answer=1", built("file", script=quoting)["code"])
    assert told["step"]["explanation"].split() == [each["text"] for each in found.values()]


def test_a_model_with_no_disease_is_offered_its_equilibrium_and_hopf_point():
    found = offers(script(HUTCHINSON, after=scene()))
    assert (found["level_x"]["text"], found["hopf_tau"]["text"]) == ("1", f"{math.pi / 2:.4g}")
    assert "R0" not in found


def test_a_review_says_what_changes_and_which_numbers_no_longer_hold():
    numbers = {"new": R0 | {"expect": "> 2"}, "gone": R0 | {"of": "Y"}}
    reply = built("review", script=script(ask="", choices=[], numbers=numbers))
    assert reply["before"]["words"] == "Your model, in Explore, with its default values."
    assert reply["after"]["words"] == "Changes to b\u00a0=\u00a00.3."
    doubts = {each["name"]: each["doubt"] for each in reply["numbers"]}
    assert "to be > 2, but it is 1.5" in doubts["new"]
    assert "'Y' is not a state" in doubts["gone"]


@pytest.mark.parametrize(
    ("kind", "message", "failure"),
    [
        ("copy", {"name": "../sism"}, "There is no lesson"),
        ("file", {}, DAMAGED),
        ("file", {"script": {"title": "x"}}, DAMAGED),
        ("file", {"script": script(choices="ab")}, DAMAGED),
        ("file", {"script": script(after=scene(b=[1]))}, "Step 1: "),
        ("file", {"script": script(after=scene() | {"model": "models/sism.toml"})}, "cannot be"),
        ("file", {"script": script(after=scene() | {"settings": {"_scale": "x"}})}, "The scale"),
        ("file", {"script": script(explain="x" * 70_000)}, "longer than 64 kB"),
        ("review", {"script": script() | {"steps": []}}, DAMAGED),
        ("upload", {"content": "a"}, DAMAGED),
    ],
)
def test_a_bad_request_is_refused_with_a_reason(kind, message, failure):
    assert failure in built(kind, **message)["failure"]
