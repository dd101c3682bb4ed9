"""How the benchmarks measure and print."""

import statistics
import time
from collections.abc import Callable, Mapping

_SECONDS_A_CASE = 0.5
_REPEATS = (3, 200)
_TURNS = 15
_SLOW_MS = 150  # such work spans the moods by itself


def warm_ms(work: Callable[[], object], seconds: float = _SECONDS_A_CASE) -> float:
    """The median wall time, after a first call that is not counted."""
    work()
    times: list[float] = []
    while len(times) < _REPEATS[0] or (sum(times) < seconds and len(times) < _REPEATS[1]):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times)


def in_turns(works: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """Warm times for comparing. Taking turns, all meet the same moods of a shared machine."""
    once = {name: warm_ms(work, 0) for name, work in works.items()}
    quick = {name: work for name, work in works.items() if once[name] < _SLOW_MS}
    turns = [{name: warm_ms(work, 0.03) for name, work in quick.items()} for _ in range(_TURNS)]
    return once | {name: statistics.median(turn[name] for turn in turns) for name in quick}


def report(what: str, result: str) -> None:
    print(f"{what:<58} {result}", flush=True)
