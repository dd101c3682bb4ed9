"""Everything that the page says about one set of values, computed once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from epilag.equations import Model
from epilag.stability._degeneracy import singular_groups
from epilag.stability._equilibria import Equilibrium, equilibria, principal
from epilag.stability._linearisation import Linearisation, linearise
from epilag.stability._reproduction import reproduction_number_among
from epilag.stability._spectrum import Spectrum, spectrum_at

_CLEAR_OF_ZERO = 1e-6


@dataclass(frozen=True, eq=False)
class Overview:
    """`spectra` has one entry an equilibrium, and `spectrum` is the principal one's.

    Of the others, only the verdict is sure to be there. Unless it `is_searched`, an empty
    `spectra` does not mean that there is no equilibrium.
    """

    spectrum: Spectrum
    spectra: tuple[Spectrum, ...]
    r0: float | None
    thresholds: tuple[float, ...]
    is_searched: bool = True

    @property
    def endemic(self) -> Equilibrium | None:
        equilibrium = self.spectrum.equilibrium
        return equilibrium if equilibrium and equilibrium.kind == "endemic" else None


@dataclass(frozen=True, eq=False)
class Statics:
    """The part of an overview that no pure delay changes.

    A saddle has a positive real root whatever the delays, so its roots need not be sought.
    """

    found: tuple[Equilibrium, ...]
    is_saddle: tuple[bool, ...]
    singular: tuple[Sequence[bool], ...]  # for those whose roots are sought
    r0: float | None


def statics(model: Model) -> Statics:
    found = tuple(equilibria(model))
    linears = [linearise(model, each.vector) for each in found]
    saddles = tuple(map(_is_saddle, linears))
    singular = tuple(
        () if is_saddle else singular_groups(model, each.vector, linear.groups())
        for each, linear, is_saddle in zip(found, linears, saddles, strict=True)
    )
    return Statics(found, saddles, singular, reproduction_number_among(model, found))


def _is_saddle(linear: Linearisation) -> bool:
    """Is the characteristic function clearly negative at 0? Far to the right it is positive."""
    if not linear.is_finite:
        return False
    values = np.linalg.eigvals(linear.matrices.sum(axis=0))
    is_clear = np.abs(values).min() > _CLEAR_OF_ZERO * linear.scale
    return bool(is_clear and np.count_nonzero(values.real > 0) % 2)


def overview(
    model: Model,
    known: Statics,
    roots_at: Callable[[Model, Equilibrium, Sequence[bool]], Spectrum] = spectrum_at,
) -> Overview:
    main = principal(model, known.found)
    spectra = tuple(
        Spectrum("unstable", None, "A real root is positive.", equilibrium=each)
        if is_saddle and each is not main
        else roots_at(model, each, singular)
        for each, is_saddle, singular in zip(
            known.found, known.is_saddle, known.singular, strict=True
        )
    )
    return Overview(
        spectra[known.found.index(main)] if main else spectrum_at(model, None),
        spectra,
        known.r0,
        tuple(model.system.thresholds(model.arguments()).tolist()),
    )


def levels(model: Model, equilibrium: Equilibrium) -> dict[str, float]:
    """The states and the outputs at an equilibrium."""
    outputs = model.system.outputs(model.arguments(equilibrium.vector)).tolist()
    names = [each.name for each in model.description.outputs]
    return equilibrium.state | dict(zip(names, outputs, strict=True))
