"""A model with the values of a paper's figure or a lesson's step."""

from dataclasses import dataclass

from epilag.equations import Model


@dataclass(frozen=True)
class Scenario:
    """`model` has the values set. `source` is its catalogue name or path, for links.

    `assumed` names the values that the paper does not give.
    """

    label: str
    model: Model
    t_end: float | None = None
    source: str = ""
    preset: str = ""
    assumed: tuple[str, ...] = ()
    several_starts: bool = False
