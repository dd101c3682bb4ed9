"""What the page says of typed models."""

import json
import re
from unittest import mock

import pytest
from plotly.io.json import to_json_plotly

import epilag
from callbacks.compute import results, sweeps
from callbacks.handlers import handle_export, handle_live, handle_panel
from callbacks.state.fields import read_fields
from callbacks.state.model_codec import packed
from epilag.stability import Axis
from epilag.stability.steady_states import _verified_search
from tests.support import typed_models as typed

# S ends at 15,188.5 and 371,794.0 of 200,000 and 800,000, by the final-size relations.
TWO_GROUPS = (
    "l = 0.5*I/2e5 + 0.1*J/8e5; k = 0.05*I/2e5 + 0.2*J/8e5; S' = -l*S; I' = l*S - 0.2*I;"
    "U' = -k*U; J' = k*U - 0.2*J; S(0) = 199999, I(0) = 1, U(0) = 8e5, J(0) = 0; infected: I, J"
)
# Vectors so many that few are ever infected, so that the hosts have SIR's final size at R0 = 2.
HOSTS_ONLY = (
    "S' = -2*S*V; I' = 2*S*V - I; U' = 1e6 - U*I/1e6 - U; V' = U*I/1e6 - V;"
    "S(0) = 1, I(0) = 1e-6, U(0) = 1e6, V(0) = 0; infected: V, I"
)


def text_of(part):
    if isinstance(part, list):
        return " ".join(map(text_of, part))
    return text_of(part.get("props", part).get("children", "")) if isinstance(part, dict) else part


def request(text, **fields):
    return {"model": "own", "code": packed(epilag.parse(text).text), "fields": fields}


def said(text, **fields):
    with mock.patch("time.thread_time", new=float):  # so that no limit of time is ever reached
        parts = json.loads(to_json_plotly(handle_live(request(text, **fields))["parts"]))
    return " | ".join(text_of(parts[name]) for name in ("verdict", "facts", "run-notes"))


@pytest.mark.parametrize(
    ("text", "fields", "pattern"),
    [
        (typed.CLOSED_SIR, {}, "takes off and burns out: 79.7 %.*S = 203,188.*Final size 79.7 %"),
        (typed.CLOSED_SIR, {"b": "0.05", "I": "1000"}, "No outbreak takes off: 0.2 %"),
        (typed.FIXED_PERIOD_WITH_DEATHS, {}, "^Unsure: this run takes I below zero.* is stable"),
        (TWO_GROUPS, {}, "burns out: 61.3 %"),
        (HOSTS_ONLY, {}, "burns out: 79.7 %"),
        (typed.CLOSED_SIR, {"I": "0"}, "no one is infected at the start"),
        (typed.BISTABLE, {}, "Two states are stable.* I = 0.732.* I = 0\\..*I = 0.0683 divides"),
        (typed.BISTABLE, {"_at": "2"}, "^Unstable.*You picked the one with I = 0.0683"),
        (typed.BISTABLE, {"_at": "9"}, "^Stable: "),
        (typed.TWO_STRAINS, {"_t": "2000"}, "^Stable: .*Endemic level, I₂ 0.0709"),
        (typed.TWO_STRAINS, {"_t": "2000", "I2": "0"}, "holds steady, as I₂ starts at exactly 0"),
        (typed.FIXED_IMMUNITY, {}, r"in waves 17.3 days apart\..*Small waves are 16.3 days"),
        (typed.FIXED_IMMUNITY, {"_t": "30"}, r"in waves\. .*Lengthen the time span"),
        (typed.FIXED_IMMUNITY, {"R": "0.2"}, "puts 0 there by t = 0. It starts at 0.2"),
        (
            typed.HOST_AND_VECTOR,
            {},
            r"\| R₀, a square root by convention 2.74 Over a full round 7.5",
        ),
        (typed.SIR + "; C' = beta*S*I", {"beta": "0.5"}, "^Unsure: C keeps adding up"),
        (
            typed.SEIR_IN_PEOPLE.replace("infected: E, I", "infected I: s*E"),
            {},
            "R₀ is left out.*R₀ unsure",
        ),
        ("n = S*I/(S + I); S' = 0.1*S - n; I' = n - 0.5*I", {}, "^The whole population dies out"),
        (
            'equations = "x\' = 3 - x"\nstates.x = { initial = 1, at_most = 2 }',
            {},
            "^Unsure: this run comes to rest where we found no equilibrium",
        ),
    ],
    ids=range(19),
)
def test_the_words(text, fields, pattern):
    assert re.search(pattern, said(text, **fields))


def test_the_headline_has_the_spacing_that_the_lesson_gives():
    parts = handle_live({"address": "awareness?tau=90"})["parts"]
    assert "in waves 1,172 days apart" in to_json_plotly(parts["verdict"])


@pytest.mark.parametrize("text", [typed.SEIR_IN_PEOPLE, typed.BISTABLE, typed.FIXED_IMMUNITY])
def test_a_run_finds_what_the_first_search_missed(text, monkeypatch):
    model = epilag.parse(text + "; # with a search that is blind")
    expected, search = epilag.spectrum(model).equilibrium.vector, _verified_search.multistart

    def blind(structure):
        structure, points = search(structure)
        return structure, points[points[:, model.states.index("I")] == 0]

    monkeypatch.setattr(_verified_search, "multistart", blind)
    assert epilag.spectrum(model).equilibrium.vector == pytest.approx(expected)
    shown = results.analysis(read_fields(model).view).spectrum
    assert shown.equilibrium.vector == pytest.approx(expected)


def test_r0_above_one_with_no_endemic_state_is_unsure():
    model = epilag.parse(typed.SIR + "; infected: I").with_values({"beta": 0.5})
    limited = model.text.replace("I = { initial = 0.05", "I = { at_most = 0.1, initial = 0.05")
    assert said(limited, beta="0.5", _t="5").startswith("Unsure: cases grow at first")


def test_a_picked_equilibrium_reaches_the_panels_and_the_script(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = request(typed.SIR + "; infected: I", beta="0.5", _at="1", _view="stability")
    page["fields"] |= {"_along": "beta", "_from": "0", "_to": "1"}
    assert "_at=1" in handle_live(page)["address"]
    assert "0 → 1" in to_json_plotly(handle_panel("scan", page, 60)).encode().decode(
        "unicode_escape"
    )
    exec(handle_export(page | {"kind": "script"})["text"])
    assert "Verdict: unstable" in capsys.readouterr().out


def test_a_chart_is_drawn_again_if_its_marker_is_on_an_island():
    rate = "pi/2 + 0.01*min(1, ((a - 0.33)^2 + (b - 0.33)^2)/0.0004 - 1)"
    model = epilag.parse(f"x' = -({rate})*x(t - 1); a = 0.9, b = 0.33")
    axes, keys = (Axis("a", 0, 1), Axis("b", 0, 1)), []
    for a, counts in (("0.9", [2]), ("0.8", [2]), ("0.33", [2, 0])):
        view = read_fields(model, {"a": a}).view
        picture = sweeps.chart(view, *axes, lambda _share: None)
        assert ([each.unstable for each in picture.regions], picture.message) == (counts, "")
        keys.append(sweeps.chart_cache_key(view, *axes))
    assert keys[0] == keys[1] != keys[2]


def test_a_start_that_follows_a_parameter_has_no_slider():
    reply = handle_live(request(typed.CLOSED_SIR, N="1000"))
    assert "S" not in reply["fields"]
    assert "S = 203," in said(typed.CLOSED_SIR, **reply["fields"])
