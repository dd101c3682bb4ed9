import io
import json

import pandas as pd
import plotly.graph_objects as go
import pytest
from dash import html
from plotly.io.json import to_json_plotly

import epilag
from callbacks.handlers import handle_live
from callbacks.state.fields import fields_of, read_fields
from callbacks.state.url import address_of, read_address
from callbacks.views import compare, paper_comparisons, sensitivity
from callbacks.views.registry import PANELS
from epilag import InputError
from epilag.equations import catalogue
from tests.support.components import components, text, unpacked

HOSTILE = ["=1+1", "<a href='//x'>%{y}</a> $x^2$", "'''); raise SystemExit(3) #\\"]


@pytest.fixture(autouse=True)
def no_job_store(monkeypatch):
    monkeypatch.setattr(sensitivity, "job_cached", lambda _key, compute: compute())


def panel(name, model="sism", **fields):
    view, problems = read_fields(model, {"_view": "compare"} | fields)
    assert problems == {}
    parts = PANELS[name].parts(view, lambda _share: None)
    for part in parts.values():
        if "figure" in part:
            go.Figure(part["figure"])  # raises on a misspelt property
    return parts


def table(parts, name):
    return pd.read_csv(io.StringIO(parts[f"table-{name}"]["csv"]))


def words(part):
    return json.dumps(json.loads(to_json_plotly(part)), ensure_ascii=False)


def ready(title):
    view, problems = read_address(paper_comparisons.addresses()[title])
    assert problems == []
    return panel("overlay", view.name, **fields_of(view))


def test_the_h1n1_table_has_the_recomputed_days_and_marks_assumed_values():
    parts = ready("H1N1 scenarios, 2020 paper")
    days = table(parts, "scenarios")["elimination"]
    assert list(days) == pytest.approx(
        [91.3, 91.5, 36.3, 35.6, 33.7], abs=0.05
    )  # docs/models/catalogue.md
    assert "7†" in words(parts["outcomes"])


def test_media_lower_the_endemic_level_of_h7n9_and_leave_r0_alone():
    found = table(ready("H7N9: the media effect"), "scenarios")
    assert list(found["endemic_level"]) == pytest.approx([314.97, 302.33, 137.13], abs=0.005)
    assert list(found["r0"]) == pytest.approx([1.9643] * 3, abs=5e-5)
    assert [name for name in found if name.startswith("value of")] == ["value of beta"]


def test_every_ready_made_comparison_opens_as_itself():
    for title, address in paper_comparisons.addresses().items():
        view, problems = read_address(address)
        assert (problems, paper_comparisons.matching(view).comparison) == ([], title)


@pytest.mark.parametrize("name", catalogue())
def test_every_model_fills_the_view(name):
    assert "slots" in handle_live({"address": f"{name}?_view=compare"})
    assert len(panel("overlay", name, _t="60", _scale="log")["overlay"]["figure"]["data"]) == 1
    assert len(panel("family", name, _t="60", _curves="3")["family"]["figure"]["data"]) == 3
    assert "figure" in panel("levers", name)["levers"]


def test_a_failed_scenario_is_marked_and_the_rest_show():
    parts = panel("overlay", "sir-growth", _pins="tau,-1~tau,2~tau,0.1")
    found = table(parts, "scenarios")
    assert list(found["status"]) == ["failed", "negative", "ok", "ok"]
    assert list(found["peak"].notna()) == [False, False, True, True]
    names = [trace["name"] for trace in parts["overlay"]["figure"]["data"]]
    assert names == ["τ = 2 (stopped early)", "τ = 0.1", "Sliders now"]
    shown = words(parts["outcomes"])
    assert [text for text in ("Failed", "Stopped early", "be negative") if text not in shown] == []


def shown_rows(part):
    rows = (each for each in components(part["children"]) if isinstance(each, html.Tr))
    return [[text(cell) for cell in row.children] for row in rows]


def test_it_opens_on_the_outcomes_that_mean_something_and_keeps_the_rest_within_reach():
    parts = panel("overlay")
    assert shown_rows(parts["outcomes"]) == [
        ["Scenario", "Infections per personin 6,000 days", "Endemic level", "Time between waves"],
        ["Sliders now", "12", "0.684 %", "589 daysThe waves fade."],
    ]
    _, peak, *rest = shown_rows(parts["all-outcomes"])
    assert ("never rises" in peak[1], len(rest)) == (True, 6)
    assert table(parts, "scenarios")["total_infections"][0] == pytest.approx(11.96, abs=0.005)


def test_an_outbreak_in_people_is_counted_in_people_and_ends_below_one():
    rates = "S' = -b*S*I/N; I' = b*S*I/N - g*I; b = 0.5, g = 0.2, N = 10000"
    model = epilag.parse(f"{rates}; S(0) = 9900; I(0) = 100; infected: I; t_end = 300")
    head, row = shown_rows(panel("overlay", model)["outcomes"])
    assert head[1:] == ["New infectionsin 300 days", "Peak", "Time until it is gonebelow 1"]
    # By the final size relation, and Kermack and McKendrick's peak.
    assert (row[1], row[2][:10]) == ("8,841", "2,375after")


@pytest.mark.parametrize(
    ("outcome", "title", "factor"),
    [("total_infections", "Infections per person", 1), ("endemic_level", "Endemic level (%)", 100)],
)
def test_a_sweep_plots_in_the_tables_unit_and_its_csv_in_the_models(outcome, title, factor):
    parts = panel("family", _outcome=outcome, _curves="3", _t="50")
    plot = parts["response"]["figure"]
    assert plot["layout"]["yaxis"]["title"]["text"] == title
    drawn = plot["data"][0]["y"]
    heights = unpacked(drawn)
    assert heights == pytest.approx(factor * table(parts, "sweep")[outcome], rel=1e-6)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"_pins": "h,100"}, ["Default values"]),
        ({"_pins": "h,200", "h": "200"}, ["h = 200"]),
        ({"_pins": "h,200~h,300", "_label2": "Late"}, ["h = 200", "Late", "Sliders now"]),
        ({"_pins": "h,100~I,0.1"}, ["I(0) = 0.4", "I(0) = 0.1"]),
        ({"_pins": "h,100~h,100.0001"}, ["h = 100", "h = 100.0001"]),
        (
            {"_pins": "h,100~tau,1,h,2,v,0.3,p,0.1~tau,1,h,2,v,0.4"},
            ["Default values", "τ = 1, h = 2, … (1)", "τ = 1, h = 2, … (2)"],
        ),
    ],
)
def test_pins_are_named_by_what_differs(fields, expected):
    assert [each.label for each in compare.scenarios(read_fields("sism", fields).view)] == expected


def test_labels_stay_text():
    labels = {f"_label{n}": label for n, label in enumerate(HOSTILE, start=1)}
    parts = panel("overlay", _pins="h,100~h,1~h,2", _t="50", **labels)
    assert list(table(parts, "scenarios")["scenario"]) == ["'=1+1", *HOSTILE[1:]]
    trace = parts["overlay"]["figure"]["data"][1]
    assert trace["name"] == "&lt;a href='//x'&gt;%&#123;y}&lt;/a&gt; &#36;x^2&#36;"
    assert trace["hovertemplate"].startswith(trace["name"])
    view = read_fields("sism", {"_label1": " a\n\x00b\u202e" + "c" * 99}).view
    assert view.settings["_label1"] == "a b" + "c" * 45


def test_a_link_holds_every_value_of_every_pin_and_keeps_free_places():
    fields = {
        "_pins": "~tau,1,h,2~~h,3~tau,1",
        "_label2": "a&b ~#",
        "_present": "1",
        "_sliders": "c",
    }
    view = read_fields("sism", fields).view
    address = address_of(view)
    assert "&_pins=~tau,1,h,2,beta,0.5,v,0.2," in address
    assert "M,0~~h,3~tau,1&" in address
    assert read_address(address) == (view, [])
    pinned = [each and (each["tau"], each["h"]) for each in view.settings["_pins"].scenarios]
    assert pinned == [None, (1, 2), None, (1, 3), (1, 2)]


def test_a_plain_link_has_none_of_the_classroom_settings():
    address = address_of(read_fields("sism").view)
    assert [n for n in ("_pins", "_label", "_present", "_sliders", "_embed") if n in address] == []


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("_pins=" + "~".join(["h,1"] * 7), "room for 6"),
        ("_pins=tau", "each with a value"),
        ("_pins=tua,1", "each with a value"),
        ("_pins=tau,x", "not a number"),
        ("_level=0", "must be above 0"),
        ("_sobol_ranges=beta~2~1", "second number larger"),
        ("_sobol_ranges=p~0~2", "Use 1 or less"),
        ("_sobol_ranges=beta~1", "two numbers each"),
        ("_lever=delay_margin.beta", "cannot be"),
    ],
)
def test_a_damaged_setting_names_its_cause(query, message):
    assert message in " ".join(read_address(f"sism?{query}")[1])


def test_a_wide_sweep_is_logarithmic_and_says_where_its_outcome_is_missing():
    sweep = {"_vary": "beta", "_vary_from": "0.01", "_vary_to": "1", "_curves": "3", "_t": "50"}
    parts = panel("family", _outcome="endemic_level", **sweep)
    found = table(parts, "sweep")
    assert list(found["value of beta"]) == [0.01, 0.1, 1]
    assert list(found["r0"]) == pytest.approx(found["value of beta"] / 0.205)
    assert "No value at β = 0.01; β = 0.1." in words(parts["response-caption"])
    with pytest.raises(InputError, match="is empty"):
        panel("family", **sweep | {"_vary_to": "0"})


def test_elasticities_of_r0():
    found = table(panel("levers"), "elasticities").set_index("parameter")["elasticity of r0"]
    # R0 = beta k / (v + c)
    assert dict(found[:4]) == pytest.approx({"beta": 1, "k": 1, "v": -40 / 41, "c": -1 / 41}, 1e-4)


def test_sobol_indices_of_a_product_over_narrowed_ranges():
    fields = {"_sobol": "r0", "_sobol_vary": "beta,k,h", "_sobol_ranges": "beta~0~1~k~0~1"}
    found = table(panel("sobol", _sobol_samples="128", **fields), "indices").set_index("parameter")
    assert dict(found["total"]) == pytest.approx({"beta": 4 / 7, "k": 4 / 7, "h": 0}, abs=0.05)
    assert found["total low"]["beta"] < 4 / 7 < found["total high"]["beta"]


def test_an_outcome_that_some_samples_lack_is_not_ranked_as_if_they_had_it():
    fields = {"_sobol": "elimination", "_sobol_vary": "beta", "_sobol_samples": "128"}
    parts = panel("sobol", _t="100", tau="1", **fields)
    assert "Narrow them" in words(parts["sobol-caption"])
    assert list(table(parts, "indices")["indices of"]) == ["whether elimination exists"]
    with pytest.raises(InputError, match="Switch on at least one"):
        panel("sobol", _sobol_vary="")


def test_ranges_near_the_values_respect_limits_and_hold_zeros():
    near = sensitivity.fields_near(read_fields("sism", {"p": "0.9", "h": "0"}).view.model)
    view, problems = read_fields("sism", near)
    assert (problems, sensitivity.ranges_of(view)["p"]) == ({}, (0.72, 1))
    assert "h" not in sensitivity.ranges_of(view)


def test_only_its_own_panels_run_the_scenarios(monkeypatch):
    monkeypatch.setattr(compare, "_completed", lambda *_: pytest.fail("a scenario was run"))
    assert list(handle_live({"address": "sism?_pins=h,1"})["panels"]) == ["chart"]
    assert "overlay" in handle_live({"address": "sism?_pins=h,1&_view=compare"})["panels"]
