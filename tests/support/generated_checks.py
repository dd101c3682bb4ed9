"""Holding epilag's answers on a generated model against closed forms and long runs."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

import epilag
from epilag.equations import draft
from epilag.stability import course, equilibrium_analysis, overview
from layouts.page.verdict import verdict
from tests.support.generated_models import disguised, random_design, text_of

_MOST_STEPS = 400_000


class Wrong(AssertionError):
    pass


class Undetermined(Exception):
    pass


def require(holds, what):
    if not holds:
        raise Wrong(what)


def check(seed):
    """Returns the verdict, and whether runs confirmed it. Raises Wrong or Undetermined."""
    random = np.random.default_rng(seed)
    design = random_design(random)
    model = epilag.parse(text_of(design))
    found = _checked_answer(design, model, {})

    # In other units, names and order, with or without `nonnegative` and the `infected:` line.
    size = float(10 ** random.uniform(0, 9))
    other = replace(design, size=size)
    if not design.burns_out:
        other = replace(other, seed=min(float(random.choice([1, 1000])) / size, 0.01))
    text, names = disguised(text_of(other), random)
    is_declared, naming = random.random() < 0.5, random.choice(["typed", "offered", "none"])
    if naming != "typed":
        text = text.rpartition("\n")[0]
    if naming == "offered":
        offers = [fix.text for hint in draft(text).hints for fix in hint.fixes]
        require(len(offers) == 1, "no infected line is offered")
        text = offers[0]
    twin = epilag.parse("nonnegative = true\n" * is_declared + draft(text).text)
    again = _checked_answer(other, twin, names)
    require(again.verdict == found.verdict, f"{found.verdict} becomes {again.verdict} in disguise")
    if design.burns_out:
        left = (
            again.equilibrium.state[names["S"]] / size,
            found.equilibrium.state["S"] / design.size,
        )
        require(math.isclose(*left, rel_tol=1e-4, abs_tol=1e-9), "the final size depends on units")
        return found.verdict, _confirm_final_size(design, model, found)
    return found.verdict, _confirm_by_runs(design, model, found)


def _levels(design, state, names):
    wanted = ["S", *(f"I{k + 1}" for k in range(len(design.strains)))]
    return np.array([state[names.get(name, name)] for name in wanted]) / design.size


def _survivors(design, model, names, levels):
    """In waves a strain can die out although it would win at rest. A long run must show that."""
    lost = (levels[1:] == 0) & (design.equilibrium()[1] > 0)
    if not lost.any():
        return design
    run = epilag.simulate(model, 1e6, rtol=1e-9, max_steps=_MOST_STEPS)
    highest = _levels(design, run.series(np.linspace(0.9, 1, 2000) * run.t_end), names).max(axis=1)
    require((np.abs(highest[1:][lost]) < 1e-6 * highest[1:].max()).all(), "a strain is left out")
    strains = (
        replace(x, r0=0.0) if gone else x for x, gone in zip(design.strains, lost, strict=True)
    )
    return replace(design, strains=tuple(strains))


def _checked_answer(design, model, names):
    found = epilag.spectrum(model)
    run = epilag.simulate(model, rtol=1e-7, max_steps=150_000)
    shown = overview(model, equilibrium_analysis(model), run)
    words = verdict(model, shown, course(run, shown))
    if found.verdict == "undetermined" or words["className"] == "is-undetermined":
        raise Undetermined(words["children"][0]["props"]["children"])
    require(shown.spectrum.verdict == found.verdict, "the page and Python disagree")
    require((found.verdict == "marginal") == design.burns_out, f"the verdict is {found.verdict}")
    levels = _levels(design, found.equilibrium.state, names)
    if len(design.strains) > 1 and found.verdict == "unstable":
        design_left = _survivors(design, model, names, levels)
    else:
        design_left = design
    if design.burns_out:
        require(not levels[1:].any(), "an outbreak ends with cases")
    else:
        expected = np.hstack(design_left.equilibrium())
        require(np.allclose(levels, expected, 1e-7, 0), f"the levels are {levels}, not {expected}")
    if model.system.infected:
        r0 = epilag.reproduction_number(model)
        if r0 is None:
            raise Undetermined("no R0")
        # An outbreak's start lacks those in a latent stage that has no state of its own.
        is_short = design.burns_out and design.hides_latent and model.delays.size
        slack = 100 * design.seed if is_short else 1e-8
        require(math.isclose(r0, design.r0, rel_tol=slack), f"R0 is {r0}, not {design.r0}")
    return found


def _confirm_final_size(design, model, found):
    run = epilag.simulate(model, 1e6, rtol=1e-10, max_steps=_MOST_STEPS)
    if run.status != "ok":
        return False
    end = dict(zip(model.states, run(run.t_end), strict=True))
    left = found.equilibrium.state["S"] / design.size
    require(math.isclose(left, end["S"] / design.size, rel_tol=1e-4, abs_tol=1e-9), "final size")
    (strain, *others), start = design.strains, model.values["S"] / design.size
    is_classic = not (others or design.media or design.saturation or design.vectors)
    if is_classic and not model.delays.size:  # Kermack and McKendrick's relation
        exact = brentq(lambda s: math.log(start / s) - strain.r0 * (1 - s), 1e-12, start)
        require(math.isclose(left, exact, rel_tol=1e-5), f"{left} escape, not {exact}")
    return True


def _confirm_by_runs(design, model, found):
    """False if the roots are too slow, or the troughs too deep, for a run to tell."""
    rate = abs(found.roots[0].real) if found.roots.size else 1.0
    expected = np.hstack(design.equilibrium())
    if not np.allclose(_levels(design, found.equilibrium.state, {}), expected):
        return True  # `_survivors` has followed the run
    scales = np.where(expected > 0, expected, expected[1:].max() or 1.0)

    def gaps(start, span):
        run = epilag.simulate(
            start, span + 20 * start.delays.max(initial=0), rtol=1e-10, max_steps=_MOST_STEPS
        )
        if run.status != "ok" or run.warnings:
            return None
        series = run.series(np.linspace(0, run.t_end, 4000))
        return (_levels(design, series, {}).T - expected) / scales

    near = gaps(epilag.parse(text_of(design, near_equilibrium=True)), 12 / rate)
    far = gaps(model, 40 / rate)
    if near is None or far is None:
        return False
    early, late = np.abs(near[:400]).max(), np.abs(near[-1000:]).max()
    is_stable = found.verdict == "stable"
    require(
        (late < max(0.1 * early, 1e-6)) == is_stable, f"a disturbance goes from {early} to {late}"
    )
    # From the model's own start the run ends there, or keeps swinging. It rests nowhere else.
    ends_there, swing = np.abs(far[-1000:]).max() < 1e-3, np.ptp(far[-2000:], axis=0).max()
    require(swing > 1e-3 or (ends_there and is_stable), "the run rests elsewhere")
    return True
