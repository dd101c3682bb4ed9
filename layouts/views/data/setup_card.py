"""The card “What to fit”. assets/js/data/fitting.js puts in the boxes for the bounds."""

from dash import html

from epilag.equations import Model
from layouts.common.widgets import attributes, card, number_box, select, table, toggle
from layouts.views.data.cases import SECOND, fittable

NOISES = {
    "negative-binomial": "Widely (negative binomial)",
    "poisson": "By pure chance (Poisson)",
    "least-squares": "Equally at any size (least squares)",
}
WEEKDAYS = {"": "Are all alike", "sum": "Sum to weeks", "fit": "Fit a factor for each"}


def _tick(field: str, name: str, label: str) -> html.Button:
    return toggle(html.Span(className="tick"), field, name, label, aria_label=label)


def _forecast() -> html.Details:
    advice = (
        "The fit does not see rows that are held out, so they show how a forecast would have done."
    )
    boxes = [
        number_box("_ahead", "Look ahead", "Look ahead: how far past the last row"),
        html.Span(id="ahead-unit"),
        number_box("_hold", "Hold out the last", "Hold out: how many of the last rows"),
        html.Span("rows"),
    ]
    return html.Details(
        [
            html.Summary("Forecast"),
            html.Div(boxes, disable_n_clicks=True),
            html.P(advice, className="source"),
        ],
        id="forecast",
        disable_n_clicks=True,
    )


def setup_card(model: Model) -> html.Section:
    rows = [
        [
            [term.label, " ", term.symbol],
            _tick(
                *(("_free2", "yes") if name == SECOND.factor else ("_free", name)),
                f"Fit {term.plain}",
            ),
            *(
                html.Span(
                    className="box",
                    **attributes(data_bound=name, data_end=end, data_name=f"{term.plain}: {word}"),
                )
                for end, word in enumerate(("lowest", "highest"))
            ),
            _tick("_zero", name, f"Compare with {term.plain} at zero")
            if name in model.parameters
            else None,
        ]
        for name, term in fittable(model).items()
    ]
    advice = (
        "Tick what to fit. The rest keep their sliders' values. To see whether the counts need "
        "a delay or the media effect, compare with a second fit that holds it at zero."
    )
    together = "One comparison with all the ticked values at zero, in place of one for each"
    body = [
        html.P(advice, className="source"),
        table(["Value", "Fit", "Lowest", "Highest", "Compare at zero"], rows),
        html.P(id="problem-_bounds", className="problem", role="alert"),
        html.Div(
            [
                html.Label(["Counts scatter", select("_noise", "Counts scatter", NOISES)]),
                html.Label(
                    ["Second series", select("_noise2", "The second series scatters", NOISES)],
                    **attributes(data_when_second="ready"),
                ),
                html.Label(
                    ["Weekdays", select("_weekdays", "Weekdays", WEEKDAYS)],
                    id="weekdays",
                    hidden=True,
                ),
                toggle("All at zero together", "_together", "yes", together, data_shown_by="_zero"),
            ],
            className="tools",
            disable_n_clicks=True,
        ),
        _forecast(),
    ]
    return card("setup", "What to fit", html.Div(body, className="stack", disable_n_clicks=True))
