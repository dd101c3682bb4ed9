"""The kinds of check that a paper file can ask for, and how each is computed."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from epilag._errors import Message, Number, ValueName, joined
from epilag._native import Floats
from epilag.equations import Comparison, Formula
from epilag.solver import simulate
from epilag.stability import Scan, chosen, nearest_to_start, scan, spectrum
from epilag.studies._formulas import at_rest
from epilag.studies._measures import Measure
from epilag.studies._outcomes import watched
from epilag.studies.teaching._paper import Check
from epilag.studies.teaching._printed import compared
from epilag.studies.teaching._worksheet import worksheet

_FLAT = 1e-9  # a smaller relative change along a sweep is rounding
_FLAT_IN_RUNS = 1e-5
_SETTLED = 1e-3
_VANISHED = 1e-6
_GROWN = 10.0


class Computed(NamedTuple):
    """A number or a word. None if the engine could not tell, and `detail` then says why."""

    value: float | str | None
    detail: str = ""


class Kind(NamedTuple):
    """`words` are the answers that it can give. Without any, it gives a number."""

    compute: Callable[[Check], Computed]
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()
    words: tuple[str, ...] = ()


def formula_value(check: Check, formula: Formula) -> Computed:
    """The formula at the check's state."""
    state = _state(check)
    if state is None:
        return Computed(None, f"No {check.at} equilibrium was found.")
    value = at_rest(check.scenario.model, formula, state, check.definitions)
    return Computed(value) if np.isfinite(value) else Computed(None, "The formula has no value.")


def _state(check: Check) -> Floats | None:
    model = check.scenario.model
    if isinstance(check.at, dict):
        return np.array([check.at[name] for name in model.states])
    if check.at == "start":
        return model.initial_vector
    if model.system.depends_on_time:
        return None
    steady, found = chosen(model, None)
    if found is None or found.kind != check.at:
        found = nearest_to_start(model, [each for each in steady.found if each.kind == check.at])
    return found.vector if found else None


def _expression(check: Check) -> Computed:
    assert check.formula
    return formula_value(check, check.formula)


def _condition(check: Check) -> Computed:
    assert check.formula
    test = check.formula.tree
    assert isinstance(test, Comparison)
    left, right = (
        formula_value(check, replace(check.formula, tree=side)) for side in (test.left, test.right)
    )
    if not isinstance(left.value, float) or not isinstance(right.value, float):
        return Computed(None, left.detail or right.detail)
    return Computed(
        "holds" if compared(left.value, test.operator, right.value) else "fails",
        Message(
            "The left side is ",
            Number(left.value, 5),
            " and the right side is ",
            Number(right.value, 5),
            ".",
        ),
    )


def _measure_of(check: Check) -> Measure:
    return Measure(check.measure, check.of, check.level, check.scenario.t_end)


def _measure(check: Check) -> Computed:
    found = _measure_of(check)(check.scenario.model)
    return Computed(found.value, found.note)


def _equals(check: Check, value: float) -> Message:
    return Message(ValueName(check.parameter), " = ", Number(value))


def _trend(check: Check) -> Computed:
    model, measure = check.scenario.model, _measure_of(check)
    points = np.linspace(*check.range, check.points).tolist()
    found = [measure(model.with_values({check.parameter: each})) for each in points]
    for point, each in zip(points, found, strict=True):
        if each.value is None:
            return Computed(None, Message("At ", _equals(check, point), ": ", each.note))
    values = np.array([each.value for each in found], float)
    flat = _FLAT if check.measure in ("r0", "endemic_level") else _FLAT_IN_RUNS
    steps = np.diff(values)
    signs = set(np.sign(steps[np.abs(steps) > flat * np.abs(values[1:])]).tolist())
    first = Message(Number(values[0], 5), " at ", _equals(check, points[0]))
    last = Message(Number(values[-1], 5), " at ", Number(points[-1]))
    word = (
        "mixed" if len(signs) > 1 else "rises" if 1 in signs else "falls" if signs else "constant"
    )
    return Computed(
        word,
        Message(first, " and ", last, f", from {check.points} values."),
    )


def _verdict(check: Check) -> Computed:
    found = spectrum(check.scenario.model)
    if found.verdict == "undetermined" or not found.roots.size:
        return Computed(None if found.verdict == "undetermined" else found.verdict, found.message)
    root = found.roots[0]
    waves = Message(" ± ", Number(abs(root.imag), 4), "i") if root.imag else ""
    return Computed(
        found.verdict, Message("The rightmost root is ", Number(root.real, 3), waves, ".")
    )


def _halving_time(check: Check) -> Computed:
    found = spectrum(check.scenario.model)
    if found.verdict != "stable" or not found.roots.size:
        return Computed(None, "Disturbances fade only at a stable equilibrium.")
    return Computed(float(np.log(2) / -found.roots[0].real))


def _scan(check: Check) -> Scan:
    return scan(check.scenario.model, check.parameter, *check.range)


def _from_to(low: float, high: float) -> Message:
    return Message("from ", Number(low), " to ", Number(high))


def _stable_stretches(found: Scan) -> Message:
    name, low, high = found.axis
    stable = joined((_from_to(w.low, w.high) for w in found.intervals if w.unstable == 0), " and ")
    searched = Message("For ", ValueName(name), " ", _from_to(low, high))
    return Message(searched, ", it is stable ", stable or "nowhere", ".")


def _verdict_over(check: Check) -> Computed:
    found = _scan(check)
    seen = {w.unstable == 0 for w in found.intervals if w.unstable is not None}
    if len(seen) < 2 and any(w.unstable is None for w in found.intervals):
        return Computed(None, found.message or "There is no equilibrium in part of the range.")
    word = "mixed" if len(seen) == 2 else "stable" if True in seen else "unstable"
    return Computed(word, _stable_stretches(found))


def _crossing(check: Check) -> Computed:
    found = _scan(check)
    if found.status != "ok":
        return Computed(None, found.message)
    for each in found.crossings:
        wanted = {"first": True, "loss": each.before == 0, "gain": each.after == 0}[check.which]
        if each.kind == "hopf" and wanted:
            detail = Message(
                Message("At ", _equals(check, each.value), ", with ω = ", Number(each.omega)),
                f", the unstable roots go from {each.before} to {each.after}. ",
                _stable_stretches(found),
            )
            return Computed(each.value if check.kind == "crossing" else each.omega, detail)
    return Computed("none", _stable_stretches(found))


def _ending(check: Check) -> Computed:
    found = _scan(check)
    if found.status != "ok":
        return Computed(None, found.message)
    return Computed(found.branch_ends[0].value if found.branch_ends else "none")


def _frequency_set(check: Check) -> Computed:
    sheet = worksheet(check.scenario.model)
    if sheet.frequency_set is None:
        return Computed(None, "The method for two delays does not fit this model.")
    listed = joined(
        (Message("(", Number(low), ", ", Number(high), ")") for low, high in sheet.frequency_set),
        " and ",
    )
    if not listed:
        return Computed("none", "No frequency can cross.")
    return Computed(sheet.frequency_set[-1][1], Message("The set is ", listed, "."))


def _g_marks_stability(check: Check) -> Computed:
    model = check.scenario.model
    sheet = worksheet(model)
    if sheet.frequency_set is None:
        return Computed(None, "The method for two delays does not fit this model.")
    fractions = (np.arange(check.points) + 0.5) / check.points
    sliders = [model.description.quantities[name].slider for name in sheet.delays]
    matches = []
    for point in product(*((low + fractions * (high - low)).tolist() for low, high in sliders)):
        moved = model.with_values(dict(zip(sheet.delays, point, strict=True)))
        verdict = spectrum(moved, at=sheet.equilibrium).verdict
        if verdict in ("stable", "unstable"):
            matches.append((sheet.g(check.omega, *point) > 0) == (verdict == "stable"))
    if not matches:
        return Computed(None, "No point of the grid has a verdict.")
    return Computed(
        "holds" if len(set(matches)) == 1 else "fails",  # either sign may stand for stable
        f"With ω = {check.omega:g}, 'stable where G > 0' is right at {sum(matches)} of "
        f"{len(matches)} points of a grid over the two delays.",
    )


def _limit(check: Check) -> Computed:
    """Judged from the four quarters of one run: evidence, not proof."""
    model = check.scenario.model
    run, of = simulate(model, check.scenario.t_end), watched(model, check.of)
    if run.status != "ok":
        return Computed(None, run.message)
    series = run.series(np.linspace(0, run.t_end, 2000))[of]
    quarters = np.abs(series).reshape(4, -1)
    highs, lows = quarters.max(axis=1), quarters.min(axis=1)
    detail = Message(
        f"{of} goes from ",
        Number(series[0], 4),
        " to ",
        Number(series[-1], 5),
        " at t = ",
        Number(run.t_end),
        ".",
    )
    if highs[3] <= _VANISHED * highs.max() and highs[3] <= highs[2]:
        # A deep trough between waves looks the same, but has no stable state to end in.
        is_infected = of in model.description.infection and not model.system.depends_on_time
        found = spectrum(model) if is_infected else None
        if not (found and found.equilibrium and found.equilibrium.kind == "endemic"):
            return Computed("zero", detail)
    elif np.ptp(series[1500:]) <= _SETTLED * highs[3]:
        return Computed("finite", detail)
    elif 0 < lows[2] - lows[1] < lows[3] - lows[2] and series[-1] > _GROWN * highs[0]:
        return Computed("infinity", detail)
    return Computed(None, Message(detail, " That shows no limit yet: try a longer run."))


_ALONG = ("parameter", "range")
_MEASURED = ("of", "level")
_TRUTH = ("holds", "fails")

KINDS = {
    "measure": Kind(_measure, ("measure",), _MEASURED),
    "expression": Kind(_expression, ("formula",)),
    "condition": Kind(_condition, ("formula",), words=_TRUTH),
    "trend": Kind(
        _trend,
        ("measure", *_ALONG),
        ("points", *_MEASURED),
        ("rises", "falls", "constant", "mixed"),
    ),
    "verdict": Kind(_verdict, words=("stable", "unstable", "marginal")),
    "halving-time": Kind(_halving_time),
    "verdict-over": Kind(_verdict_over, _ALONG, words=("stable", "unstable", "mixed")),
    "crossing": Kind(_crossing, _ALONG, ("which",)),
    "crossing-frequency": Kind(_crossing, _ALONG, ("which",)),
    "ending": Kind(_ending, _ALONG),
    "frequency-set": Kind(_frequency_set),
    "g-marks-stability": Kind(_g_marks_stability, ("omega",), ("points",), _TRUTH),
    "limit": Kind(_limit, (), ("of",), ("zero", "finite", "infinity")),
}
