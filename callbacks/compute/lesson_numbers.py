"""The numbers that a lesson quotes, cached and limited in time."""

from collections.abc import Mapping

from callbacks.compute.cache import digest_of, memory_cached
from epilag import InputError
from epilag._budget import OutOfTime, check_time, time_limit
from epilag.studies import Check, finding
from layouts.views.lesson_numbers import LiveNumber


def live_numbers(checks: Mapping[str, Check], seconds: float) -> dict[str, LiveNumber]:
    """They share the `seconds`. Running out is cached too, or a class would pay once a student."""

    def compute() -> dict[str, LiveNumber]:
        with time_limit(seconds):
            return {name: _live_number(check) for name, check in checks.items()}

    # A model's repr has its values but not its equations.
    texts = [digest_of(each.scenario.model.text) for each in checks.values()]
    return memory_cached(("numbers", digest_of(repr((checks, texts))), seconds), compute)


def _live_number(check: Check) -> LiveNumber:
    try:
        check_time()
        found = finding(check)
    except OutOfTime:
        return LiveNumber(None, is_too_costly=True)
    except InputError as error:  # such as a value along a range that the model cannot take
        return LiveNumber(None, str(error))
    denied = check.printed if found.verdict == "differs" else ""
    return LiveNumber(found.computed, found.detail, denied)
