"""A parameter and its range."""

from collections.abc import Sequence
from typing import NamedTuple

from epilag._errors import InputError, finite_number, suggestion
from epilag._native import Floats
from epilag.equations import Model


class Axis(NamedTuple):
    """A parameter and the range that it runs over.

    It is a named tuple, so it can be given wherever (name, low, high) is asked for.

    Attributes
    ----------
    name : str
        The parameter's name.
    low, high : float
        The ends of its range.

    Examples
    --------
    >>> import epilag
    >>> axis = epilag.Axis("tau", 10.0, 50.0)
    >>> axis
    Axis(name='tau', low=10.0, high=50.0)
    >>> axis.fraction(20.0), axis.value(0.5)
    (0.25, 30.0)
    """

    name: str
    low: float
    high: float

    def fraction(self, values: Floats) -> Floats:
        """Map values of the parameter onto the unit interval.

        Parameters
        ----------
        values : float or ndarray
            Values of the parameter.

        Returns
        -------
        float or ndarray
            0 at the low end and 1 at the high end.
        """
        return (values - self.low) / (self.high - self.low)

    def value(self, fractions: Floats) -> Floats:
        """Map fractions of the range, such as the coordinates of a region's shape, to values.

        Parameters
        ----------
        fractions : float or ndarray
            0 for the low end and 1 for the high end.

        Returns
        -------
        float or ndarray
            Values of the parameter.
        """
        return self.low + fractions * (self.high - self.low)


def checked_axis(model: Model, given: Sequence[object]) -> Axis:
    if not isinstance(given, Sequence) or isinstance(given, str) or len(given) != 3:
        raise InputError("Give a range as (name, lowest, highest), such as ('tau', 0, 250).")
    name = str(given[0])
    if name not in model.parameters:
        raise InputError(f"'{name}' is not a parameter. {suggestion(name, model.parameters)}")
    low = finite_number(given[1], f"The lowest {name}")
    high = finite_number(given[2], f"The highest {name}")
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        raise InputError(
            f"The range of {name}, from {low:g} to {high:g}, is empty. "
            "Make the second number larger than the first."
        )
    for end in (low, high):
        model.with_values({name: end})
    return Axis(name, low, high)
