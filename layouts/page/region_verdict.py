"""The verdict for a whole region of a chart, which knows the equilibrium but not the run."""

from typing import NamedTuple

from layouts.page.verdict import EQUILIBRIUM_NAMES, STABLE_OUTCOMES


class RegionVerdict(NamedTuple):
    tone: str
    headline: str
    detail: str


_UNKNOWN = RegionVerdict(
    "undetermined",
    "Undetermined: the chart cannot vouch for an answer here.",
    "It could not settle this part.",
)


def region_verdict(unstable: int | None, kind: str, is_real: bool = False) -> RegionVerdict:
    """`unstable` and `kind` are those of a `Region`. `is_real` if its rightmost root is."""
    if kind == "none":
        headline = "No equilibrium: the chart has none to follow here."
        return RegionVerdict("undetermined", headline, "Go by the plot.")
    is_on_threshold = kind in ("sliding", "switching")
    if unstable is None or not (is_on_threshold or kind in EQUILIBRIUM_NAMES):
        return _UNKNOWN
    subject = "The equilibrium on the threshold" if is_on_threshold else EQUILIBRIUM_NAMES[kind]
    if unstable:
        how = " steadily" if is_real or unstable % 2 else ", in waves"
        detail = f"{subject} is unstable in this region of the chart."
        return RegionVerdict("unstable", f"Unstable: disturbances grow{how}.", detail)
    if kind == "switching":  # its count is only the least number
        return _UNKNOWN
    outcome = "the switch holds runs at its threshold" if is_on_threshold else STABLE_OUTCOMES[kind]
    detail = f"{subject} is stable in this region of the chart. A distant start may not reach it."
    return RegionVerdict("stable", f"Stable: {outcome}.", detail)


def invasion_verdict(invades: bool) -> RegionVerdict:
    if invades:
        detail = "The periodic R₀ is above 1 here, so the disease-free cycle is unstable."
        return RegionVerdict("unstable", "The disease can invade.", detail)
    detail = "The periodic R₀ is below 1 here, so the disease-free cycle is stable."
    return RegionVerdict("stable", "A few cases cannot invade.", detail)
