"""Which parameter matters most near the present values."""

from dataclasses import dataclass

from epilag._errors import InputError
from epilag.equations import Model, require_model
from epilag.studies._measures import Measure, Progress
from epilag.studies._outcomes import Outcome, watched

_SMOOTH_MEASURES = ("r0", "endemic_level", "delay_margin")  # no solver error in them
_STEP = 1e-5
_DECIMALS = 6  # the rest is rounding, divided by the step
_CORNER = 0.05  # between the derivatives on the two sides, against their size


@dataclass(frozen=True)
class Elasticities:
    """How strongly each parameter acts on one outcome, as `elasticities` returns it.

    Attributes
    ----------
    outcome : str
        The name of the outcome.
    of : str
        The state or output that it is about.
    base : Outcome
        Its value at the model's own values.
    ranked : dict of str to Outcome
        Each parameter's elasticity, largest in size first and undefined ones last. It is empty
        if `base` has no value.

    Examples
    --------
    >>> import epilag
    >>> sis = epilag.parse("I' = b*(1 - I)*I - (g + m)*I; b = 1, g = 0.3, m = 0.1; infected: I")
    >>> epilag.elasticities(sis, "r0")
    Elasticities of r0 = 2.5
      b  1
      g  -0.75
      m  -0.25
    """

    outcome: str
    of: str
    base: Outcome
    ranked: dict[str, Outcome]

    def __repr__(self) -> str:
        width = max(map(len, self.ranked), default=0)
        rows = (f"  {name:<{width}}  {each}" for name, each in self.ranked.items())
        return "\n".join([f"Elasticities of {self.outcome} = {self.base}", *rows])


def elasticities(
    model: Model,
    outcome: str,
    *,
    of: str | None = None,
    delay: str | None = None,
    progress: Progress | None = None,
) -> Elasticities:
    """For each parameter, the percentage by which an outcome changes when it rises by 1 %.

    Parameters
    ----------
    model : Model
        The elasticities hold near its values.
    outcome : {"r0", "endemic_level", "delay_margin"}
        The delay margin is how much longer a delay can get before the equilibrium loses stability.
    of : str, optional
        The state or output whose endemic level is meant. By default the first infected state.
    delay : str, optional
        The parameter whose delay margin is meant. By default the first delay.
    progress : callable, optional
        Called with the fraction of the work that is done.

    Returns
    -------
    Elasticities
        The parameters, ranked.

    See Also
    --------
    sobol : Sensitivity over whole ranges, and of outcomes that need a run.
    reproduction_number, equilibria, crossings : The outcomes' methods, and their sources.

    Notes
    -----
    The elasticity of y to p is (p/y) dy/dp, also called the normalised sensitivity index. It is
    found by central differences with a relative step of 1e-5, or from one side at a parameter's
    limit. Where the two sides disagree, as at a corner of ``max``, it has no value.

    Examples
    --------
    >>> import epilag
    >>> found = epilag.elasticities(epilag.load("sism"), "r0")
    >>> {name: round(each.value, 3) for name, each in found.ranked.items() if each.value}
    {'beta': 1.0, 'k': 1.0, 'v': -0.976, 'c': -0.024}
    """
    require_model(model, "elasticities")
    measure = Measure(outcome, of=watched(model, of), delay=delay)
    if measure.name not in _SMOOTH_MEASURES:
        raise InputError(f"Elasticities are for {', '.join(_SMOOTH_MEASURES)}. Choose one of them.")
    base, found = measure(model), {}
    report = progress or (lambda _: None)
    if base.value == 0:
        base = Outcome(None, "It is 0 here, so a percentage change has no meaning.")
    if base.value is not None:
        for index, name in enumerate(model.parameters):
            report(index / len(model.parameters))
            found[name] = _elasticity(model, measure, base.value, name)
    report(1.0)
    ranked = sorted(
        found.items(), key=lambda item: (item[1].value is None, -abs(item[1].value or 0))
    )
    return Elasticities(outcome, str(measure.of), base, dict(ranked))


def _elasticity(model: Model, measure: Measure, base: float, name: str) -> Outcome:
    if model.values[name] == 0:
        return Outcome(0.0, f"{name} is 0, so a percentage of it changes nothing.")
    derivatives = []
    for step in (-_STEP, _STEP):
        try:
            moved = model.with_values({name: model.values[name] * (1 + step)})
        except InputError:
            continue  # at a limit, the other side alone gives the derivative
        value = measure(moved).value
        if value is None:
            return Outcome(None, f"The measure ceases to exist at a slightly different {name}.")
        derivatives.append((value / base - 1) / step)
    if not derivatives:
        return Outcome(None, f"{name} cannot move either way.")
    derivative = sum(derivatives) / len(derivatives)
    if abs(derivatives[0] - derivatives[-1]) > _CORNER * max(abs(derivative), 0.1):
        return Outcome(None, f"The measure jumps or bends sharply at this {name}.")
    return Outcome(round(derivative, _DECIMALS) + 0.0)
