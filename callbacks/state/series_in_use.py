"""The one or two series that a view compares with its model, and the choices that apply to them."""

from typing import NamedTuple

from callbacks.state.cases import cases_of, second_of
from callbacks.state.date_range import within
from epilag import InputError
from epilag.studies.fitting import is_daily, known_time_unit, observables
from layouts.common.view_state import ViewState
from layouts.views.data.cases import FIRST, SECOND, Cases, Role

SAME_SERIES = (
    "The second series has the same counts as the first, so a fit would count them twice. Remove "
    "it, or choose another column or other rows."
)


class Used(NamedTuple):
    """A series, cut to the rows to use."""

    role: Role
    cases: Cases


def first_used(view: ViewState) -> Used | None:
    cases = cases_of(view)
    return cases and Used(FIRST, within(cases, view.settings["_first"], view.settings["_last"]))


def second_used(view: ViewState) -> Used | None:
    if not ((first := cases_of(view)) and (cases := second_of(view))):
        return None
    if cases.axis != first.axis:
        forms = {"dates": "dates", "weeks": "numbered weeks", "numbers": "plain numbers"}
        raise InputError(
            f"The second series has {forms[cases.axis]} for times, and the first has "
            f"{forms[first.axis]}. Give both in the same form."
        )
    return Used(SECOND, within(cases, view.settings["_first"], view.settings["_last"], first))


def series_used(view: ViewState) -> list[Used]:
    return [each for each in (first_used(view), second_used(view)) if each]


def are_alike(first: Used, second: Used) -> bool:
    return (first.cases.times, first.cases.values) == (second.cases.times, second.cases.values)


def observed(view: ViewState, used: Used) -> str:
    role, cases = used
    if cases.kind is None:
        raise InputError(f"Say what the values{role.whose} are, to see the model's curve.")
    known = observables(view.model, cases.kind)
    if not known:
        raise InputError(
            "This model does not say what a new case is. Name that rate in its equations, "
            "as in new = beta*S*I."
        )
    if view.settings[role.observe] not in known:
        where = "below which part of the model" if role is FIRST else "what"
        raise InputError(f"Choose {where} was counted{role.whose.replace(' of ', ' in ')}.")
    return str(view.settings[role.observe])


def needs_time_unit(view: ViewState, cases: Cases) -> bool:
    return cases.axis != "numbers" and known_time_unit(view.model) is None


def time_unit(view: ViewState, cases: Cases) -> str | None:
    """The user's answer, where there is that question."""
    return view.settings["_unit"] or None if needs_time_unit(view, cases) else None


def has_weekdays(series: list[Used]) -> bool:
    return any(x.kind in ("new", "cumulative") and is_daily(x.series) for _, x in series)
