"""What was understood of a file, its open questions, and the controls that correct it.

A control has the reader's option in `data-option`, and its answer as JSON:
assets/js/data/reading.js binds them. A file's text is only ever a component's text.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from epilag.data import Preview, Question
from layouts.common.view_state import Parts
from layouts.common.widgets import attributes, icon, notices
from layouts.views.data.error_wording import for_page

_WORDS: dict[str, dict[Any, str]] = {
    "time_format": {
        "dmy": "Day, month, year",
        "mdy": "Month, day, year",
        "ymd": "Year, month, day",
        "iso-weeks": "Weeks from Monday (ISO)",
        "cdc-weeks": "Weeks from Sunday (CDC)",
        "months": "Months",
        "serial": "A spreadsheet's date numbers",
        "numbers": "Plain numbers",
    },
    "decimal": {".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5"},
    "repeats": {
        "count": "Count the rows",
        "sum": "Add them up",
        "first": "Keep the first",
        "last": "Keep the last",
    },
    "separator": {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Space"},
    "header_row": {0: "None"} | {row: f"Row {row}" for row in range(1, 31)},
    "encoding": {
        "utf-8": "UTF-8",
        "utf-16": "UTF-16",
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "gb18030": "Chinese, simplified",
        "big5": "Chinese, traditional",
        "cp932": "Japanese",
        "cp949": "Korean",
    },
}
_MAX_BUTTONS = 6
_MAX_COLUMNS_OFFERED = 500
_MAX_MARKS = 20
_MAX_TEXT_LENGTH = 80


def _short(text: str) -> str:
    return text if len(text) <= _MAX_TEXT_LENGTH else f"{text[:_MAX_TEXT_LENGTH]}…"


def _words(option: str, answer: Any) -> str:
    return _WORDS.get(option, {}).get(answer) or _short(str(answer)) or "(empty)"


def _marks(marks: Iterable[Any]) -> str:
    return ", ".join(f"“{_short(str(each))}”" for each in marks)


def _answer(children: Any, option: str, answer: Any, **more: Any) -> html.Button:
    return html.Button(
        children,
        className="button",
        disable_n_clicks=True,
        **attributes(data_option=option, data_answer=json.dumps(answer), **more),
    )


def _question(asked: Question, text: str, options: Mapping[str, Any]) -> html.Fieldset:
    option, choices, column = asked.option, asked.choices, asked.column
    controls: list[Any]
    if option in ("missing", "zero"):
        marks = choices[:_MAX_MARKS]
        shown = _marks(marks)
        label = f"Yes, leave out {shown}" if option == "missing" else f"Yes, read {shown} as 0"
        controls = [_answer(label, option, [*options.get(option, []), *marks])]
    elif len(choices) <= _MAX_BUTTONS:
        controls = [_answer(_words(option, c), option, c, data_column=column) for c in choices]
    else:
        # Arrow keys change a list's value, so a list alone must not count as an answer.
        entries = [html.Option(_words(option, each), value=json.dumps(each)) for each in choices]
        controls = [
            html.Select(
                [html.Option("Choose…", value=""), *entries],
                disable_n_clicks=True,
                **attributes(aria_label=text, data_chosen=""),
            ),
            _answer("Use this", option, None, data_column=column, data_from_list=""),
        ]
    if option == "repeats" and choices[0] == "sum":
        controls.append(html.Small("Add them up only if no row is a total of the others."))
    return html.Fieldset([html.Legend(text), html.Div(controls)], className="asked")


def _questions(seen: Preview, options: Mapping[str, Any]) -> list[Any]:
    if not seen.questions:
        return [html.P(for_page(seen.error), className="notice refusal")] if seen.error else []
    problem = seen.questions[0].problem
    if len(seen.questions) == 1:
        return [
            _question(each, f"{problem} {each.text}".lstrip(), options) for each in seen.questions
        ]
    lead = html.P(f"{problem} Answer one of these.")
    return [lead, *(_question(each, each.text, options) for each in seen.questions)]


def _offers(seen: Preview, options: Mapping[str, Any]) -> list[Any]:
    if seen.error:
        return []
    offers: list[Any] = [_question(each, each.text, options) for each in seen.offers]
    if filters := [_question(each, each.text, options) for each in seen.filters]:
        offers.append(html.Details([html.Summary("Count only some rows"), *filters]))
    return offers


def _corrections(seen: Preview, options: Mapping[str, Any]) -> list[Any]:
    columns = [] if seen.dates_as_columns else seen.columns[:_MAX_COLUMNS_OFFERED]
    offered: dict[str, tuple[str, Any]] = {
        "sheet": ("Sheet", seen.sheets),
        "time": ("Column of times", columns),
        "column": ("Column of counts", columns),
        "time_format": ("Format of the times", _WORDS["time_format"]),
        "decimal": ("Decimal mark", _WORDS["decimal"]),
        "header_row": ("Header row", _WORDS["header_row"]),
        "separator": ("Separator", () if seen.sheets else _WORDS["separator"]),
        "encoding": ("Encoding", () if seen.sheets else _WORDS["encoding"]),
    }
    if options.get("repeats") == "count":
        del offered["column"]
    controls: list[Any] = []
    for option, (label, choices) in offered.items():
        chosen, found = options.get(option), seen.understood.get(option)
        if not choices and chosen is None:
            continue
        is_found = chosen is None and found is not None
        automatic = f"{_words(option, found)} (automatic)" if is_found else "Automatic"
        answers = dict.fromkeys([*choices, *([] if chosen is None else [chosen])])
        entries = [html.Option(_words(option, each), value=json.dumps(each)) for each in answers]
        picker = html.Select(
            [html.Option(automatic, value="null"), *entries],
            id=f"option-{option}",
            disable_n_clicks=True,
            **attributes(data_option=option, data_chosen=json.dumps(chosen)),
        )
        controls.append(html.Div([html.Label(label, htmlFor=f"option-{option}"), picker]))
    marks = html.Span(**attributes(data_marks="; ".join(options.get("missing", []))))
    controls.append(html.Div([html.Label("Marks for missing", htmlFor="option-missing"), marks]))
    return controls


def _row_choices(options: Mapping[str, Any]) -> list[html.Button]:
    """Undoing one brings its question back."""
    made: list[tuple[str, str, str | None]] = [
        (f"{_short(column)}: {_words('where', value)}", "where", column)
        for column, value in options.get("where", {}).items()
    ]
    if "repeats" in options:
        made.append((_words("repeats", options["repeats"]), "repeats", None))
    if zeros := options.get("zero"):
        made.append((f"{_marks(zeros if isinstance(zeros, list) else [zeros])} is 0", "zero", None))
    return [
        _answer([text, icon("close")], option, None, data_column=column, aria_label=f"Undo {text}")
        for text, option, column in made
    ]


def _first_rows(seen: Preview, is_counted: bool) -> list[Any]:
    if not seen.first_rows:
        return []
    width = max(map(len, seen.first_rows))
    times = str(seen.understood.get("time"))
    roles = dict.fromkeys([times, *times.split(" + ")], "times")
    if not (seen.dates_as_columns or is_counted):
        roles[str(seen.understood.get("column"))] = "counts"
    names = seen.columns[:width]
    used = ["is-used" if name in roles else "" for name in names] + [""] * width
    head = [
        html.Th([html.Small(roles.get(name)), _short(name)], scope="col", className=mark)
        for name, mark in zip(names, used, strict=False)
    ]
    body = [
        html.Tr([html.Td(_short(c), className=mark) for c, mark in zip(row, used, strict=False)])
        for row in seen.first_rows
    ]
    return [_scrolling("The file's first rows", head, body)]


def _series_rows(seen: Preview) -> list[Any]:
    if not seen.times or not seen.values:
        return []
    rows = [
        (
            time if isinstance(time, str) else f"{time:.12g}",
            "missing" if value is None else f"{value:.12g}",
        )
        for time, value in zip(seen.times, seen.values, strict=True)
    ]
    rows = rows if len(rows) <= 8 else [*rows[:5], ("…", "…"), *rows[-2:]]
    first = {"dates": "Year-month-day", "weeks": "Week"}.get(seen.axis or "", "Time")
    head = [html.Th(text, scope="col") for text in (first, "Value")]
    return [_scrolling("Read as", head, [html.Tr(list(map(html.Td, row))) for row in rows])]


def _scrolling(title: str, head: list[html.Th], body: list[html.Tr]) -> html.Div:
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)])
    label = attributes(aria_label=title)
    return html.Div(
        [html.H3(title), html.Div(table, className="scrolls", tabIndex=0, role="group", **label)]
    )


def _skipped(seen: Preview) -> list[html.Details]:
    if not seen.skipped_count:
        return []
    items = [html.Li(f"Row {each.row} {each.reason}: {each.text}") for each in seen.skipped]
    if rest := seen.skipped_count - len(items):
        items.append(html.Li(f"and {rest:,} more"))
    title = f"{seen.skipped_count:,} row{'s' * (seen.skipped_count > 1)} skipped"
    return [html.Details([html.Summary(title), html.Ul(items)], open=len(items) <= 3)]


def reading_parts(seen: Preview, options: Mapping[str, Any]) -> Parts:
    """`options` are the user's answers so far."""
    doubts = [
        html.Div(_row_choices(options), className="row-choices"),
        *_questions(seen, options),
        *notices(map(for_page, seen.warnings)),
        *_offers(seen, options),
    ]
    preview = [
        html.Div(
            [*_first_rows(seen, options.get("repeats") == "count"), *_series_rows(seen)],
            className="samples",
        ),
        html.Div(_corrections(seen, options), className="corrections"),
        *(html.P(for_page(note)) for note in seen.notes),
        *_skipped(seen),
    ]
    return {"cases-doubts": {"children": doubts}, "cases-preview": {"children": preview}}
