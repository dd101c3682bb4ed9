"""The Compare view's part of the Python script."""

from callbacks.export.python_text import call, drawing
from callbacks.views import compare, sensitivity
from callbacks.views.preconditions import needs_sensitivity
from layouts.common.view_state import ViewState

_SCENARIOS = """
watch = {watch!r}
scenarios = [
{rows}]
runs = {{}}
for label, values in scenarios:
    print(label)
    try:
        run = epilag.simulate(model.with_values(values), t_end, **accuracy)
        print(epilag.outcomes(run, **watch))
    except epilag.InputError as error:
        print("  failed:", error)
    else:
        runs[f"{{label}} ({{len(runs) + 1}})" if label in runs else label] = run
if runs:
    {figure}
"""

_SWEEP = """
values = {values!r}
sweep = epilag.sweep(model, {name!r}, values, t_end=t_end, **watch, **accuracy)
print(sweep)
"""


def section(view: ViewState) -> str:
    model, rows = view.model, ""
    for each in compare.scenarios(view):
        changes = {name: x for name, x in each.values.items() if x != model.values[name]}
        rows += f"    {(each.label, changes)!r},\n"
    watch = {"of": view.settings["_watch"], "level": view.settings["_level"]}
    figure = drawing("scenarios", "runs", states=watch["of"], scale=view.settings["_scale"])
    text = _SCENARIOS.format(watch=watch, rows=rows, figure=figure)
    if not model.parameters:
        return text
    name, values = compare.sweep_values(view)
    text += _SWEEP.format(name=name, values=values)
    if not needs_sensitivity(model):
        local = call("epilag.elasticities", "model", **sensitivity.arguments(view, "_lever"))
        text += f"\nelasticities = {local}\nprint(elasticities)\n"
    if view.settings["_sobol_vary"]:
        overall = call("epilag.sobol", "model", **sensitivity.sobol_arguments(view))
        body = f"\nsobol = {overall}\nprint(sobol)".replace("\n", "\n    ")
        text += f'\nif "--sobol" in sys.argv:  # it takes a while{body}\n'
    return text
