"""A compartment diagram: with a paper's own arrows, or with those derived from the equations."""

import base64
from collections.abc import Mapping, Sequence

from dash import html

from epilag.equations import FlowChart, Model, NoFlows, flow_chart, formula_text, populations
from epilag.plotting import DARK, LIGHT, Palette, series_colours
from epilag.studies import Paper
from layouts.common.widgets import attributes
from layouts.page.diagram import labels
from layouts.page.diagram.drawing import Box, Line, Picture, drawn

_WIDE, _NARROW = 980, 350  # pixels
_PHONE = "(max-width: 640px)"
_MAX_INFLUENCES = 12
_MAX_SPARE_ARROWS = 16  # more than three for each box
_SERIF = "'STIX Two Text',Cambria,'Times New Roman',serif"
_SANS = "Inter,system-ui,-apple-system,'Segoe UI',Roboto,sans-serif"


def _address(picture: Picture, box_colours: Sequence[str], colours: Palette) -> str:
    """For an image, with the picture inside it."""
    (width, height), area = picture.size, picture.area
    style = (
        f"text{{font-family:{_SERIF};text-anchor:middle;white-space:pre;fill:{colours.text}}}"
        f".rate{{font-size:{labels.SIZE}px}}.start{{text-anchor:start}}.end{{text-anchor:end}}"
        ".italic{font-style:italic}.sub,.sup{font-size:72%}"
        f".name,.words{{font-family:{_SANS};font-size:12px}}.words{{font-size:13px}}"
        f"polyline,path{{fill:none;stroke:{colours.muted};stroke-width:1.5;stroke-linejoin:round}}"
        ".flow{marker-end:url(#full)}.influence{stroke-dasharray:4 4;marker-end:url(#open)}"
        f"#full path{{fill:{colours.muted};stroke:none}}rect{{fill-opacity:.13;stroke-width:2}}"
    )
    style += "".join(f".box{k}{{fill:{x};stroke:{x}}}" for k, x in enumerate(box_colours))
    heads = "".join(
        f'<marker id="{name}" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="6" '
        f'markerHeight="6" orient="auto"><path d="{shape}"/></marker>'
        for name, shape in (("full", "M0 0L10 5L0 10z"), ("open", "M2 1L9 5L2 9"))
    )
    # The style comes last, so that the two themes compress as one.
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{area.left:.0f} {area.top:.0f} {width} {height}">'
        f"{heads}{picture.shapes}<style>{style}</style></svg>"
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _layouts(words: Mapping[str, str], lines: Sequence[Line]) -> tuple[Picture, Picture] | None:
    """For a wide screen and for a phone."""
    boxes = tuple(Box(name, _printable(each)) for name, each in words.items())
    if sum(len(each.drivers) for each in lines) > _MAX_INFLUENCES:
        return None
    if len(lines) > 3 * len(boxes) + _MAX_SPARE_ARROWS:
        return None
    direct = tuple(map(_direct, lines))
    if not (wide := drawn(boxes, direct, _WIDE, False)):
        return None
    return wide, (wide.size[0] > _NARROW and drawn(boxes, direct, _NARROW, True)) or wide


def _printable(text: str) -> str:
    """XML has no way to write a control character."""
    return "".join(each if each.isprintable() else " " for each in text)


def _figure(
    model: Model, words: Mapping[str, str], lines: Sequence[Line], alt: str, notes: Sequence[str]
) -> html.Figure | html.P:
    """It holds both themes, since it is not sent again when the theme changes."""
    if not (layouts := _layouts(words, lines)):
        if not any(each.drivers for each in lines):
            return _instead(f"its {len(lines)} flows are too tangled to draw")
        plain = [each._replace(drivers=()) for each in lines]
        note = "The influences between compartments are too many to draw."
        return _figure(model, words, plain, alt, [*notes, note])
    wide, narrow = layouts
    pictures = []
    for theme, colours in (("light", LIGHT), ("dark", DARK)):
        colour_of = series_colours(model, colours)
        box_colours = [colour_of.get(name, colours.muted) for name in words]
        source = html.Source(media=_PHONE, srcSet=_address(narrow, box_colours, colours))
        image = html.Img(src=_address(wide, box_colours, colours), alt=alt)
        pictures.append(html.Picture([source, image], className=f"in-{theme}"))
    sheet = html.Div(
        pictures,
        className="scrolls",
        role="group",
        tabIndex=0,
        style={"--wide": f"{wide.size[0]}px", "--narrow": f"{narrow.size[0]}px"},
        **attributes(aria_label="Compartment diagram"),
    )
    legend = ["A solid arrow is a flow."] if lines else []
    if any(each.drivers for each in lines):
        legend.append("A dashed one is an influence: nobody moves along it.")
    if any(each.is_delayed for each in lines):
        legend.append("Two strokes mark a delay on the way.")
    caption = html.Figcaption(" ".join([*legend, *notes]), className="caption")
    return html.Figure([sheet, caption], className="compartments")


def _foreign_drivers(names: Sequence[str], lines: Sequence[Line]) -> list[Line]:
    """Within one population, a line from each driver would only add clutter."""
    population = populations(names, [(x.source, x.target) for x in lines if x.source and x.target])
    kept = []
    for line in lines:
        drivers = tuple(x for x in line.drivers if x not in population[line.source or line.target])
        kept.append(line._replace(drivers=drivers))
    return kept


def _direct(line: Line) -> Line:
    """What one compartment alone makes in another, as cases make news, is one dashed arrow."""
    if line.source or len(line.drivers) != 1:
        return line
    return line._replace(source=line.drivers[0], drivers=(), is_flow=False)


def _in_words(line: Line, what: str, words: Mapping[str, str]) -> str:
    source, target = (words.get(name) or name or "outside" for name in (line.source, line.target))
    drivers = " and ".join(words[name] or name for name in line.drivers)
    return f"From {source} to {target}: {what}{f', driven by {drivers}' * bool(drivers)}."


def paper_diagram(paper: Paper, model: Model) -> html.Figure | html.P:
    words = paper.compartments
    lines = [
        Line(x.source, x.target, (labels.Run(_printable(x.label), "words"),), x.by)
        for x in paper.flows
    ]
    lines = _foreign_drivers(list(words), lines)
    alt = " ".join(_in_words(x, x.label[0].text, words) for x in lines)
    return _figure(model, words, lines, alt, ())


def _notes(model: Model, chart: FlowChart) -> list[str]:
    notes = [f"{name} is the rest of a fixed total." for name in chart.remainders]
    if jumping := {x.name: None for each in model.description.events for x in each.assignments}:
        notes.append(f"The jumps in {', '.join(jumping)} are not drawn.")
    return notes


def model_diagram(model: Model) -> html.Figure | html.P:
    """Or a line that says why there is none."""
    description = model.description
    try:
        chart = flow_chart(description)
    except NoFlows as reason:
        return _instead(f"its flows cannot be derived, because {reason}")
    arrows, names, notes = chart.arrows, chart.compartments, _notes(model, chart)
    labelled = {each.name: each.label for each in description.states}
    labelled |= {each.name: each.label for each in description.outputs}
    words = {name: "" if labelled.get(name) == name else labelled.get(name, "") for name in names}
    lines = [
        Line(x.source, x.target, labels.formula(x.rate), x.drivers, is_delayed=x.leaving != x.rate)
        for x in arrows
    ]
    lines = _foreign_drivers(names, lines)
    alt = " ".join(
        _in_words(a, formula_text(b.rate), words) for a, b in zip(lines, arrows, strict=True)
    )
    return _figure(model, words, lines, alt or "Nothing flows.", notes)


def _instead(reason: str) -> html.P:
    return html.P(
        f"This model has no compartment diagram: {reason}.", className="source compartments"
    )
