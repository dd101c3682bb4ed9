"""The Compare view's part of the Python script.

The studies are private, so the script spells each one out. A test holds the two together.
"""

import json
import tomllib
from collections.abc import Mapping, Sequence

from callbacks.views import compare, sensitivity
from epilag.equations import Model, is_logarithmic
from epilag.studies import Measure
from layouts.common.view_state import View
from layouts.views.compare.outcomes import Case, differences

IMPORTS = """import sys

import numpy as np
from scipy.signal import find_peaks
from scipy.stats import qmc, sobol_indices
"""

_OUTCOMES = '''

def value_at(model, point):
    return epilag.simulate(model.with_values(point.state), 1e-9).to_frame([0])[watch].iloc[0]


def endemic_level(model):
    point = epilag.spectrum(model).equilibrium
    return value_at(model, point) if point and point.kind == "endemic" else None


def stays_away(model):
    """A trough between two waves is not elimination."""
    later = epilag.simulate(model, 2 * t_end, **accuracy).to_frame()
    return (later[watch][later.index > t_end] < level).all() and any(
        value_at(model, each) < level
        and (each.kind == "endemic" or epilag.spectrum(model, at=each).verdict != "unstable")
        for each in epilag.equilibria(model)
    )


def outcomes(values):
    scenario = model.with_values(values)
    run = epilag.simulate(scenario, t_end, **accuracy)
    found = {"r0": epilag.reproduction_number(scenario), "endemic_level": endemic_level(scenario)}
    if run.status != "ok":
        return found | {"stopped": run.message}
    steps = run.to_frame().index
    t = np.interp(np.arange(100 * len(steps) - 99) / 100, range(len(steps)), steps)
    y = run.to_frame(t)[watch].to_numpy()
    if y.argmax() == 0 or y[-1] < 0.9999 * y.max():
        found |= {"peak": y.max(), "peak_day": t[y.argmax()]}
    if y[-1] < level and stays_away(scenario):
        found["elimination"] = t[y >= level].max(initial=0)
    tops = t[find_peaks(y, prominence=1e-4 * abs(y))[0]]
    for n in range(1, min(4, (len(tops) - 1) // 3) + 1):  # a wave may have several peaks
        gaps = tops[-2 * n - 1 :] - tops[-3 * n - 1 : -n]
        if np.ptp(gaps) <= 0.02 * gaps.mean():
            found.setdefault("period", gaps.mean())
    if counter:
        counted = epilag.simulate(counter.with_values(scenario.values), t_end, **accuracy)
        found["total_infections"] = counted.to_frame()[total].iloc[-1]
    return found


for label, values in scenarios:
    print(label)
    try:
        for name, value in outcomes(values).items():
            print(f"  {name}: {value}")
    except epilag.InputError as error:
        print("  failed:", error)
'''

_MARGIN = """

def delay_margin(model, delay, highest):
    now = model.values[delay]
    if epilag.spectrum(model).verdict == "stable":
        found = epilag.crossings(model, delay, now, max(highest, 2 * now))
        return next((each.value - now for each in found if each.after), None)
"""

_LEVERS = """

def lever(model):
    return {local}


if base := lever(model):
    for name in model.parameters:
        lower = lever(model.with_values({{name: model.values[name] * (1 - 1e-6)}}))
        if lower is not None:
            print(f"Elasticity for {{name}}: {{(1 - lower / base) / 1e-6:.4f}}")


def sample(shares):
    model = base_model.with_values({{
        name: low * (high / low) ** share if is_log else low + share * (high - low)
        for (name, low, high, is_log), share in zip(ranges, shares)
    }})
    return {overall}


base_model, samples = model, {samples}
ranges = [
{ranges}]
if "--sobol" in sys.argv and ranges:  # it takes a while
    a, b = np.hsplit(qmc.Sobol(2 * len(ranges), rng=0).random(samples), 2)
    points = [a, b, *(np.where(swap, b, a) for swap in np.eye(len(ranges), dtype=bool))]
    f = np.array([[[sample(shares) for shares in each]] for each in points], dtype=float)
    if np.isnan(f).any():
        sys.exit("Some samples lack the outcome, so it has no Sobol indices over these ranges.")
    found = sobol_indices(func={{"f_A": f[0], "f_B": f[1], "f_AB": f[2:]}}, n=samples)
    for (name, *_), total in zip(ranges, np.ravel(found.total_order)):
        print(f"Total Sobol index for {{name}}: {{total:.4f}}")
"""


def literal(text: str) -> str:
    """One quoted line for each of the text's."""
    return "(\n" + "".join(f"    {line!r}\n" for line in text.splitlines(keepends=True)) + ")"


def _counter(model: Model, watched: str) -> str:
    """A model with one more state, which adds up the new infections."""
    if watched not in model.description.infection:
        return "counter = None\n"
    file, total = tomllib.loads(model.text), "infections_so_far"
    while total in model.text:
        total += "0"

    def quoted(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def state(name: str) -> str:
        entry = file["states"][name]
        if isinstance(entry, Mapping) and "history" in entry:
            return f"{{ initial = 1, history = {quoted(entry['history'])} }}"
        return "1"

    equations = f"{file['equations'].strip()}\n{total}' = {file['infection'][watched]}"
    states = [f"{quoted(name)} = {state(name)}" for name in file["states"]]
    parameters = [f"{quoted(name)} = {model.values[name]!r}" for name in model.parameters]
    lines = [
        'equations = """',
        *(quoted(line)[1:-1] for line in equations.splitlines()),
        '"""',
        f"states = {{ {', '.join(states)}, {total} = 0 }}",
        f"parameters = {{ {', '.join(parameters)} }}",
    ]
    text = literal("\n".join(lines))
    remark = "# The same equations, and a state that adds up new infections."
    return f"{remark}\ntotal = {total!r}\ncounter = epilag.parse{text}\n"


def _listed(model: Model, cases: Sequence[Case]) -> str:
    varied = differences([Case("", model.values), *cases])
    rows = ((each.label, {name: each.values[name] for name in varied}) for each in cases)
    return "".join(f"    {row!r},\n" for row in rows)


def _expression(model: Model, measure: Measure) -> str:
    if measure.delay:
        highest = model.description.quantities[measure.delay].slider[1]
        return f"delay_margin(model, {measure.delay!r}, {highest!r})"
    known = {"r0": "epilag.reproduction_number(model)", "endemic_level": "endemic_level(model)"}
    return known.get(measure.name, f"outcomes(model.values).get({measure.name!r})")


def _levers(view: View) -> str:
    model = view.model
    local, overall = sensitivity.measure(view, "_lever"), sensitivity.measure(view, "_sobol")
    is_zero_without = overall.name == "endemic_level" and overall.of in model.description.infection
    below = " or (0 if (epilag.reproduction_number(model) or 2) <= 1 else None)"
    rows = (
        (name, *ends, is_logarithmic(*ends)) for name, ends in sensitivity.ranges_of(view).items()
    )
    return _MARGIN * bool(local.delay or overall.delay) + _LEVERS.format(
        local=_expression(model, local),
        overall=_expression(model, overall) + below * is_zero_without,
        samples=int(view.settings["_sobol_samples"]),
        ranges="".join(f"    {row!r},\n" for row in rows),
    )


def section(view: View) -> str:
    model, watched = view.model, view.settings["_watch"]
    return (
        f"\nwatch, level = {watched!r}, {view.settings['_level']!r}\n"
        f"scenarios = [\n{_listed(model, compare.scenarios(view))}"
        f"    # The sweep\n{_listed(model, compare.swept(view))}]\n"
        f"{_counter(model, watched)}{_OUTCOMES}{_levers(view)}"
    )
