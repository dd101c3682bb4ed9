"""What was typed comes back from a link."""

import pytest

import epilag
from callbacks.handlers import handle_editor, handle_live
from callbacks.state.model_codec import packed, unpacked
from epilag.equations import draft

SIR = """# Measles, in people
beta = 3/2  # a day, "roughly"
S' = mu*N - beta*S*I/N - mu*S

I' = beta*S*I/N - (gamma + mu)*I  # C:\\new
N = 1e6, γ = 1/7
I(0) = 10; S(0) = N - I(0)
t_end = 300
infected: I
"""
LATEX = r"$\dot x = r x (1 - x(t-\tau))$ with $r = 2$"


def typed_on(model, text):
    opening = handle_editor({"model": model, "fields": {}, "kind": "equations"})
    return handle_live({"model": model, "fields": {}, "edit": opening | {"text": text}})


def asked(code, kind="equations"):
    return handle_editor({"model": "own", "code": code, "fields": {}, "kind": kind})


@pytest.mark.parametrize("model", ["sism", "sir-saturated"])
@pytest.mark.parametrize("text", [SIR, LATEX, "x' = -r*x", "dx/dt = −β x(t − τ)\n\n\tβ = 2 "])
def test_the_text_comes_back_as_typed(model, text):
    assert asked(typed_on(model, text)["code"])["text"] == text


def test_it_adds_little_to_the_link_and_nothing_to_files():
    code, plain = typed_on("sism", SIR)["code"], draft(SIR).text
    assert len(code) < 1.4 * len(packed(plain))
    assert asked(code, "toml")["text"] == asked(code, "file")["text"] == plain


def test_of_a_pasted_page_only_the_equations_travel():
    code = typed_on("sism", f"{'These words are not yet published. ' * 9}\n\n{LATEX}")["code"]
    assert "published" not in unpacked(code)
    assert "r = 2" in asked(code)["text"]


@pytest.mark.parametrize(
    "changed", ["#x' = r*x", "#x' = -r*x; r = 3", "#x' = -r*x; t_end = 1", "#("]
)
def test_a_text_that_is_not_of_its_model_is_not_shown(changed):
    file = unpacked(typed_on("sism", "x' = -r*x")["code"]).replace("#x' = -r*x", changed)
    assert asked(packed(file))["text"] == "x' = -r*x\nr = 0.1\nx(0) = 0.5\n"


def test_a_link_with_no_text_shows_its_values():
    model = draft(SIR).model
    text = asked(packed(model.text))["text"]
    assert {"beta = 1.5", "N = 1000000", "I(0) = 10", "S(0) = N - I(0)"} <= {*text.split("\n")}
    assert epilag.parse(text).values == model.values


def test_a_text_that_a_comment_cannot_hold_still_gives_its_model():
    assert "r = 2" in asked(typed_on("sism", "x' = -r*x  # \x01\nr = 2")["code"])["text"]


@pytest.mark.parametrize(
    ("text", "title"), [(SIR, "Measles, in people"), ("u' = v; v' = 1", "u, v")]
)
def test_a_draft_is_named_by_its_first_comment_or_its_states(text, title):
    assert typed_on("sism", text)["edit"]["title"] == title


def test_only_a_doubt_is_marked_as_one():
    hints = typed_on("sism", SIR + "R' = gamma*I - gama*R")["edit"]["hints"]
    assert {each["message"][:6]: each["isHarmless"] for each in hints} == {
        "`gama`": False,
        "R0 cou": True,
    }
