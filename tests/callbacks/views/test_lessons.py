import os

import pytest

from callbacks.handlers import handle_live
from callbacks.state import papers_and_lessons
from callbacks.state.url import read_address
from callbacks.views import lessons as filling
from epilag.studies import lessons, load_lesson
from tests.support.components import has_markup, links, opened, text


def strip(reply):
    return reply["parts"]["lesson"]["children"]


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Makes the lesson `mine` from a copy of another, with some text replaced."""
    path, known = tmp_path / "mine.toml", lessons()
    for module in (filling, papers_and_lessons):
        monkeypatch.setattr(module, "lessons", lambda: known | {"mine": path})

    def write(old, new):
        original = known["threshold"].read_text(encoding="utf-8")
        assert old in original
        later = path.stat().st_mtime + 1 if path.exists() else 0
        path.write_text(original.replace(old, new), encoding="utf-8")
        os.utime(path, (later, later))

    return write


@pytest.mark.parametrize("name", lessons())
def test_following_a_lessons_links_shows_every_step(name):
    address = f"?_lesson={name}&_step=1"
    assert ("Start", address) in links(opened("?_view=lessons")["parts"]["lesson-list"]["children"])
    for step in load_lesson(name).steps:
        asked = opened(address)
        assert step.ask in text(strip(asked))
        assert read_address(asked["address"])[0].model == step.before.scenario.model
        told = opened(dict(links(strip(asked)))[step.choices[step.answer]])
        assert read_address(told["address"])[0].model == step.after.scenario.model
        assert {key: told["fields"][key] for key in step.after.settings} == step.after.settings
        words = text(strip(told))
        assert words.startswith("Yes")
        assert [each for each in ("{", "may be wrong", "not available") if each in words] == []
        assert text(strip(opened(told["address"]))) == words  # the step is in the link
        address = dict(links(strip(told))).get("Next step")
    assert "Finish" in words


def test_a_wrong_prediction_is_answered_with_the_engines_numbers():
    words = text(strip(opened("?_lesson=waves&_step=4&_answer=1")))
    assert "You chose “It jumps up”. The answer is “It stays, but turns unstable”" in words
    assert "0.552\u00a0% infected" in words
    assert "τ = 52.77 days" in words  # DDE-BIFTOOL: 52.770959


def test_with_moved_sliders_the_explanation_keeps_to_the_step():
    reply = opened("?_lesson=threshold&_answer=2&beta=0.3")
    moved = strip(reply)
    assert (reply["step"]["values"]["beta"], getattr(moved, "data-moves")) == ("0.05", "beta")
    assert "from 3.333 to 1.667" in text(moved)
    assert opened(dict(links(moved))["Put them back"])["fields"]["beta"] == "0.05"


def test_without_a_lesson_there_is_no_strip_and_the_link_says_nothing_of_one():
    reply = opened("sism")
    assert strip(reply) == []
    assert [name for name in ("_lesson", "_step", "_answer") if name in reply["address"]] == []


def test_an_edit_shows_at_once_and_is_warned_of_if_it_makes_the_text_false(edit):
    edit("values = { beta = 0.02 }", "values = { beta = 0.01 }")
    assert "R₀ is 0.3333" in text(strip(opened("?_lesson=mine&_step=2&_answer=1")))
    edit("values = { beta = 0.02 }", "values = { beta = 0.06 }")
    words = text(strip(opened("?_lesson=mine&_step=2&_answer=1")))
    assert "expects “r0” to be < 1, but it is 2." in words


def test_a_lessons_words_stay_text(edit):
    markup = "<img src=x> **bold** [a](b) $x$"
    edit("R₀ halves too", markup)
    shown = strip(opened("?_lesson=mine&_answer=1"))
    assert markup in text(shown)
    assert not has_markup(shown)


def test_a_faulty_lesson_is_named_and_the_rest_are_offered(edit):
    edit('_scale = "linear"', '_scale = "cubic"')
    listed = opened("?_view=lessons")["parts"]["lesson-list"]["children"]
    assert "mine.toml cannot be used. Step 1, 'settings': The scale cannot be" in text(listed)
    assert len(links(listed)) == len(lessons())
    edit("format = 1", "format = 2")
    assert "Upgrade epilag" in text(strip(opened("?_lesson=mine")))


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("?_lesson=wave", "Did you mean 'waves'?"),
        ("?_lesson=../sism", "There is no lesson"),
        ("?_lesson=waves&_step=9", "It has no step 9"),
        ("?_lesson=waves&_step=x", "Use a whole number from 1"),
        ("?_lesson=waves&_answer=7", "has no choice 7"),
    ],
)
def test_a_damaged_link_to_a_lesson_gets_a_message(address, message):
    reply = handle_live({"address": address})
    assert message in text([reply["parts"]["problems"]["children"], strip(reply)])
