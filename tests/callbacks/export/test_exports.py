import ast
import io
import math
import re
import runpy
import sys
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import plotly.graph_objects as go
import pytest

import epilag
from callbacks.export.qr_code import qr_code
from callbacks.export.script import script
from callbacks.handlers import handle_live, handle_panel
from callbacks.state.fields import read_fields
from callbacks.views import compare, sensitivity
from layouts.views.compare.outcomes import OUTCOMES

LABEL = "'''\"); raise SystemExit(3) #\\"


@pytest.fixture
def run_script(tmp_path, capsys, monkeypatch):
    """The variables of the view's script, what it has `printed`, and the figures it `saved`."""

    def run(view, *arguments):
        text = script(view, "http://localhost/'\n\"")
        used = {
            node.attr
            for node in ast.walk(ast.parse(text))
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "epilag"
        }
        assert used <= set(epilag.__all__)
        assert not re.search(r"from epilag|import epilag\.", text)
        (path := tmp_path / "view.py").write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "argv", [str(path), *arguments])
        monkeypatch.chdir(tmp_path)
        names = runpy.run_path(str(path))
        saved = {
            x.stem.removeprefix("epilag-"): x.read_text("utf-8") for x in tmp_path.glob("*.html")
        }
        return SimpleNamespace(**names, printed=capsys.readouterr().out, saved=saved)

    return run


def numbers_after(start, printed):
    found = re.findall(rf"^{start}(\w*): (-?[\d.e-]+)$", printed, re.MULTILINE)
    return {name: float(value) for name, value in found}


def table(parts, name):
    return pd.read_csv(io.StringIO(parts[f"table-{name}"]["csv"]))


def test_the_script_of_a_users_own_model_carries_its_text(run_script):
    view = read_fields("sism", {"tau": "110", "h": "240", "_t": "1000"}).view
    found = run_script(view)
    printed = found.printed
    assert set(found.saved) == {"roots", "run", "phase", "chart"}
    assert "Edge of stability" in found.saved["chart"]
    assert "Verdict: unstable" in printed
    assert numbers_after("R0", printed)[""] == pytest.approx(0.5 / 0.205)
    own = replace(view, name="mine")
    assert "epilag.load" not in script(own, "")
    assert run_script(own).printed == printed


def test_the_script_of_the_stability_view_finds_its_crossing_and_cycle(run_script):
    found = run_script(read_fields("awareness", {"_view": "stability", "tau": "60"}).view)
    assert found.crossings[0].value == pytest.approx(52.77096, abs=1e-5)  # both from DDE-BIFTOOL
    assert found.cycle.period == pytest.approx(783.37, abs=0.01)
    assert found.diagram.cycles[0].values[0] == pytest.approx(52.77096, abs=0.01)
    assert [each for each in ("52.77", "783.") if each not in found.printed] == []
    assert set(found.saved) == {"roots", "crossings", "cycle", "diagram", "chart"}
    assert "Hopf point" in found.saved["diagram"]


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("x' = -k*x; k = 1; x(0) = 1", {"roots", "run", "crossings"}),
        ("x' = -x(t - 1); x(0) = 1", {"roots", "run", "phase"}),
        ("I' = (b*(1 + cos(t))*(1 - I) - 1)*I; b = 2; I(0) = 0.1; infected: I", {"run"}),
    ],
    ids=["one state", "no parameter", "seasonal"],
)
def test_a_script_draws_only_what_its_model_has(text, figures, run_script):
    assert set(run_script(read_fields(epilag.parse(text), {"_t": "20"}).view).saved) == figures


def assert_outcomes_agree(found, view):
    """Between a script's results and the tables of the Compare view."""
    pinned = table(compare.overlay_parts(view, lambda _: None), "scenarios")
    for _, row in pinned.iterrows():
        block = re.search(
            rf"^{re.escape(row['scenario'])}\n(?:Outcomes .*\n)?((  .*\n)+)",
            found.printed,
            re.MULTILINE,
        )[1]
        printed = {k: float(v) for k, v in re.findall(r"^  (\w+) +(-?\d\S*)", block, re.MULTILINE)}
        assert printed == pytest.approx(dict(row[list(OUTCOMES)].dropna()), rel=1e-5)
    swept = table(compare.sweep_parts(view, lambda _: None), "sweep")[list(OUTCOMES)]
    assert found.sweep.to_frame()[list(OUTCOMES)].to_numpy() == pytest.approx(
        swept.to_numpy(), rel=1e-9, nan_ok=True
    )
    return pd.concat([pinned[list(OUTCOMES)], swept])


def test_the_script_reproduces_a_comparison(run_script, monkeypatch):
    monkeypatch.setattr(sensitivity, "job_cached", lambda _key, compute: compute())
    fields = {
        # Waves, a disease that dies out, a trough at the end, a late peak, and a bad value.
        "_pins": "tau,0,h,0~beta,0.1~tau,1,h,400~I,0.001,tau,50,h,100~tau,-1",
        **{"_view": "compare", "_label1": LABEL, "_t": "1500", "_curves": "3"},
        **{"_lever": "endemic_level", "_sobol_vary": "beta,mu0", "_sobol_samples": "128"},
    }
    view = read_fields("sism", fields).view
    found = run_script(view, "--sobol")
    assert assert_outcomes_agree(found, view).notna().any().all()
    assert LABEL in found.runs
    assert "raise SystemExit(3)" in found.saved["scenarios"]

    local = table(sensitivity.elasticity_parts(view, lambda _: None), "elasticities")
    expected = dict(zip(local["parameter"], local["elasticity of endemic_level"], strict=True))
    assert {k: v.value for k, v in found.elasticities.ranked.items()} == pytest.approx(expected)
    overall = table(sensitivity.sobol_parts(view, lambda _: None), "indices")
    expected = dict(zip(overall["parameter"], overall["total"], strict=True))
    assert {each.name: each.total.value for each in found.sobol.indices} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "outcome", "exact"),
    [
        # S = N/R0, and the peak of Kermack and McKendrick.
        ("S' = -b*S*I/N + g*I; I' = b*S*I/N - g*I", "endemic_level", 600),
        (
            "S' = -b*S*I/N; I' = b*S*I/N - g*I; R' = g*I; R(0) = 0",
            "peak",
            600 + 400 * math.log(400 / 990),
        ),
        ("S' = -b*(1 + cos(t))*S*I/N; I' = b*(1 + cos(t))*S*I/N - g*I", "r0", 2.5),
        ("S' = -b*exp(-t)*S*I/N; I' = b*exp(-t)*S*I/N - g*I", "r0", math.nan),
    ],
    ids=["closed SIS", "closed SIR", "seasonal", "campaign"],
)
def test_the_script_agrees_with_the_page_on_a_typed_model(text, outcome, exact, run_script):
    rest = "b = 0.5, g = 0.2, N = 1000; S(0) = 990; I(0) = 10; infected: I; t_end = 300"
    view = read_fields(epilag.parse(f"{text}; {rest}"), {"_view": "compare", "_curves": "3"}).view
    rows = assert_outcomes_agree(run_script(view), view)
    assert rows[outcome].iloc[0] == pytest.approx(exact, rel=1e-6, nan_ok=True)


def test_the_script_finds_the_elasticity_of_a_delay_margin(run_script):
    fields = {"_view": "compare", "_lever": "delay_margin.tau", "_t": "50", "_curves": "3"}
    found = run_script(read_fields("awareness", fields).view).elasticities
    margin = 52.770959 - 40
    assert found.ranked["tau"].value == pytest.approx(-40 / margin, abs=2e-3)


def test_the_script_counts_infections_with_a_history_and_a_distributed_delay(run_script):
    model = epilag.parse("""
        equations = "I' = b*(1 - I)*gamma_delay(I, tau, 2) - c*I"
        states = { I = { initial = 0.1, history = "0.1*exp(t/5)" } }
        parameters = { b = 0.5, c = 0.2, tau = 3 }
        infection = { I = "b*(1 - I)*gamma_delay(I, tau, 2)" }
    """)
    view = read_fields(model, {"_view": "compare", "_curves": "3"}).view
    assert assert_outcomes_agree(run_script(view), view)["total_infections"].notna().all()


def test_a_link_too_long_for_a_code_is_told_so():
    assert len(qr_code("x" * 2953)["rows"]) == 177 + 2 * 4  # the largest code, and its border
    refusal = qr_code("x" * 2954)
    assert (refusal["rows"], "too long for a QR code" in refusal["note"]) == ([], True)


def test_presentation_mode_enlarges_live_plots_and_panels():
    def figures(mode):
        request = {"model": "sism", "fields": {"_present": mode}}
        reply = handle_live(request)
        parts = reply["parts"] | handle_panel("chart", request, math.inf)["parts"]
        drawn = [go.Figure(parts[name]["figure"]) for name in ("trajectories", "chart")]
        return drawn, reply["panels"]["chart"]["key"]

    (plain, key), (large, other_key) = figures(""), figures("1")
    assert key != other_key
    assert large[0].data[-1].line.width > 1.5 * plain[0].data[-1].line.width
    for before, after in zip(plain, large, strict=True):
        assert after.layout.xaxis.tickfont.size > 1.3 * before.layout.xaxis.tickfont.size
        assert after.layout.xaxis.range == before.layout.xaxis.range
