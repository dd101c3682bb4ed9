"""The counts that a request carries, or a shipped example. Users' counts are never cached."""

import hashlib
import re
import tomllib
from functools import cache
from typing import Any

from epilag import InputError
from epilag._paths import dashboard_folder
from epilag.data import KINDS, Preview, as_series, preview
from epilag.studies.fitting import MAX_ROWS
from layouts.common.view_state import ViewState
from layouts.views.data.cases import Cases, Example

_EXAMPLES = dashboard_folder() / "models" / "examples" / "counts"
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MAX_NAME_LENGTH = 120
_LARGEST = {"weeks": 1e4, "numbers": 1e300}
_DAMAGED = "These counts are damaged. Remove them, and load the file or the link again."


@cache
def examples() -> dict[str, Example]:
    files = sorted(_EXAMPLES.glob("*.toml"))
    return {file.stem: Example(**tomllib.loads(file.read_text("utf-8"))) for file in files}


@cache
def _example_cases(name: str) -> Cases:
    example = examples()[name]
    seen = preview((_EXAMPLES / f"{name}.csv").read_bytes())
    cases = _checked(portable(seen, example.title) | {"kind": example.kind})
    return cases._replace(note=example.note)


def portable(seen: Preview, name: str) -> dict[str, Any]:
    """The series as the browser keeps it, and as a link holds it. The browser adds `kind`."""
    return {
        "name": name[:_MAX_NAME_LENGTH],
        "column": str(seen.understood["column"])[:_MAX_NAME_LENGTH],
        "axis": seen.axis,
        "times": seen.times,
        "values": seen.values,
    }


def cases_of(view: ViewState) -> Cases | None:
    if view.settings["_cases"]:
        return _example_cases(view.settings["_cases"])
    return None if view.cases is None else _checked(view.cases)


def second_of(view: ViewState) -> Cases | None:
    """It travels within the first, which must be sound."""
    given = None if view.settings["_cases"] or view.cases is None else view.cases.get("also")
    return None if given is None else _checked(given)


def _is_number(value: Any, largest: float = 1e300) -> bool:
    return type(value) in (int, float) and abs(value) <= largest


def _checked(given: Any) -> Cases:
    """A link may hold anything."""
    try:
        name, column, axis, times, values = (
            given[key] for key in ("name", "column", "axis", "times", "values")
        )
        kind = given.get("kind")
        is_sound = (
            kind in (None, *KINDS)
            and type(times) is type(values) is list
            and 0 < len(times) == len(values) <= MAX_ROWS
            and all(
                _DATE.fullmatch(time) if axis == "dates" else _is_number(time, _LARGEST[axis])
                for time in times
            )
            and all(value is None or _is_number(value) for value in values)
        )
        if not is_sound:
            raise ValueError
        series = as_series(Preview({"column": ""}, axis=axis, times=times, values=values))
    except (TypeError, KeyError, ValueError, OverflowError):
        raise InputError(_DAMAGED) from None
    if not (series.index.is_monotonic_increasing and series.index.is_unique and series.count()):
        raise InputError(_DAMAGED)
    series.attrs["kind"] = kind
    digest = hashlib.sha256(repr((axis, times, values, kind)).encode()).hexdigest()[:16]
    name, column = str(name)[:_MAX_NAME_LENGTH], str(column)[:_MAX_NAME_LENGTH]
    return Cases(name, column, axis, times, values, kind, series, digest)
