"""The templates that open with a question."""

import numpy as np
import pytest

import epilag
from callbacks.state.fields import read_fields
from callbacks.views.editor import reply_to
from epilag.equations import templates
from layouts.figures.of_view import trajectories_figure
from tests.layouts.test_verdict import said
from tests.support.components import unpacked

VERDICTS = {
    "fixed-immunity": "waves 86.2 days apart",
    "isolation": "holds a steady level",
    "pulse-vaccination": "can invade, and the waves repeat every two years",
    "seasonal-measles": "can invade, and the waves repeat every two years",
    "media-threshold": "hold the disease at the threshold",
    "faster-reports": "waves 36.8 days apart",
    "backward-bifurcation": "Two states are stable",
    "host-vector": "holds a steady level",
}


@pytest.mark.parametrize("name", VERDICTS)
def test_it_opens_as_equations_with_its_question_and_a_verdict(name):
    model = epilag.load(templates()[name])
    opened = reply_to({"kind": "equations"}, read_fields(model, {}).view)
    assert opened["form"] == "equations"
    assert model.description.question.endswith("?")
    assert VERDICTS[name] in said(model.text)


def test_isolation_stops_the_disease_if_it_comes_soon_enough():
    """R0 = 2.5*(1 - 0.8*exp(-0.2*tau))."""
    found = epilag.crossings(epilag.load(templates()["isolation"]), "tau", 0, 10)
    assert (found[0].kind, found[0].value) == ("threshold", pytest.approx(5 * np.log(4 / 3)))


def test_each_pulse_is_drawn_upright():
    model = epilag.load(templates()["pulse-vaccination"])
    figure = trajectories_figure(read_fields(model, {}).view, epilag.simulate(model), {})
    (trace,) = (each for each in figure["data"] if each.get("name") == "S")
    x, y = (unpacked(trace[k]) for k in "xy")
    (falls,) = np.nonzero(np.isclose(y[1:], 0.7 * y[:-1], rtol=1e-5))
    np.testing.assert_allclose([x[falls], x[falls + 1]], [np.arange(2, 61, 2)] * 2, rtol=1e-6)
