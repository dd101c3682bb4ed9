"""A model as text in a chosen format: the way back from `parse`."""

from collections.abc import Callable
from typing import Literal

from epilag._errors import InputError, suggestion
from epilag.equations import Model, latex_text, model_text, require_model
from epilag.export._xppaut import ode_text

_WRITERS: dict[str, Callable[[Model], str]] = {
    "toml": model_text,
    "ode": ode_text,
    "latex": latex_text,
}


def to_text(model: Model, format: Literal["toml", "ode", "latex"] = "toml") -> str:
    r"""Write a model, with its present values, as a model file, an XPPAUT file or LaTeX.

    Parameters
    ----------
    model : Model
        The model to write.
    format : {"toml", "ode", "latex"}, optional
        - "toml" (default): a model file, which `parse` and `load` read back with the same values.
          A start that still follows its formula stays a formula. If a value has changed,
          comments outside the equations are lost.
        - "ode": a file for XPPAUT, with the values, histories and outputs, and with a method
          and step that repeat the model's run there. To choose them, the model is solved a few
          times. A comment warns if XPPAUT may still differ. Other comments have the infected
          states, the unit of time and each name that had to change. Named expressions are written
          out, and the stages of a ``gamma_delay`` become states. Labels, ranges and presets are
          left out.
        - "latex": the equations in their written order, as one display that needs ``amsmath``.
          The parameters, initial values and histories follow as running text. `parse` reads it
          back with the same equations and values.

    Returns
    -------
    str
        The text. Save it as UTF-8.

    Raises
    ------
    InputError
        If `model` is not a model, or `format` is none of the above.

    See Also
    --------
    parse, load : Read a model.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = -r*x(t - tau); r = 0.5; tau = 2; x(0) = 1")
    >>> later = model.with_values({"tau": 3})
    >>> epilag.parse(epilag.to_text(later)).values["tau"]
    3.0
    >>> "par tau=3" in epilag.to_text(later, "ode")
    True
    >>> print(epilag.to_text(later, "latex"), end="")
    \begin{equation}
    \begin{aligned}
      \frac{dx}{dt} &= -r\,x(t - \tau)
    \end{aligned}
    \end{equation}
    with $r = 0.5$,
    $\tau = 3$,
    $x(0) = 1$.
    """
    require_model(model, "to_text")
    if not isinstance(format, str) or format not in _WRITERS:
        raise InputError(f"There is no format {format!r}. {suggestion(str(format), _WRITERS)}")
    return _WRITERS[format](model)
