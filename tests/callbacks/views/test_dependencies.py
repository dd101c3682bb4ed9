from dataclasses import replace

import pytest

import epilag
from callbacks.handlers import handle_live, handle_panel
from callbacks.state.fields import read_fields
from callbacks.state.setting import Reset
from callbacks.state.settings import SETTINGS, survivors
from callbacks.views.dependencies import wanted
from callbacks.views.registry import PANELS, PERIODIC_TABS, TABS

EXAMPLE = {"_cases": "simulated-outbreak"}
BISTABLE = "I' = b*(1 + a*I)*(1 - I)*I - I; b = 0.8, a = 5; I(0) = 0.3; infected: I"


def keys(panel, *layers, model="sism"):
    view, problems = read_fields(model, *layers)
    assert problems == {}
    found = wanted(panel, view)
    return found["key"], found["costlyKey"]


def test_settings_name_only_panels_of_the_tabs_whose_links_hold_them():
    for name, setting in SETTINGS.items():
        tabs = [
            each[name] for each in (TABS, PERIODIC_TABS) for name in setting.tabs if name in each
        ]
        known = {panel for tab in tabs for panel in tab.panels}
        assert {*setting.panels, *setting.may_affect} <= known, name


def test_a_panel_that_reads_a_setting_which_does_not_name_it_fails(monkeypatch):
    def forgetful(view, _progress):
        return {"chart": {"title": view.settings["_starts"]}}

    monkeypatch.setitem(PANELS, "chart", replace(PANELS["chart"], parts=forgetful))
    with pytest.raises(KeyError, match="_starts"):
        handle_panel("chart", {"model": "sism"})


@pytest.mark.parametrize(
    ("panel", "before", "change", "is_stale"),
    [
        ("orbit", {}, {"_scale": "log"}, True),
        ("map", {}, {"_scale": "log"}, False),
        ("map", {}, {"_shade": "growth"}, True),
        ("family", {}, {"_outcome": "peak"}, True),
        ("overlay", {}, {"_outcome": "peak"}, False),
        ("sobol", {"_sobol": "r0"}, {"_t": "50", "_level": "0.1"}, False),
        ("sobol", {"_sobol": "peak"}, {"_t": "50"}, True),
        ("sobol", {"_sobol": "elimination"}, {"_level": "0.1"}, True),
        ("sobol", {"_sobol_vary": "beta"}, {"_sobol_ranges": "h~1~2", "beta": "0.3"}, False),
        ("sobol", {"_sobol_vary": "beta"}, {"_sobol_ranges": "beta~0.1~0.2"}, True),
        ("counts", {}, EXAMPLE, True),
        ("fit", EXAMPLE, {"_factor": "7", "_bounds": "beta:0.1:0.2"}, False),
        ("fit", EXAMPLE | {"_free": "beta"}, {"_factor": "7"}, True),
        ("fit", EXAMPLE | {"_free": "beta"}, {"_bounds": "beta:0.1:0.2"}, True),
        ("fit", EXAMPLE, {"_noise": "poisson"}, True),
    ],
)
def test_a_panel_is_out_of_date_after_what_it_depends_on(panel, before, change, is_stale):
    assert (keys(panel, before)[0] != keys(panel, before, change)[0]) == is_stale


@pytest.mark.parametrize("panel", ["scan", "orbit", "map", "worksheet", "paper"])
def test_picking_another_equilibrium_redraws(panel):
    model, fields = epilag.parse(BISTABLE), {"_section": "worksheet", "_worksheet": "open"}
    assert keys(panel, fields, model=model) != keys(panel, fields, {"_at": "1"}, model=model)


def test_another_state_or_range_redraws_the_diagram_and_no_button_is_needed():
    found = [keys("diagram", fields) for fields in ({}, {"_state": "M"}, {"_to": "99"})]
    assert len({key for key, _ in found}) == 3
    assert {manual for _, manual in found} == {None}


def test_what_each_reset_leaves():
    modes, counts = (
        {"_present", "_student", "_cards", "_embed"},
        {"_view", "_cases", "_first", "_last"},
    )
    pins = {"_pins", *(f"_label{n}" for n in range(1, 7))}
    reading = {"_paper", "_section", "_figure", "_claim", "_lesson", "_step", "_answer"}
    reading.add("_worksheet")
    zooms = {name for name in SETTINGS if name.startswith("_zoom")}
    assert set(survivors(Reset.LINK)) == modes
    assert set(survivors(Reset.MODEL)) == modes | counts
    assert set(survivors(Reset.BUTTON)) == modes | counts | pins | reading | {"_sliders", "_unit"}
    assert set(SETTINGS) - set(survivors(Reset.PRESET)) == zooms | {"_at", "_playing", "_t"}
    assert set(SETTINGS) - set(survivors(Reset.EDIT)) == zooms | {"_at", "_playing"}


def test_an_edit_clears_the_zoom_and_keeps_the_scale():
    fields = {"_zoom_time": "xaxis,1,2", "_scale": "log"}
    after = handle_live({"model": "sism", "fields": fields, "edit": {"text": BISTABLE}})["fields"]
    assert (after["_zoom_time"], after["_scale"]) == ("", "log")
