"""Small parts of the page.

Those with `data-field` show and edit that field of the view: assets/js/controls.js binds them.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import dcc, html
from plotly.io.json import to_json_plotly

from layouts.common.explanations import EXPLANATIONS
from layouts.common.help_address import help_address

_GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "doubleClick": False,  # two quick clicks would rescale the axes under the second
    "showTips": False,
    "showAxisDragHandles": False,
}
_BLANK = {
    "data": [],
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    },
}


def plain(component: Any) -> Any:
    """Dash's components are slow to build and to encode, so what a drag repeats is kept as data."""
    return json.loads(to_json_plotly(component))


def attributes(**values: object) -> dict[str, Any]:
    """`aria_label="x"` becomes the attribute `aria-label`."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def action(children: Any, name: str, label: str | None = None, **more: object) -> html.Button:
    """A button that runs one of the actions in assets/js/actions.js."""
    return html.Button(
        children,
        disable_n_clicks=True,
        **attributes(data_action=name, aria_label=label, title=label, **more),
    )


def fold_button(text: str, is_open: bool, **more: object) -> html.Button:
    """The style sheets go by its `aria-expanded`, which assets/js/screen/ turns."""
    return html.Button(
        text, disable_n_clicks=True, **attributes(aria_expanded=str(is_open).lower(), **more)
    )


def setter(children: Any, fields: Mapping[str, str | None], **more: object) -> html.Button:
    """A button that sets some fields. None puts one back to its default."""
    return html.Button(
        children, disable_n_clicks=True, **attributes(data_set=json.dumps(fields), **more)
    )


def link(children: Any, address: str, **more: object) -> html.A:
    """Opens another view of this app. assets/js/core/links.js does so without loading the page."""
    return html.A(
        children, href=f"./{address}", disable_n_clicks=True, **attributes(data_go=address, **more)
    )


def choice(
    field: str, label: str, options: Iterable[tuple[str, str, str]], clears: str = ""
) -> Any:
    """A row of buttons, one of which is pressed. Each option is (value, text, hint)."""
    buttons = [
        html.Button(
            text,
            title=hint,
            disable_n_clicks=True,
            **attributes(data_field=field, data_value=value, data_clears=clears),
        )
        for value, text, hint in options
    ]
    return html.Div(buttons, className="segmented", role="group", **attributes(aria_label=label))


def toggle(children: Any, field: str, item: str, hint: str, **more: object) -> html.Button:
    """A button that puts `item` into the field's list, or takes it out."""
    return html.Button(
        children,
        className="chip",
        title=hint,
        disable_n_clicks=True,
        **attributes(data_field=field, data_item=item, **more),
    )


def select(field: str, label: str, options: Mapping[str, str], clears: str = "") -> html.Select:
    return html.Select(
        [html.Option(text, value=value) for value, text in options.items()],
        title=label,
        disable_n_clicks=True,
        **attributes(data_field=field, data_clears=clears, aria_label=label),
    )


def number_box(field: str, label: str, name: str) -> html.Div:
    """assets/js/widgets/sliders.js puts in the box itself. `name` is for screen readers."""
    return html.Div(
        [
            html.Label(label, htmlFor=f"box-{field}"),
            html.Span(className="box"),
            html.P(className="problem", id=f"problem-{field}", role="alert"),
        ],
        className="number",
        disable_n_clicks=True,
        **attributes(data_number=field, data_name=name),
    )


def job(lane: str, start: str) -> html.Div:
    """A long job's progress bar and buttons. assets/js/core/panels.js shows those that apply."""
    return html.Div(
        [
            html.Progress(max="1", **attributes(aria_label=start)),
            action("Cancel", "cancel", className="button quiet", data_lane_name=lane),
            action(start, "start", className="button", data_lane_name=lane),
            html.P(role="status"),
        ],
        className="job",
        disable_n_clicks=True,
        **attributes(data_job=lane),
    )


def graph(
    name: str,
    description: str,
    zoom: str | None = None,
    ranges: Sequence[str] = (),
    figure: Any = _BLANK,
) -> html.Div:
    """A zoom goes into the field `zoom`, or into `ranges`: the low and high end of each axis."""
    children: list[Any] = [dcc.Graph(id=name, figure=figure, config=_GRAPH_CONFIG, responsive=True)]
    if zoom:
        children.append(
            setter("Reset zoom", {zoom: ""}, className="unzoom", data_shown_by=zoom, hidden=True)
        )
    return html.Div(
        children,
        className="plot",
        role="group",
        disable_n_clicks=True,
        **attributes(
            data_graph=name,
            data_zoom=zoom,
            data_ranges=" ".join(ranges) or None,
            aria_label=description,
        ),
    )


def _explanation(name: str) -> list[html.Details]:
    if name not in EXPLANATIONS:
        return []
    text, page, anchor = EXPLANATIONS[name]
    question = "What am I looking at?"
    more = html.A("More in the manual", href=help_address(page, anchor), target="_blank")
    return [
        html.Details(
            [
                html.Summary("?", title=question, **attributes(aria_label=question)),
                html.Div([html.B(question), html.P(text), more]),
            ],
            className="dropdown explain",
            disable_n_clicks=True,
        )
    ]


def card(
    name: str, title: Any, *body: Any, tools: Iterable[Any] = (), lane: str | None = None
) -> html.Section:
    """A card with a `lane` is filled by that lane, and dims while it is out of date."""
    heading = html.Header(
        [html.H2(title), *_explanation(name), html.Div(list(tools), className="tools")]
    )
    return html.Section(
        [heading, *body],
        className=f"card card-{name}",
        disable_n_clicks=True,
        **attributes(data_lane=lane),
    )


def legend(*entries: tuple[str, str]) -> html.Div:
    """A legend. Each entry is (the swatch's class, its meaning)."""
    return html.Div(
        [html.Span([html.I(className=f"swatch {swatch}"), text]) for swatch, text in entries],
        className="key",
    )


def notices(messages: Iterable[str]) -> list[html.P]:
    return [html.P(message, className="notice") for message in messages]


def table(head: Iterable[Any], rows: Iterable[Iterable[Any]]) -> html.Table:
    """The first cell of each row is its heading."""
    body = [html.Tr([html.Th(first, scope="row"), *map(html.Td, rest)]) for first, *rest in rows]
    heading = html.Tr([html.Th(cell, scope="col") for cell in head])
    return html.Table([html.Thead(heading), html.Tbody(body)])
