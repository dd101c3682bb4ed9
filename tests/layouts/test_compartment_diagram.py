from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from dash import html

import epilag
from epilag.equations import draft, flow_chart, named_models, parse_formula, templates
from epilag.plotting import DARK, LIGHT
from epilag.studies import load_paper
from layouts.page import compartment_diagram
from layouts.page.compartment_diagram import model_diagram, paper_diagram
from layouts.page.diagram import labels
from layouts.page.diagram.routes import Area
from tests.support.components import components, opened, text
from tests.support.diagrams import pictures, words_in
from tests.support.textbook_models import TEXTBOOK, chain, groups

FILES = named_models() | templates()
TYPED = TEXTBOOK | {"50 states": chain(50)}


def boxes_in(svg):
    sizes = (
        [float(x.get(k)) for k in ("x", "y", "width", "height")] for x in svg.findall("{*}rect")
    )
    return [Area(x, y, x + width, y + height) for x, y, width, height in sizes]


def lines_in(svg, kind):
    found = (x.get("points").split() for x in svg.findall("{*}polyline") if x.get("class") == kind)
    return [[tuple(map(float, point.split(","))) for point in each] for each in found]


@pytest.mark.parametrize("name", [*FILES, *TYPED])
def test_each_arrow_joins_its_boxes_and_nothing_is_covered(name, monkeypatch):
    model = epilag.load(FILES[name]) if name in FILES else draft(TYPED[name][0]).model
    drawn, layouts = compartment_diagram.drawn, []
    monkeypatch.setattr(
        compartment_diagram, "drawn", lambda *x: layouts.append(drawn(*x)) or layouts[-1]
    )
    chart, figure = flow_chart(model.description), model_diagram(model)
    assert [each.clashes for each in layouts] in ([0], [0, 0])
    assert "too many" not in text(figure)
    wide, narrow, *_ = pictures(figure)
    assert int(wide.get("width")) <= 1050
    assert 0.8 * int(narrow.get("width")) <= 344  # it then fits a phone without scrolling
    for svg in (wide, narrow):
        boxes = dict(zip(chart.compartments, boxes_in(svg), strict=True))
        assert not any(a.meets(b) for a, b in combinations(boxes.values(), 2))

        def touched(point, boxes=boxes):
            return "".join(x for x, box in boxes.items() if box.distance(*point) <= 1)

        solid = lines_in(svg, "flow")
        shown = [(touched(each[0]), touched(each[-1])) for each in solid]
        made = [("", touched(each[-1])) for each in lines_in(svg, "influence")]
        shown += [each for each in made if each[1]]
        assert sorted(shown) == sorted((each.source, each.target) for each in chart.arrows)
        pieces = [Area.between(*piece) for each in solid for piece in pairwise(each)]
        assert not any(x.meets(box.grown(-5, -5)) for x in pieces for box in boxes.values())


def test_the_card_has_the_diagram_in_both_themes_and_in_words():
    about = opened("sism")["parts"]["about"]["children"]
    (figure,) = (each for each in components(about) if isinstance(each, html.Figure))
    styles = [each.find("{*}style").text for each in pictures(figure)]
    assert [LIGHT.text in x for x in styles] == [True, True, False, False]
    assert [DARK.text in x for x in styles] == [False, False, True, True]
    assert "ξS1M(t − h)" in words_in(pictures(figure)[0])
    image = next(each for each in components(figure) if isinstance(each, html.Img))
    assert "From Unaware to Aware: xi*S1*M(t - h), driven by Media coverage." in image.alt
    assert "S1 is the rest of a fixed total" in text(figure)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (
            "x' = y; y' = -x",
            "its flows cannot be derived, because y loses x even when it is empty.",
        ),
        ("x' = -r*x; every 2: x = x + 1", "The jumps in x are not drawn."),
        (groups(6)[0], "The influences between compartments are too many to draw."),
        (
            "; ".join(f"I{k}' = b{k}*S" for k in range(40))
            + "; S' = "
            + "".join(f" - b{k}*S" for k in range(40)),
            "its 40 flows are too tangled to draw.",
        ),
    ],
    ids=["no flows", "jumps", "influences", "a star"],
)
def test_what_is_not_drawn_is_said(typed, words):
    assert words in text(model_diagram(draft(typed).model))


def test_labels_stay_text():
    paper = load_paper("wang-2013")
    paper = replace(
        paper,
        flows=(replace(paper.flows[0], label="<a> & b\x01"),),
        compartments=paper.compartments | {"S": "</text>\x02"},
    )
    shown = words_in(pictures(paper_diagram(paper, epilag.load("sir-growth")))[0])
    assert {"<a> & b ", "</text>"} <= {*shown}


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("beta*S*I/N", "βSI/N"),
        ("a/b*c", "a/b·c"),
        ("a/(b*c)", "a/(bc)"),
        ("x*2", "x·2"),
        ("a - (b - c)", "a − (b − c)"),
        ("(a + b)^2*new", "(a + b)2·new"),
        ("exp(-mu_h*tau)", "exp(−μhτ)"),
        ("x^(a_1 + 1)", "x^(a1 + 1)"),
    ],
)
def test_a_rate_has_one_reading(formula, shown):
    runs = labels.formula(parse_formula(formula, "").tree)
    assert "".join(each.text for each in runs).replace("\u2009", "") == shown
