import re

import pytest
from plotly.io.json import to_json_plotly

import epilag
from callbacks.views.registry import PERIODIC_TABS, TABS
from epilag.equations import catalogue, templates
from layouts.common.explanations import EXPLANATIONS
from layouts.page.question import question


@pytest.mark.parametrize("tab", [*TABS.values(), *PERIODIC_TABS.values()], ids=lambda x: x.title)
def test_every_card_has_an_explanation(tab):
    body = to_json_plotly(tab.body(epilag.load("sism")))
    assert set(re.findall(r'"card card-([a-z-]+)', body)) <= set(EXPLANATIONS)


def test_every_bundled_model_asks_its_own_question_and_any_other_gets_one():
    for source in (*catalogue(), *templates().values()):
        assert epilag.load(source).description.question.endswith("?"), source
    assert question(epilag.parse("x' = 1 - x")) == "Does this system settle, or make waves?"


@pytest.mark.parametrize("rate", ["b*I*(1 - I) - g*I", "β I (1 − I) − γ I"])
def test_comments_name_a_typed_model_and_its_question(rate):
    model = epilag.parse(f'# Title: Flu, "B"\n# question: If b = 2, g = 1; then?\nI\' = {rate}')
    assert (model.description.title, question(model)) == ('Flu, "B"', "If b = 2, g = 1; then?")
