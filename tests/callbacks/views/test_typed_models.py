"""What the page says of textbook models that are typed over another."""

import math
import re

import pytest

from callbacks.handlers import handle_job, handle_live, handle_panel
from tests.support import typed_models as typed
from tests.support.components import components, series, text
from tests.support.editor import HUTCHINSON_IN_LATEX, Editor


def typed_over(equations, model="sism"):
    editor = Editor(model)
    return editor, editor.type(re.sub(r"; ?", "\n", equations))


def said(reply, part):
    return text(reply["parts"][part]["children"])


def in_stability(editor, along):
    editor.slide(_view="stability", _along=along)
    return editor.page | {"fields": handle_live(editor.page)["fields"]}


def first_crossing(page):
    table = handle_panel("scan", page, math.inf)["parts"]["crossings"]["children"]
    links = (x for x in components(table) if "row-link" in getattr(x, "className", ""))
    return text(next(links))


@pytest.mark.parametrize("model", ["sism", "sir-saturated"])
def test_the_textbook_sir_dies_out_whatever_was_open(model):
    editor, reply = typed_over(f"{typed.SIR}; t_end = 200; infected: I", model)
    assert "Stable: the disease dies out" in said(reply, "verdict")
    assert said(reply, "facts").endswith("0.5Endemic levelnone")
    legend = said(handle_panel("chart", editor.page, math.inf), "chart-caption")
    assert ("Dies out" in legend, "Runs away" in legend) == (True, False)


def test_seir_in_people():
    editor, reply = typed_over(f"{typed.SEIR_IN_PEOPLE}; t_end = 2000")
    assert "Stable: the disease holds a steady level" in said(reply, "verdict")
    assert "532,468" in said(reply, "facts")
    assert series(reply, "trajectories", "I")[-1] == pytest.approx(532_467.53, rel=1e-4)
    doubled = handle_live(editor.page | {"typed": {"N": "2e7"}})
    assert "1,064,935" in said(doubled, "facts")
    assert series(doubled, "trajectories", "S")[0] == pytest.approx(2e7)


@pytest.mark.usefixtures("jobs_run_here")
def test_fixed_immunity_has_waves_a_crossing_and_a_cycle():
    editor, reply = typed_over(typed.FIXED_IMMUNITY)
    assert "in waves 17.3 days apart" in said(reply, "verdict")
    assert "0.0455" in said(reply, "facts")
    page = in_stability(editor, "w")
    assert first_crossing(page) == "7.83911"
    orbit = handle_job("orbit", lambda _: None, page)
    assert "It repeats every 17.25 days" in said(orbit, "orbit-caption")


def test_pasted_latex_reaches_a_hopf_point():
    editor = Editor()
    assert editor.type(HUTCHINSON_IN_LATEX)["fields"]["K"] == "100"
    crossing = float(first_crossing(in_stability(editor, "tau")))
    assert crossing == pytest.approx(math.pi / (2 * 0.5), rel=1e-5)
