"""The Data view's part of the Python script."""

import inspect
from typing import Any

import epilag
from callbacks.export.python_text import call, drawing
from callbacks.messages import DAMAGED
from callbacks.state.number_format import write_number
from callbacks.views.data import cases_used, fit_arguments
from epilag import InputError
from layouts.common.view_state import ViewState
from layouts.views.data.cases import Cases

_READING_OPTIONS = set(inspect.signature(epilag.read_cases).parameters) - {"path"}
_ROWS_A_LINE = 5


def _file(view: ViewState) -> Any:
    """The name of the user's file and the answers about it, if the counts came from one."""
    return None if view.settings["_cases"] else view.cases.get("file")


def _from_file(file: Any, cases: Cases) -> str:
    options = file.get("options") if isinstance(file, dict) else None
    if not isinstance(options, dict) or set(options) - _READING_OPTIONS:
        raise InputError(DAMAGED)
    reading = call(
        "epilag.read_cases", repr(str(file.get("name"))), **options | {"kind": cases.kind}
    )
    text = f"\n# Run this in the folder that holds the file.\ncases = {reading}\n"
    if cases.rows_left_out:
        index = cases.series.index
        first, last = (str(index[n]) if cases.axis == "weeks" else cases.times[n] for n in (0, -1))
        text += f"cases = cases.loc[{first!r}:{last!r}]  # t = 0 is the first of these rows\n"
    return text


def _written_out(cases: Cases) -> str:
    """Pasted, linked and example counts have no file, so the script holds the rows in use."""
    is_dated = cases.axis == "dates"
    rows = [{"dates": "date", "weeks": "week"}.get(cases.axis, "time") + ",cases\n"] + [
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
        f"    cases = epilag.read_cases(path, kind={cases.kind!r}, decimal='.'{numbers})\n"
    )


def imports_and_section(view: ViewState) -> tuple[str, str] | None:
    """None while there are no counts."""
    if (cases := cases_used(view)) is None:
        return None
    arguments, file = fit_arguments(view, cases), _file(view)
    fitting = f"\nresult = {call('epilag.fit', 'model', 'cases', **arguments)}\nprint(result)\n"
    fitting += f'if result.status != "failed":\n    {drawing("fit", "result")}\n'
    if file is None:
        return "import tempfile\nfrom pathlib import Path\n", _written_out(cases) + fitting
    return "", _from_file(file, cases) + fitting
