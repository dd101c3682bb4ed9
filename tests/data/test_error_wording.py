"""One message, in Python's words and in the page's."""

import ast
import copy
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import epilag
from epilag._errors import Advice, Message, ValueName
from epilag.data import preview
from epilag.data._preview import ask
from layouts.views.data.error_wording import for_page

ENGINE = Path(epilag.__file__).parent
DAYS = "day,n\n1,5\n2,6\n3,9"
LINE = epilag.parse("""
equations = "x' = a*limit"
[states]
x = { initial = 10, min = 0, max = 100 }
[parameters]
a = { value = 1, label = "Growth" }
limit = { value = 1, label = "Ceiling" }
mu = { value = 1, nonnegative = true }
""")
RISING = pd.Series([10, 13, 13, 17, 17, 21, 21, 25, 27, 27])
LEVELS = {"kind": "prevalence", "observe": "x", "starts": 1}


def nodes_in(folder):
    for path in folder.rglob("*.py"):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def calls_to(name, nodes):
    return [x for x in nodes if isinstance(x, ast.Call) and getattr(x.func, "id", "") == name]


def test_every_option_that_the_engine_can_name_has_page_wording():
    nodes = list(nodes_in(ENGINE))
    asked = {x.args[0].value for x in calls_to("ask", nodes) if isinstance(x.args[0], ast.Constant)}
    named = {
        (option, call.args[1].value)
        for call in calls_to("Advice", nodes)
        for option in ([call.args[0].value] if isinstance(call.args[0], ast.Constant) else asked)
    }
    assert len(named) > 20
    for option, action in named:
        assert re.fullmatch("[^=_]+", for_page(Message(Advice(option, action, f"{option}="))))


def test_the_reader_gives_no_advice_on_an_option_as_plain_text():
    nodes = list(nodes_in(ENGINE / "data"))
    marked = {id(x) for call in calls_to("Advice", nodes) for x in ast.walk(call)}
    texts = [str(x.value) for x in nodes if isinstance(x, ast.Constant) and id(x) not in marked]
    assert [text for text in texts if re.search(r"\b[Pp]ass [\w ]+=", text)] == []


@pytest.mark.parametrize(
    ("text", "options", "python", "page"),
    [
        (DAYS, {"time": "day", "column": "day"}, "Pass another column=.",
         "Choose another column of counts."),
        (DAYS, {"header_row": 9}, "Pass another header_row=.", "Choose another header row."),
        (DAYS, {"time_format": "dmy"},
         "time_format='dmy'. Leave that option out, or add the year to the file.",
         "the chosen format. Set the format back to automatic, or add the year to the file."),
        (DAYS, {"where": {"x": 1}}, "In where=, use one of: day, n.", "Choose one of: day, n."),
        (DAYS, {"missing": [5, 6, 9]}, "Pass another column= or where=.",
         "Choose another column of counts or other rows."),
        ("words", {}, "pass separator=.", "choose the separator."),
        ("day,cases\n1,5\n2,6\nday,deaths\n3,1\n4,0", {},
         "pass header_row=4 to read the lower one.",
         "choose 4 as the header row to read the lower one."),
        ("day,a,b\n1,2,3\n2,4,5", {}, "Pass column= one of 'a', 'b'.",
         "Choose the column of counts from 'a', 'b'."),
        ("day,n\n1,5\n2,-999\n3,6", {}, "pass it in missing=.",
         "enter it under “Marks for missing”."),
    ],
)  # fmt: skip
def test_the_readers_advice_differs_only_where_it_names_an_option(text, options, python, page):
    seen = preview(text, **options)
    message = seen.error or seen.warnings[0]
    assert message.endswith(python)
    assert for_page(message) == message.removesuffix(python) + page


@pytest.mark.parametrize(
    ("change", "page"),
    [
        ({"cases": RISING / 4}, "For rates and averages, choose least squares."),
        ({"cases": 40 - RISING, "kind": "cumulative"}, "Check what the values are."),
        ({"cases": RISING[[0, 1, 3, 5, 9]], "kind": "new"}, "count, or load running totals."),
        ({"free": []}, "Choose from 1 to 20 values to fit."),
        ({"free": {"a": (2, 1)}}, "of “Growth” (a) must be below its upper bound."),
        ({"free": {"mu": (-1, 1)}}, "μ cannot be negative. Use 0 or more, not -1."),
    ],
)
def test_a_fits_errors_name_controls_and_labels(change, page):
    with pytest.raises(epilag.InputError) as caught:
        epilag.fit(LINE, **{"cases": RISING, "free": ["a"], **LEVELS, **change})
    assert for_page(caught.value.problem_with_parts, LINE).endswith(page)


def test_a_value_is_named_by_its_label_and_an_english_word_is_not():
    result = epilag.fit(LINE, RISING, {"a": (0, 1.5)}, compare=["limit"], **LEVELS)
    result = pickle.loads(pickle.dumps(result))
    assert {type(result.warnings[0]), type(result.comparisons[0].message)} == {str}
    assert for_page(result.warnings_with_parts[0], LINE).startswith(
        "The estimate of “Growth” (a) sits on"
    )
    assert for_page(result.comparisons[0].message_with_parts, LINE).startswith(
        "With “Ceiling” (limit) at"
    )
    message = Message("Set a limit on ", ValueName("limit"), " and ", ValueName("the scale"))
    assert for_page(message, LINE) == "Set a limit on “Ceiling” (limit) and the scale"


@pytest.mark.parametrize("name", ["date_format=", "pass column=", "Check kind=", "{value} mu"])
def test_a_users_own_words_stay_as_they_are(name):
    error = preview(f"{name},n\n1,5\n2,6", time=name, column=name).error
    assert for_page(error, LINE) == f"{name!r} holds the time. Choose another column of counts."


def test_errors_keep_their_parts_when_pickled_or_copied():
    question = ask("sheet", "Which?", ["A"])
    for error in (question, epilag.InputError(question.problem_with_parts, 2, 3)):
        for other in (pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
            assert (type(other), str(other), vars(other)) == (type(error), str(error), vars(error))
            assert for_page(other.problem_with_parts) == "Which? Choose the sheet from 'A'."
