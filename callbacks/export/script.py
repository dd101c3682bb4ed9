"""The view as a Python script that uses only the public interface."""

from collections.abc import Callable

from callbacks.compute import results, sweeps
from callbacks.compute.catalogue import catalogue
from callbacks.export import script_compare, script_fit
from callbacks.export.python_text import drawing, literal
from callbacks.views import stability
from callbacks.views.preconditions import (
    needs_equilibria,
    needs_one_parameter,
    needs_two_parameters,
)
from layouts.common.view_state import ViewState

_VERDICT = """\
at = {at!r}  # an equilibrium to judge, if you pick one

spectrum = epilag.spectrum(model, at=at)
print("Verdict:", spectrum.verdict)
print("Rightmost roots:", spectrum.roots[:4])
print("R0:", epilag.reproduction_number(model))
for point in epilag.equilibria(model):
    print(point)
save("roots", epilag.plot(spectrum))
"""

_RUN = """
run = epilag.simulate(model, t_end, **accuracy)
print("Run:", run.message)
print(run.to_frame([run.t_end * (n / 10) for n in range(11)]).to_string())
"""

_CROSSINGS = """
along = {along!r}
crossings = epilag.crossings(model, *along, at=at)
print(crossings)
save("crossings", epilag.plot(crossings))
"""

_CYCLES = """
cycle = epilag.cycle(model, at=at)
print(cycle)
if cycle.period:
    print("Lowest:", cycle.minimum)
    print("Highest:", cycle.maximum)
    {cycle}
diagram = epilag.bifurcation_diagram(model, *along)
print(diagram, *diagram.bifurcations, sep="\\n")
{diagram}
"""

_PLANE = """
chart = epilag.chart(model, {x!r}, {y!r}, at=at)
print(chart)
save("chart", epilag.plot(chart, counts={counts!r}))
"""

_SAVE = '''

def save(name, figure):
    """As a web page that needs no network. In a notebook, call figure.show() instead."""
    path = f"epilag-{name}.html"
    figure.write_html(path)
    print("Saved", path)


'''


def _model(view: ViewState, link: str, imports: str) -> str:
    # A teacher's model is not in the catalogue where the script will run.
    is_listed = view.name in catalogue().models and view.name not in catalogue().teachers
    source = f"load({view.name!r})" if is_listed else f"parse{literal(view.model.text)}"
    given = {name: x for name, x in view.model.values.items() if name not in view.model.following}
    values = "".join(f"    {name!r}: {value!r},\n" for name, value in given.items())
    return (
        '"""One view of epilag, in numbers and figures. Run it where epilag is installed."""\n\n'
        + (imports and f"{imports}\n")
        + "import epilag\n\n"
        f"link = {link!r}\n"
        f"model = epilag.{source}\n"
        f"model = model.with_values({{\n{values}}})\n" + _SAVE
    )


def _portrait(view: ViewState, name: str, result: str, **more: object) -> str:
    """A model of one state and no delay has none."""
    states = [each for key in ("_px", "_py", "_pz") if (each := view.settings[key])]
    if len(states) == 1 and not view.model.delays.any():
        return ""
    return drawing(name, result, states=states, scale=view.settings["_scale"], **more)


def _run(view: ViewState) -> str:
    shown = list(view.settings["_show"]) or None
    over_time = drawing("run", "run", states=shown, scale=view.settings["_scale"])
    return f"{_RUN}{over_time}\n{_portrait(view, 'phase', 'run', phase=True)}".rstrip() + "\n"


def _explore(view: ViewState) -> str:
    if needs_one_parameter(view.model):
        return _run(view)
    x, *others = map(tuple, view.settings["_chart"])
    if not others:
        return _run(view) + _CROSSINGS.format(along=x)
    return _run(view) + _PLANE.format(x=x, y=others[0], counts=False)


def _stability(view: ViewState) -> str:
    if needs_one_parameter(view.model):
        return _run(view)
    text = _CROSSINGS.format(along=tuple(stability.along(view))) + _CYCLES.format(
        cycle=_portrait(view, "cycle", "cycle"),
        diagram=drawing("diagram", "diagram", states=view.settings["_state"]),
    )
    if needs_two_parameters(view.model):
        return text
    x, y = stability.plane(view)
    return text + _PLANE.format(x=tuple(x), y=tuple(y), counts=True)


_SECTIONS: dict[str, Callable[[ViewState], str]] = {
    "explore": _explore,
    "stability": _stability,
    "compare": script_compare.section,
}


def script(view: ViewState, link: str) -> str:
    """A tab without a section of its own gets the run."""
    tab = view.settings["_view"]
    if tab == "data" and (found := script_fit.imports_and_section(view)):
        imports, fitting = found
        return _model(view, link, imports) + fitting
    text = _model(view, link, "import sys\n" * (tab == "compare"))
    text += f"t_end = {view.t_end!r}\n"
    text += f"accuracy = {{'rtol': {results.RTOL!r}, 'max_steps': {results.MAX_STEPS}}}\n"
    if not needs_equilibria(view.model):
        text += _VERDICT.format(at=sweeps.whole(view).equilibrium)
    elif results.periodic(view.model).forcing:
        text += 'print("Periodic R0:", epilag.reproduction_number(model))\n'
    return text + _SECTIONS.get(tab, _run)(view)
