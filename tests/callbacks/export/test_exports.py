import ast
import io
import math
import re
import runpy
import sys
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go
import pytest

import epilag
from callbacks.export.handlers import qr_code
from callbacks.export.script import script
from callbacks.handlers import answer_live, answer_panel
from callbacks.state.fields import read_fields
from callbacks.state.settings import SETTINGS
from callbacks.views import compare, sensitivity
from layouts.common.view_state import View
from layouts.views.compare.outcomes import OUTCOMES

LABEL = "'''\"); raise SystemExit(3) #\\"


@pytest.fixture
def run_script(tmp_path, capsys, monkeypatch):
    """What the view's script prints."""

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
        runpy.run_path(str(path))
        return capsys.readouterr().out

    return run


def numbers_after(start, printed):
    found = re.findall(rf"^{start}(\w*): (-?[\d.e-]+)$", printed, re.MULTILINE)
    return {name: float(value) for name, value in found}


def table(parts, name):
    return pd.read_csv(io.StringIO(parts[f"table-{name}"]["csv"]))


def test_the_script_of_a_users_own_model_carries_its_text(run_script):
    view = read_fields("sism", {"tau": "110", "h": "240", "_t": "1000"}).view
    printed = run_script(view)
    assert "Verdict: unstable" in printed
    assert numbers_after("R0", printed)[""] == pytest.approx(0.5 / 0.205)
    own = replace(view, name="mine")
    assert "epilag.load" not in script(own, "")
    assert run_script(own) == printed


def test_the_script_of_the_stability_view_finds_its_crossing_and_cycle(run_script):
    printed = run_script(read_fields("awareness", {"_view": "stability", "tau": "60"}).view)
    assert "Crossing at: 52.77095" in printed  # both from DDE-BIFTOOL
    assert "Period of the cycle: 783.37" in printed


def test_the_script_reproduces_a_comparison(run_script, monkeypatch):
    monkeypatch.setattr(sensitivity, "stored", lambda _key, compute: compute())
    fields = {
        # Waves, a disease that dies out, a trough at the end, a late peak, and a bad value.
        "_pins": "tau,0,h,0~beta,0.1~tau,1,h,400~I,0.001,tau,50,h,100~tau,-1",
        **{"_view": "compare", "_label1": LABEL, "_t": "1500", "_curves": "3"},
        **{"_lever": "endemic_level", "_sobol_vary": "beta,mu0", "_sobol_samples": "128"},
    }
    view = read_fields("sism", fields).view
    printed = run_script(view, "--sobol")
    rows = pd.concat(
        [
            table(compare.overlay_parts(view, lambda _: None), "scenarios"),
            table(compare.family_parts(view, lambda _: None), "sweep"),
        ]
    )
    assert rows[list(OUTCOMES)].notna().any().all()
    for _, row in rows.iterrows():
        block = re.search(rf"^{re.escape(row['scenario'])}\n((  .*\n)+)", printed, re.MULTILINE)[1]
        expected = dict(row[list(OUTCOMES)].dropna())
        assert numbers_after("  ", block) == pytest.approx(expected, rel=1e-3), row["scenario"]

    local = table(sensitivity.elasticity_parts(view, lambda _: None), "elasticities")
    expected = dict(zip(local["parameter"], local["elasticity of endemic_level"], strict=True))
    assert numbers_after("Elasticity for ", printed) == pytest.approx(expected, abs=2e-4)
    overall = table(sensitivity.sobol_parts(view, lambda _: None), "indices")
    expected = dict(zip(overall["parameter"], overall["total"], strict=True))
    assert numbers_after("Total Sobol index for ", printed) == pytest.approx(expected, abs=1e-4)


def test_the_script_finds_the_elasticity_of_a_delay_margin(run_script):
    fields = {"_view": "compare", "_lever": "delay_margin.tau", "_t": "50", "_curves": "3"}
    printed = run_script(read_fields("awareness", fields).view)
    margin = 52.770959 - 40
    assert numbers_after("Elasticity for ", printed)["tau"] == pytest.approx(-40 / margin, abs=2e-3)


def test_the_script_counts_infections_with_a_history_and_a_distributed_delay(run_script):
    model = epilag.parse("""
        equations = "I' = b*(1 - I)*gamma_delay(I, tau, 2) - c*I"
        states = { I = { initial = 0.1, history = "0.1*exp(t/5)" } }
        parameters = { b = 0.5, c = 0.2, tau = 3 }
        infection = { I = "b*(1 - I)*gamma_delay(I, tau, 2)" }
    """)
    settings = {"_view": "compare"}
    for name, setting in SETTINGS.items():
        settings.setdefault(name, setting.default(model, settings))
    view = View("mine", model, settings | {"_curves": "3"})
    expected = table(compare.overlay_parts(view, lambda _: None), "scenarios")["total_infections"]
    found = re.search(r"total_infections: (.*)", run_script(view))[1]
    assert float(found) == pytest.approx(expected[0], rel=1e-5)


def test_a_link_too_long_for_a_code_is_told_so():
    assert len(qr_code("x" * 2953)["rows"]) == 177 + 2 * 4  # the largest code, and its border
    refusal = qr_code("x" * 2954)
    assert (refusal["rows"], "too long for a QR code" in refusal["note"]) == ([], True)


def test_presentation_mode_enlarges_live_plots_and_panels():
    def figures(mode):
        request = {"model": "sism", "fields": {"_present": mode}}
        reply = answer_live(request)
        parts = reply["parts"] | answer_panel("chart", request, math.inf)["parts"]
        drawn = [go.Figure(parts[name]["figure"]) for name in ("trajectories", "chart")]
        return drawn, reply["panels"]["chart"]["key"]

    (plain, key), (large, other_key) = figures(""), figures("1")
    assert key != other_key
    assert large[0].data[-1].line.width > 1.5 * plain[0].data[-1].line.width
    for before, after in zip(plain, large, strict=True):
        assert after.layout.xaxis.tickfont.size > 1.3 * before.layout.xaxis.tickfont.size
        assert after.layout.xaxis.range == before.layout.xaxis.range
