"""What the page is sent for every preset. tests/browser/test_explore.py draws a few of them."""

import json
from functools import cache
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import plotly.graph_objects as go
import pytest

import epilag
from epilag.equations import catalogue
from tests.support.components import unpacked
from tests.support.replies import presets_offered, words

PRESETS = [
    (name, key)
    for name in catalogue()
    for key in ("default", *map(str, range(len(epilag.load(name).description.presets))))
]


def numbers(array):
    if isinstance(array, dict):
        return unpacked(array)
    return np.array(array, dtype=float)


def has_points(trace):
    x, y = (numbers(trace[axis]) for axis in "xy")
    return trace.get("mode") != "text" and (np.isfinite(x) & np.isfinite(y)).any()


@cache
def validate(kind, text):
    """Plotly raises for a key or value that it does not know. It is slow, and most repeat."""
    go.Figure(**{kind: json.loads(text)})


def assert_drawable(figure):
    validate("layout", json.dumps(figure["layout"]))
    for trace in figure["data"]:
        validate("data", json.dumps([{k: v for k, v in trace.items() if k not in ("x", "y")}]))
    assert sum(map(has_points, figure["data"])) > 0


@pytest.fixture(scope="module")
def offered(ask):
    return cache(lambda name: presets_offered(ask("live", address=name)))


@pytest.mark.parametrize(("name", "key"), PRESETS)
def test_a_preset_sets_its_values_and_gets_a_verdict_and_four_figures(ask, offered, name, key):
    model = epilag.load(name)
    if key != "default":
        model = model.with_values(model.description.presets[int(key)].values)
    reply = ask("live", model=name, fields=offered(name)[key])
    parts, query = reply["parts"], dict(parse_qsl(urlsplit(reply["address"]).query))
    assert (reply["preset"], reply["problems"]) == (key, {})
    assert {field: float(query[field]) for field in model.values} == model.values
    assert words(parts["verdict"]).lower().startswith(epilag.spectrum(model).verdict)

    end = epilag.simulate(model, float(query["_t"]), rtol=1e-9)
    traces = parts["trajectories"]["figure"]["data"]
    drawn = next(each for each in traces if each.get("name") == model.states[0])
    assert numbers(drawn["y"])[-1] == pytest.approx(end(end.t_end)[0], rel=1e-2, abs=0)

    parts |= ask("chart", model=name, fields=reply["fields"])["parts"]
    for plot in ("trajectories", "chart", "phase", "roots"):
        assert_drawable(parts[plot]["figure"])
