"""Verdicts, levels and R0 on generated compartment models, against closed forms and long runs."""

from collections import Counter
from multiprocessing import Pool

from benchmarks.timing import report
from tests.support.generated_checks import Undetermined, Wrong, check

MODELS = 5000


def outcome(seed: int) -> str:
    try:
        verdict, is_confirmed = check(seed)
    except (Wrong, Undetermined) as error:
        print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
        return type(error).__name__.lower()
    return f"{verdict}, right" + ("" if is_confirmed else " by closed form, with no run to tell")


def main() -> None:
    with Pool() as pool:
        counts = Counter({"wrong": 0, "undetermined": 0})
        counts.update(pool.imap_unordered(outcome, range(MODELS), chunksize=20))
    for what, count in sorted(counts.items()):
        report(what, f"{count} of {MODELS}")
