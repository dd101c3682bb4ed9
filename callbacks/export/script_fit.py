"""The Data view's part of the Python script."""

import inspect
from typing import Any

import epilag
from callbacks.export.python_text import Source, call, drawing
from callbacks.messages import DAMAGED
from callbacks.state.number_format import write_number
from callbacks.state.series_in_use import Used, series_used
from callbacks.views.fit import fit_arguments
from epilag import InputError
from layouts.common.view_state import ViewState
from layouts.views.data.cases import FIRST, SECOND, Cases, Role, time_heading

_READING_OPTIONS = set(inspect.signature(epilag.read_cases).parameters) - {"path"}
_ROWS_A_LINE = 5


def _file(view: ViewState, role: Role) -> Any:
    """The name of the user's file and the answers about it, if the counts came from one."""
    if view.settings["_cases"]:
        return None
    return (view.cases if role is FIRST else view.cases["also"]).get("file")


def _from_file(file: Any, name: str, cases: Cases) -> str:
    options = file.get("options") if isinstance(file, dict) else None
    if not isinstance(options, dict) or set(options) - _READING_OPTIONS:
        raise InputError(DAMAGED)
    reading = call(
        "epilag.read_cases", repr(str(file.get("name"))), **options | {"kind": cases.kind}
    )
    text = f"\n# Run this in the folder that holds the file.\n{name} = {reading}\n"
    if cases.rows_left_out:
        index = cases.series.index
        first, last = (str(index[n]) if cases.axis == "weeks" else cases.times[n] for n in (0, -1))
        remark = "  # t = 0 is the first of these rows" * (name == FIRST.name)
        text += f"{name} = {name}.loc[{first!r}:{last!r}]{remark}\n"
    return text


def _written_out(name: str, cases: Cases) -> str:
    """Pasted, linked and example counts have no file, so the script holds the rows in use."""
    is_dated = cases.axis == "dates"
    rows = [f"{time_heading(cases.axis)},cases\n"] + [
        f"{time if is_dated else write_number(time)},{'NA' if y is None else write_number(y)}\n"
        for time, y in zip(cases.times, cases.values, strict=True)
    ]
    lines = ("".join(rows[n : n + _ROWS_A_LINE]) for n in range(0, len(rows), _ROWS_A_LINE))
    counts = "".join(f"    {line!r}\n" for line in lines)
    numbers = "" if is_dated else ", time_format='numbers'"
    label = "# Simulated counts: no real outbreak.\n" if cases.note else ""
    return (
        f"\n{label}counts = (\n{counts})\n"
        "with tempfile.TemporaryDirectory() as folder:\n"
        "    path = Path(folder, 'counts.csv')\n"
        "    path.write_text(counts)\n"
        f"    {name} = epilag.read_cases(path, kind={cases.kind!r}, decimal='.'{numbers})\n"
    )


def _fitting(view: ViewState, series: list[Used]) -> str:
    arguments, ahead = fit_arguments(view, series), view.settings["_ahead"]
    if also := arguments.get("also"):
        arguments["also"] = {"cases": Source(SECOND.name), **also}
    steps = [drawing("fit", "result", **({"forecast": ahead} if ahead else {}))]
    if ahead or view.settings["_hold"]:
        results = ["result", "result.also"][: len(series)]
        steps += [f"print({each}.forecast({ahead or 0!r}).to_string())" for each in results]
    if view.model.system.delay_parameters and len(view.model.parameters) > 1:
        steps += [
            "if result.delay_margin:",
            '    print("Delay margin of", result.delay, result.delay_margin)',
            f"    {drawing('chart', 'result', chart=True)}",
        ]
    return (
        f"\nresult = {call('epilag.fit', 'model', FIRST.name, **arguments)}\nprint(result)\n"
        'if result.status != "failed":\n' + "".join(f"    {each}\n" for each in steps)
    )


def imports_and_section(view: ViewState) -> tuple[str, str] | None:
    """None while there are no counts."""
    if not (series := series_used(view)):
        return None
    imports, reading = "", ""
    for role, cases in series:
        if (file := _file(view, role)) is None:
            imports = "import tempfile\nfrom pathlib import Path\n"
            reading += _written_out(role.name, cases)
        else:
            reading += _from_file(file, role.name, cases)
    return imports, reading + _fitting(view, series)
