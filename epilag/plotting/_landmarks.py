"""The equilibria that figures mark."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from epilag.equations import Model
from epilag.stability import Overview, levels


class Landmark(NamedTuple):
    """An equilibrium, with the value of every series there."""

    levels: Mapping[str, float]
    kind: str
    verdict: str
    is_principal: bool


def landmarks_of(model: Model, overview: Overview) -> list[Landmark]:
    return [
        Landmark(levels(model, point), point.kind, each.verdict, each is overview.spectrum)
        for each in overview.spectra
        if (point := each.equilibrium)
    ]


def resting_levels(landmarks: Sequence[Landmark], overview: Overview) -> Mapping[str, float]:
    """Those of the judged equilibrium, unless it only stands for a line that the run leaves."""
    judged = overview.spectrum.equilibrium
    if judged and not judged.isolated and overview.spectrum.verdict != "marginal":
        return {}
    return next((each.levels for each in landmarks if each.is_principal), {})
