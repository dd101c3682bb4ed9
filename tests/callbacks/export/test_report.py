import re

import pytest

import epilag
from callbacks.compute import results
from callbacks.export import sources
from callbacks.export.report import report
from callbacks.state.fields import read_fields
from epilag.equations import templates
from tests.serving import ROOT

SOURCES = {text: name for name, text in vars(sources).items() if name.isupper()}
SIS = "I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; I(0) = 0.1; infected: I"


def cited(model, shown_by="", **fields):
    methods = report(read_fields(model, fields).view)["methods"]
    return {SOURCES[x] for each in methods if each["shownBy"] == shown_by for x in each["sources"]}


def test_the_sources_are_those_of_the_manual():
    page = (ROOT / "docs" / "references.md").read_text("utf-8").split("## The five papers")[0]
    listed = re.findall(r"^\| .* \| (.*) \|$", page.replace("*", ""), re.MULTILINE)
    assert set(SOURCES) == set(listed) - {"Source"}


def test_a_report_names_the_version_the_models_source_and_the_tolerances_of_its_run(monkeypatch):
    asked, simulate = [], epilag.simulate
    monkeypatch.setattr(results, "RTOL", 3e-5)
    monkeypatch.setattr(epilag, "simulate", lambda *a, **k: asked.append(k) or simulate(*a, **k))
    found = report(read_fields("sism", {"_t": "12.345"}).view)
    assert [(each["rtol"], each.get("atol", 0)) for each in asked] == [(3e-5, 0)]
    assert "of 3×10⁻⁵ and an absolute tolerance of 0." in found["methods"][0]["words"]
    assert found["version"] == epilag.__version__
    assert found["sources"] == [epilag.load("sism").description.source]


def test_a_report_of_a_paper_cites_that_paper():
    view = read_fields("sism", {"_view": "papers", "_paper": "li-preprint", "_t": "50"}).view
    assert "impact of media delay" in report(view)["sources"][-1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SIS, {"VAN_DEN_DRIESSCHE"}),
        ("x' = x*(1 - x(t - 1)); x(0) = 0.5", {"BELLEN", "DELVES"}),
        ("x' = x*(1 - gamma_delay(x, 1, 2)); x(0) = 0.5", {"HURTADO"}),
        ("x' = if(x > 1, -1, 1); x(0) = 0", {"FILIPPOV"}),
        ("x' = -1e6*(x - cos(t)); x(0) = 1", {"HAIRER"}),
    ],
)
def test_only_the_methods_that_a_model_needs_are_cited(text, expected):
    assert cited(epilag.parse(text)) == {"TSITOURAS", *expected}


def test_a_seasonal_model_cites_the_periodic_r0_and_no_roots():
    assert cited(epilag.load(templates()["seasonal-measles"]), _t="2") == {
        "TSITOURAS",
        "BELLEN",
        "WANG_ZHAO",
    }


def test_a_chart_and_a_scan_cite_the_method_that_their_parameters_get():
    chart, scan = "[data-graph=map] img", "[data-graph=scan] img"
    view = {"_view": "stability", "_t": "50"}
    assert (cited("sism", chart, **view), cited("sism", scan, **view)) == ({"GU"}, set())
    view |= {"_x": "beta", "_along": "beta"}
    assert (cited("sism", chart, **view), cited("sism", scan, **view)) == (set(), {"BRENT"})


@pytest.mark.parametrize("tab", ["explore", "stability", "compare", "papers", "data", "lessons"])
def test_every_tab_has_methods_even_for_a_model_without_parameters(tab):
    assert cited(epilag.parse("x' = 1 - x; x(0) = 0"), _view=tab) == {"TSITOURAS"}
