"""epilag beside other solvers and root finders, in one run and at equal achieved error."""

import itertools
import time
from functools import partial
from pathlib import Path

import numpy as np

import epilag
from benchmarks.contestants import ROOT_FINDERS, SOLVERS, Solver
from benchmarks.timing import in_turns, report, warm_ms
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._linearisation import linearise

PLOT = Path(__file__).resolve().parent.parent / "docs" / "images/work-precision.png"
TARGET_ERROR = 1e-5
_TOLERANCES = 10.0 ** -np.arange(3, 11.1, 0.125)
_PLOTTED_EVERY = 4
_CASES = {
    "sism, tau=5": ("sism", {"tau": 5}, 5000),
    "sism, tau=0.01": ("sism", {"tau": 0.01}, 5000),
    "sism, tau=0": ("sism", {"tau": 0}, 5000),
    "awareness": ("awareness", {}, 20_000),
}
_POINTS = ((5, 100), (110, 240), (200, 380))
_CHART_RIVAL = (110, 240)
_LEFT = -0.005

Curve = list[tuple[float, float]]  # (largest absolute error, milliseconds)


def _sweep(solve: Solver, times: Floats, reference: Floats) -> tuple[Curve, float | None]:
    """The plot's points, and the loosest tolerance from which on the error meets the target."""
    curve, enough = [], None
    for index, rtol in enumerate(_TOLERANCES):
        error = float(np.abs(solve(times, rtol) - reference).max())
        enough = (enough or rtol) if error <= TARGET_ERROR else None
        if index % _PLOTTED_EVERY == 0:
            curve.append((error, warm_ms(partial(solve, times, rtol))))
            if error < 1e-8:
                break
    return curve, enough


def _compare(title: str, model: Model, t_end: float) -> dict[str, Curve]:
    """Report each solver's time at the target error, and return the plot's curves."""
    times = np.linspace(0, t_end, 2001)
    reference = epilag.simulate(model, t_end, rtol=1e-13)(times)
    curves, cheapest = {}, {}
    for name, build in SOLVERS.items():
        try:
            solve = build(model)
            curves[name], rtol = _sweep(solve, times, reference)
            if rtol:
                cheapest[name] = partial(solve, times, rtol)
        except Exception as error:  # a peer that is missing or fails is reported, not fatal
            report(f"  {name}", f"did not run: {type(error).__name__}: {str(error)[:80]}")
    best = in_turns(cheapest)
    for name in curves:
        ms = best.get(name)
        ratio = f"{ms:.2f} ms ({ms / best['epilag']:.1f}x)" if ms else "not reached"
        report(f"{title}, error {TARGET_ERROR:g}: {name}", ratio)
    return curves


def _solving() -> None:
    _draw(
        {
            title: _compare(title, epilag.load(name).with_values(values), t_end)
            for title, (name, values, t_end) in _CASES.items()
        }
    )


def _draw(results: dict[str, dict[str, Curve]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.2), layout="constrained")
    for axes, (title, curves) in zip(
        figure.subplots(1, 4, sharey=True), results.items(), strict=True
    ):
        for index, (solver, curve) in enumerate(curves.items()):
            axes.loglog(*zip(*curve, strict=True), "os^"[index] + "-", label=solver, markersize=4)
        axes.set(title=title, xlabel="Largest absolute error")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Warm time (ms)")
    figure.axes[0].legend()
    figure.savefig(PLOT, dpi=110)


def _first_curve() -> None:
    times, fresh = np.linspace(0, 5000, 2001), itertools.count()
    text = epilag.load("sism").text
    for solver in ("epilag", "JiTCDDE"):
        spent = []
        for _ in range(5):
            start = time.perf_counter()
            model = epilag.parse(text.replace("mu*I", f"mu*I*1.00000{next(fresh)}"))
            SOLVERS[solver](model.with_values({"tau": 5}))(times, 1e-6)
            spent.append(1e3 * (time.perf_counter() - start))
        report(f"new equations to a first curve: {solver}", f"{np.median(spent):.1f} ms")


def _roots() -> None:
    sism = epilag.load("sism")
    totals = dict.fromkeys(["epilag", *ROOT_FINDERS], 0.0)
    for tau, h in _POINTS:
        model = sism.with_values({"tau": tau, "h": h})
        spectrum = epilag.spectrum(model)
        linear = linearise(model, spectrum.equilibrium.vector)
        finders = {"epilag": lambda model=model: epilag.spectrum(model).roots}
        finders |= {k: f(linear.delays, linear.matrices, _LEFT) for k, f in ROOT_FINDERS.items()}
        for name, ms in in_turns(finders).items():
            roots = finders[name]()
            totals[name] += ms
            gap = abs(roots.real.max() - spectrum.roots[0].real)
            report(
                f"roots at ({tau}, {h}): {name}", f"{ms:.1f} ms, {roots.size} roots, gap {gap:.0e}"
            )
        if (tau, h) == _CHART_RIVAL:
            chart = partial(epilag.chart, sism, ("tau", 0, 250), ("h", 0, 400))
            race = in_turns({"chart": chart, "qpmr": finders["qpmr"]})
            report(
                "the whole default chart; this one qpmr call",
                "{chart:.1f} ms; {qpmr:.1f} ms".format(**race),
            )
    for name, ms in totals.items():
        report(f"roots at all three: {name}", f"{ms:.1f} ms ({ms / totals['epilag']:.0f}x)")


def main() -> None:
    try:
        for part in (_solving, _first_curve, _roots):
            part()
    except ImportError as error:
        print(f"{error}. Install the peers with: .venv/bin/pip install '.[bench]'")
