"""Setting what a paper prints beside what the engine computes now."""

from dataclasses import dataclass
from typing import Literal

from epilag.studies.teaching._checks import KINDS, formula_value
from epilag.studies.teaching._paper import Check, Claim
from epilag.studies.teaching._printed import agrees, tolerance_of

_FORMULA_TOLERANCE = 1e-8  # relative: a formula has no printed digits to round


@dataclass(frozen=True)
class Finding:
    """`printed` is the paper's text, or the value of its formula. "context" has nothing printed.

    `computed` is a number or a word, or None with the reason in `detail`.
    """

    check: Check
    printed: str | float | None
    computed: str | float | None
    tolerance: float | None
    verdict: Literal["agrees", "differs", "undetermined", "context"]
    detail: str


@dataclass(frozen=True)
class ClaimResult:
    """The verdict is "partly" if some findings agree and others differ."""

    claim: Claim
    verdict: Literal["agrees", "partly", "differs", "undetermined"]
    findings: tuple[Finding, ...]


def check_claim(claim: Claim) -> ClaimResult:
    findings = tuple(map(finding, claim.checks))
    seen = {each.verdict for each in findings}
    if "differs" in seen:
        return ClaimResult(claim, "partly" if "agrees" in seen else "differs", findings)
    return ClaimResult(claim, "undetermined" if "undetermined" in seen else "agrees", findings)


def finding(check: Check) -> Finding:
    computed, detail = KINDS[check.kind].compute(check)
    printed: str | float | None = check.printed
    tolerance = tolerance_of(check.printed)
    if check.printed_formula:
        printed, why = formula_value(check, check.printed_formula)
        detail = why or detail
    elif not printed:
        return Finding(check, None, computed, None, "context", detail)
    if computed is None or printed is None:
        return Finding(check, printed, computed, tolerance, "undetermined", detail)
    if isinstance(printed, str):
        is_same = agrees(printed, computed)
    else:
        tolerance = _FORMULA_TOLERANCE * abs(printed)
        is_same = not isinstance(computed, str) and abs(computed - printed) <= tolerance
    return Finding(check, printed, computed, tolerance, "agrees" if is_same else "differs", detail)
