import pytest

from callbacks.handlers import handle_live
from callbacks.state.model_codec import packed
from epilag.equations import draft
from tests.support.large_models import mixing_groups
from tests.support.nonsmooth_models import MEDIA_THRESHOLD
from tests.support.typed_models import SEIR_IN_PEOPLE

BISTABLE = "I' = b*(1 + a*I)*(1 - I)*I - I; b = 0.8, a = 5; I(0) = 0.3; infected: I"


def follows_drag(request):
    return handle_live(request)["panels"]["chart"]["followsDrag"]


@pytest.mark.parametrize("name", ["sism", "awareness", "h7n9"])
def test_exact_and_general_charts_of_the_catalogue_follow(name):
    assert follows_drag({"model": name})


@pytest.mark.parametrize(
    ("text", "follows"),
    [
        (SEIR_IN_PEOPLE, True),
        (BISTABLE, False),
        (MEDIA_THRESHOLD, False),
        (mixing_groups(5), False),
    ],
    ids=["plain", "runs decide", "a threshold", "many states"],
)
def test_a_typed_model_follows_unless_its_chart_must_be_slow(text, follows):
    assert follows_drag({"model": "own", "code": packed(draft(text).text)}) == follows
