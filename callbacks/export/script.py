"""The view as a Python script that uses only the public interface.

Text from a user or a model file enters it only through `repr`, so it cannot become code.
"""

from collections.abc import Callable

from callbacks.compute import results, sweeps
from callbacks.compute.catalogue import offer
from callbacks.export import script_compare, script_fit
from callbacks.views import stability
from callbacks.views.preconditions import without_plane
from layouts.common.view_state import View

_VERDICT = """
spectrum = epilag.spectrum(model, at=at)
print("Verdict:", spectrum.verdict)
print("Rightmost roots:", spectrum.roots[:4])
print("R0:", epilag.reproduction_number(model))
for point in epilag.equilibria(model):
    print(f"Equilibrium, {point.kind}:", point.state)
"""

_RUN = """
run = epilag.simulate(model, t_end, **accuracy)
print("Run:", run.message)
print(run.to_frame(np.linspace(0, run.t_end, 11)).to_string())
"""


def _model(view: View, link: str, imports: str) -> str:
    # A teacher's model is not in the catalogue where the script will run.
    is_listed = view.name in offer().models and view.name not in offer().teachers
    source = (
        f"load({view.name!r})" if is_listed else f"parse{script_compare.literal(view.model.text)}"
    )
    given = {name: x for name, x in view.model.values.items() if name not in view.model.following}
    values = "".join(f"    {name!r}: {value!r},\n" for name, value in given.items())
    return (
        '"""The numbers of one view of epilag. Run this where epilag is installed."""\n\n'
        + (imports and f"{imports}\n")
        + "import epilag\n\n"
        f"link = {link!r}\n"
        f"model = epilag.{source}\n"
        f"model = model.with_values({{\n{values}}})\n"
    )


def _opening(view: View, link: str) -> str:
    is_comparison = view.settings["_view"] == "compare"
    imports = script_compare.IMPORTS if is_comparison else "import numpy as np\n"
    return _model(view, link, imports) + (
        f"t_end = {view.t_end!r}\n"
        f"accuracy = {{'rtol': {results.RTOL!r}, 'max_steps': {results.MAX_STEPS}}}\n"
    )


def _stability(view: View) -> str:
    x, y = stability.plane(view)
    return f"""
for each in epilag.crossings(model, *{tuple(stability.along(view))!r}, at=at):
    print(f"Crossing at: {{each.value}}")
    print(f"  omega {{each.omega}}, unstable roots from {{each.before}} to {{each.after}}")

cycle = epilag.cycle(model, at=at)
print("Period of the cycle:", cycle.period)
if cycle.period:
    print("Lowest:", cycle.minimum, "Highest:", cycle.maximum, sep="\\n")

chart = epilag.chart(model, {tuple(x)!r}, {tuple(y)!r}, at=at)
print("Curves on the chart:", len(chart.curves))
"""


_SECTIONS: dict[str, Callable[[View], str]] = {
    "stability": _stability,
    "compare": script_compare.section,
}


def script(view: View, link: str) -> str:
    """A view without a section of its own gets the run."""
    if view.settings["_view"] == "data" and (found := script_fit.imports_and_section(view)):
        imports, fitting = found
        return _model(view, link, imports) + fitting
    if view.model.system.depends_on_time:  # it has no equilibria, and all the rest needs them
        return _opening(view, link) + _RUN
    section = _SECTIONS.get(view.settings["_view"])
    if not view.model.parameters or (section is _stability and without_plane(view.model)):
        section = None
    at = f"at = {sweeps.whole(view).equilibrium!r}  # an equilibrium to judge, if you pick one\n"
    return _opening(view, link) + at + _VERDICT + (section(view) if section else _RUN)
