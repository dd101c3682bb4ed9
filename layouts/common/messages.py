"""Why a plot does not apply to a model, in words that say what to do."""

from dash import html

TIME_DEPENDENT = "This needs an equilibrium, and equations that change with time t have none."
TIME_ADVICE = (
    "So there is no steady level or cycle to judge. For one, replace the terms in t by constants."
)
CONTINUUM = (
    "This model has a whole line of equilibria, so there is no one level to follow. An outbreak "
    "that burns out has one: add births or waning immunity. So has a running total: remove it."
)
NO_PARAMETER = (
    "This model has no parameter to vary. Press Edit and put a name in place of a number."
)
ONE_PARAMETER = "This chart needs two parameters, and the model has one."
NO_INFECTED = (
    "For R₀, name the infected states: press Edit, and take the line that is offered or add one "
    "such as “infected: I”."
)


def inapplicable(reason: str) -> html.P:
    """Its card shows nothing else."""
    return html.P(reason, className="inapplicable")


CHART_DISAGREES = (
    "We are unsure of this chart: it disagrees with the verdict at the marker. Zoom in there."
)
