import re

import plotly.graph_objects as go
import pytest
from dash import html

import epilag
from callbacks.compute import cache
from callbacks.handlers import handle_live, handle_panel
from callbacks.state.url import read_address
from epilag.equations import catalogue
from epilag.studies import load_paper, papers
from layouts.views.worksheet import polynomial
from tests.support.components import components, figures, links, opened, paper_body, text
from tests.support.diagrams import pictures, words_in


def rows(tree):
    return [[text(cell) for cell in c.children] for c in components(tree) if type(c) is html.Tr]


@pytest.mark.parametrize("name", papers())
def test_a_paper_brings_its_model_and_shows_its_question_and_diagram(name):
    paper, reply = load_paper(name), opened(f"?_paper={name}")
    assert reply["model"] == paper.models[0]
    assert f"_paper={name}&_section=about" in reply["address"]
    body = paper_body(reply["address"])
    assert paper.question in text(body)
    assert "machine-extracted text" in text(body)
    (figure,) = (each for each in components(body) if isinstance(each, html.Figure))
    shown = " ".join(words_in(pictures(figure)[0]))
    assert all(
        shown.count(x.label) >= sum(y.label == x.label for y in paper.flows) for x in paper.flows
    )
    assert all(label in shown for label in paper.compartments.values())


@pytest.mark.parametrize("name", papers())
def test_every_figure_draws_and_each_scenario_opens_in_explore(name):
    for number, figure in enumerate(load_paper(name).figures, start=1):
        body = paper_body(f"?_paper={name}&_section=figures&_figure={number}")
        plots = [go.Figure(each) for each in figures(body)]  # raises on a misspelt property
        assert len(plots) == (1 if figure.comparison else len(figure.scenarios))
        assert all(plot.data for plot in plots)
        assert ("†" in text(body)) == any(each.assumed for each in figure.scenarios)
        for scenario, (_, address) in zip(figure.scenarios, links(body), strict=True):
            view, problems = read_address(address)
            assert (view.model, view.t_end, problems) == (scenario.model, scenario.t_end, [])
            assert view.settings["_view"] == "explore"


def test_a_scenario_table_has_what_differs_and_the_outcome():
    head, slow, _, _, short, _ = rows(paper_body("?_paper=li-2020&_section=figures&_figure=8"))
    days = head.index("Days until below 0.0001")
    assert (slow[1:3], short[1:3]) == (["7†", "48"], ["2", "12"])
    assert [float(slow[days]), float(short[days])] == pytest.approx([91.3, 35.6], abs=0.06)


@pytest.mark.parametrize("name", papers())
def test_every_claim_is_shown_with_each_of_its_checks(name):
    body = paper_body(f"?_paper={name}&_section=claims")
    assert not re.search("[-−]almost", text(body))
    assert text(body[0].children[1]) == load_paper(name).differences != ""
    cards = {each.id: each for each in components(body) if isinstance(each, html.Section)}
    for claim in load_paper(name).claims:
        card = cards[f"claim-{claim.id}"]
        assert claim.where in text(card)
        assert claim.statement in text(card)
        for check, row, (_, address) in zip(claim.checks, rows(card)[1:], links(card), strict=True):
            _, printed, computed, verdict = row
            assert printed == check.printed or not check.printed
            assert computed != "—"
            is_judged = bool(check.printed or check.printed_formula)
            assert verdict in (("Agrees", "Differs") if is_judged else ("For context",))
            view, problems = read_address(address)
            assert (view.model, problems) == (check.scenario.model, [])


def test_one_claim_can_be_linked_to():
    body = paper_body("?_paper=zuo-2015&_section=claims&_claim=hopf")
    assert [row[1:] for row in rows(body)[1:]] == [
        ["30.12", "52.771", "Differs"],  # DDE-BIFTOOL: 52.770959
        ["unstable", "stable", "Differs"],
        ["unstable", "stable", "Differs"],
    ]
    assert "Show all 4 claims" in text(body)
    assert "†" not in text(body)  # the start is assumed, but these checks do not use it
    assert "S(0) = 8†" in text(
        paper_body("?_paper=wang-2013&_section=claims&_claim=below-threshold")
    )


def test_only_the_open_section_is_computed(monkeypatch):
    cache._cache.clear()
    for name in ("check_claim", "outcomes", "worksheet.worksheet"):
        monkeypatch.setattr(
            f"callbacks.views.papers.{name}", lambda *_, **__: pytest.fail("computed too early")
        )
    paper_body("?_paper=li-2020")
    opened("?_paper=li-2020&_section=claims")  # its panel has not been asked for yet


def test_the_sliders_redraw_the_worksheet_and_no_other_section():
    def keys(section):
        addresses = (f"sism?_view=papers&_section={section}&tau={tau}" for tau in (1, 2))
        return {opened(each)["panels"]["paper"]["key"] for each in addresses}

    assert (len(keys("worksheet")), len(keys("claims"))) == (2, 1)


def test_the_worksheet_covers_the_four_cases_with_the_engines_critical_delays():
    body = paper_body("sism?_view=papers&_section=worksheet&tau=110&h=100")
    steps = {text(c.children[0].children[1]): c for c in body if isinstance(c, html.Section)}
    assert r"a_1 a_2 - a_3 = -1.42565\times 10^{-5} < 0" in text(steps["Case I: no delay"])
    assert r"\Omega = (0,\ 0.0776934)" in text(body)
    for heading, name, held, end in [
        ("Case II: “Media lag” (h) grows, with τ = 0", "h", {"tau": 0}, 400),
        ("Case III: “Incubation” (τ) grows, with h = 0", "tau", {"h": 0}, 250),
        ("Case IV: “Incubation” (τ) grows, with h = 100", "tau", {"h": 100}, 250),
        ("Case IV: “Media lag” (h) grows, with τ = 110", "h", {"tau": 110}, 400),
    ]:
        lines = [row[1:] for row in rows(steps[heading]) if row[0].startswith(("First", "Later"))]
        delays = "; ".join(cell for line in lines for cell in line if cell != "—").split("; ")
        crossings = epilag.crossings(epilag.load("sism").with_values(held), name, 0, end)
        listed = sorted(delay for delay in map(float, delays) if delay <= end)
        assert listed == pytest.approx([each.value for each in crossings], rel=1e-5)


@pytest.mark.parametrize("name", catalogue())
def test_the_worksheet_opens_for_every_model_and_says_where_the_method_fails(name):
    words = text(paper_body(f"{name}?_view=papers&_section=worksheet"))
    assert "Case I: no delay" in words
    assert ("Case II" in words) == (name not in ("h7n9", "sir-growth", "sir-kaddar"))
    assert ("wrong critical delays" in words) == (name in ("sir-growth", "sir-kaddar"))


def test_stability_fills_the_worksheet_on_request_as_an_old_link_does():
    def sheet(query):
        reply = opened(f"awareness?_view=stability&{query}")
        parts = handle_panel("worksheet", {"model": "awareness", "fields": reply["fields"]})[
            "parts"
        ]
        return text(parts["worksheet"]["children"]), reply["panels"]["worksheet"]["key"]

    assert sheet("tau=1") == ("", sheet("tau=2")[1])
    words, key = sheet("tau=1&_worksheet=open")
    assert words == text(paper_body("awareness?_view=papers&_section=worksheet&tau=1"))
    assert key != sheet("tau=2&_worksheet=open")[1]


def test_a_model_without_a_paper_is_offered_the_papers_and_the_worksheet():
    words = text(paper_body("outbreak?_view=papers"))
    assert words.startswith("None of these papers")
    assert words.endswith("the worksheet at the foot of Stability.")


def test_the_second_example_of_li_has_a_printed_equilibrium_that_is_none():
    """As the line above its claims says."""
    printed = epilag.load("sism").with_values({"I": 0.013, "S2": 0.487, "M": 0.13})
    rise = epilag.simulate(printed, 0.01)(0.01)[0] - 0.013
    assert rise / 0.01 == pytest.approx((0.5 * 0.5 - 0.205) * 0.013, rel=0.05)


def test_a_worksheet_without_an_equilibrium_says_so():
    body = paper_body("sir-saturated?_view=papers&_section=worksheet&mu1=0&mu3=0")
    assert "No equilibrium" in text(body)


def test_polynomials_read_as_on_paper():
    assert polynomial([1, 0, -1, 2e-7], "s") == r"s^{3} - s + 2\times 10^{-7}"
    assert polynomial([0, -0.5, 1], "z") == r"- 0.5\,z + 1"
    assert polynomial([0, 0], "s") == "0"


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("?_paper=zuo-2016", "Did you mean 'zuo-2015'?"),
        ("sism?_paper=zuo-2015", "is about another model"),
        ("?_paper=zuo-2015&_figure=0", "Use a whole number from 1"),
        ("?_paper=zuo-2015&_section=proofs", "Choose from: about, figures"),
    ],
)
def test_a_damaged_link_to_a_paper_gets_a_message(address, message):
    assert message in text(handle_live({"address": address})["parts"]["problems"]["children"])


def test_a_figure_that_the_paper_lacks_gets_a_message():
    assert "has 3 figures" in text(paper_body("?_paper=chen-2015&_section=figures&_figure=9"))
