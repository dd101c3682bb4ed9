"""Recognising a line list, which has one row for each case and no column of counts."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from statistics import fmean, pvariance

from epilag._errors import Advice, Message
from epilag.data._columns import TimeColumn, number_columns
from epilag.data._numbers import is_missing
from epilag.data._options import Options
from epilag.data._preview import OpenQuestions, Preview, listed, question, quoted
from epilag.data._table import Table
from epilag.data._time_formats import is_compact_date, plain, time_word, words_of

# These match a column's name, as plain words with a space between.
_COUNTS = re.compile(
    r".*\b(?:\w*cases|(?:new|case)?counts?|casos|casi|\w*falle|\w*faelle|fallzahl|anzahl\w*|aantal|antal+"
    r"|nb|nombre de|deaths|admissions|incidence|freq|frequency|obitos)\b.*|.*[例人]数"
    r"|n|cas|total|value|valor|valeur|wert|sum"
)
_LIKELY_COUNTS = re.compile(
    r"(?:(?:new|total|cum|cumulative|daily|weekly|n|num) )?"
    r"(?:confirmed|positives?|infected|infections|tests|hosp|hospitali[sz]ations|notifications)"
)
_ID = re.compile(
    r"(?:\w+ )*(?:id|uid|uuid|identifier)|id \w+|(?:case|patient|record|person|subject|object)id"
    r"|(?:case|patient|record|person|row|serial|caso|fall)(?: ?(?:no|nr|num|number|code))?"
    r"|no|nr|s ?no|sl no|index|nu notific|编号|序号"
)
_AGE = re.compile(
    r"(?:(?:patient|nu) )?(?:age|edad|idade|alter|eta|leeftijd|alder|wiek|возраст|年龄|年齢|나이)"
    r"(?: (?:in|at|en|em|years?|yrs?|months|onset|diagnosis|anos|n))*"
)
_PERSON = re.compile(
    r"(?:(?:patient|cs) )?(?:sex[eo]?|gender|genero|geschlecht|sesso|geslacht|пол|性[别別]|성별)"
    r"|outcome|occupation|(?:first|last|sur|patient) ?name|dob|.*\bbirth\b.*"
)
_MEASURES = re.compile(
    r"(?:lat|latitude|lon|long|lng|longitude|zip|postcode|fips|weight|height|bmi|temp|temperature)"
    r"(?: (?:kg|cm|c|f))?|(?:\w+ )+code"
)
_ROWS_JUDGED = 5000
_COLUMNS_JUDGED = 200
_MAX_FILTERS = 6
_MAX_FILTER_VALUES = 500


@dataclass(frozen=True)
class LineList:
    reason: str
    traits: list[int]  # numbers about one person, which are no counts
    others: list[int]  # numbers that might be counts after all


def _named(table: Table, pattern: re.Pattern[str]) -> list[int]:
    names = (" ".join(words_of(name)) for name in table.names[:_COLUMNS_JUDGED])
    return [n for n, name in enumerate(names) if pattern.fullmatch(plain(name))]


def _count_columns(table: Table, columns: Iterable[int]) -> list[int]:
    # In a line list, 'confirmed' is yes or no.
    likely = [n for n in _named(table, _LIKELY_COUNTS) if len(set(table.samples[n])) > 3]
    return sorted({*_named(table, _COUNTS), *likely}.intersection(columns) - {*_named(table, _ID)})


def ids_beside_counts(table: Table, time: TimeColumn, options: Options) -> list[int]:
    """Columns that only number the rows of a table of counts."""
    numbers = number_columns(table, time, options)
    ids = [n for n in _named(table, _ID) if n in numbers and _is_serial(table, n)]
    return ids if _count_columns(table, numbers) else []


def line_list(table: Table, time: TimeColumn) -> LineList | None:
    """What makes the table look like one, if it does."""
    numbers = number_columns(table, time, Options())
    if _count_columns(table, numbers or range(len(table.names))):
        return None
    rows = table.body[:_ROWS_JUDGED]
    ages = [n for n in _named(table, _AGE) if n in numbers]
    personal = [n for n in _named(table, _AGE) + _named(table, _PERSON) if n not in time.columns]
    ids = [
        n
        for n in _named(table, _ID)
        # 'Case' may head the counts, and 'ID' or 'NO' a country's.
        if _is_distinct([row.at(n) for row in rows])
        and (
            n not in numbers
            or personal
            or (len(words_of(table.names[n])) > 1 or _is_serial(table, n))
        )
    ]
    traits = {*ids, *personal, *_named(table, _MEASURES)}
    traits.update(n for n in numbers if _holds_times(table, n))
    others = [n for n in numbers if n not in traits]
    if others and not (
        personal and _is_irregular(table, time, personal, others, bool(ids or ages))
    ):
        return None
    if numbers and not (ids or personal):
        return None
    if signs := [table.names[n] for n in sorted({*ids, *personal})]:
        reason = f"Each row seems to be one case, as the table has {listed(signs)}."
    else:
        reason = "No column holds counts, so each row may be one case."
    return LineList(reason, [n for n in numbers if n in traits], others)


def _is_irregular(
    table: Table, time: TimeColumn, personal: list[int], numbers: list[int], is_likely: bool
) -> bool:
    """A table of counts has one row for each time and group, and much the same groups each time."""
    sizes = Counter(map(time.cell, table.body)).values()
    if fmean(sizes) >= 2 and len(sizes) > 2 and pvariance(sizes) < 0.3 * fmean(sizes):
        return False
    rows = table.body[:_ROWS_JUDGED]
    labels = [
        n
        for n in range(min(len(table.names), _COLUMNS_JUDGED))
        if n not in numbers and not _is_distinct([row.at(n) for row in rows])
    ]
    groups = {(time.cell(row), *map(row.at, labels + personal)) for row in rows}
    if len(groups) < 0.9 * len(rows):
        return True
    present = {(time.cell(row), tuple(map(row.at, personal))) for row in rows}
    possible = prod(len(set(side)) for side in zip(*present, strict=True))
    return is_likely and len(present) < 0.6 * possible


def _is_distinct(cells: list[str]) -> bool:
    known = [cell for cell in cells if not is_missing(cell)]
    return len(set(known)) >= 0.9 * len(known) > 0


def _is_serial(table: Table, column: int) -> bool:
    cells = [row.at(column) for row in table.body[:_ROWS_JUDGED]]
    numbers = {int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20}
    return len(numbers) == len(cells) > 2 and max(numbers) - min(numbers) < 1.2 * len(numbers)


def _holds_times(table: Table, column: int) -> bool:
    return bool(time_word(table.names[column])) or all(map(is_compact_date, table.samples[column]))


def check_rows_are_counts(table: Table, time: TimeColumn, options: Options, seen: Preview) -> None:
    """Stop a line list from being read as counts unawares. The user's own choice stands."""
    found = line_list(table, time)
    if found is None:
        return
    advice = Advice("repeats", "fill", "Pass repeats='count' to count the rows")
    chosen = table.matches(options.column) if options.column else []
    if options.repeats is None and options.column is None:
        raise _how_to_count(found, table, Message(f"{found.reason} ", advice, "."))
    if options.repeats is None and not set(chosen) & set(found.traits):
        seen.line_list = found.reason  # for the question about repeats, if it comes to that
    elif found.traits or found.others:
        seen.line_list = found.reason
        seen.warnings.append(
            Message(f"{found.reason} If so, its numbers are no counts. ", advice, ".")
        )
        seen.offers.append(question("repeats", "Is each row one case?", ["count"]))


def _how_to_count(found: LineList, table: Table, message: Message) -> OpenQuestions:
    questions = [question("repeats", "Should the rows be counted?", ["count"], None, found.reason)]
    if names := [table.names[n] for n in found.others]:
        text = "Or does a column hold the counts?"
        questions.append(question("column", text, names, None, found.reason))
        advice = Advice("column", "pick", "pass column= one of")
        message = Message(message, " If a column does hold counts, ", advice, f" {listed(names)}.")
    return OpenQuestions(message, questions)


def check_rows_are_cases(table: Table, time: TimeColumn, options: Options, seen: Preview) -> None:
    """Before rows are counted: warn of counts that go unused, and offer to count only some rows."""
    numbers = number_columns(table, time, options)
    counts = [n for n in _count_columns(table, numbers) if set(table.samples[n]) != {"1"}]
    if counts:
        seen.warnings.append(
            Message(
                f"Each row was counted as one case, but {quoted(table.names[counts[0]])} seems to "
                "hold counts. To use those, ",
                Advice("repeats", "clear", "leave repeats= out"),
                ".",
            )
        )
    for n in _named(table, _ID)[:1]:
        ids = Counter(row.at(n) for row in table.body if not is_missing(row.at(n)))
        again = [name for name, rows in ids.items() if rows > 1]
        if again and 2 * len(ids) > len(table.body):
            seen.warnings.append(
                f"Under {quoted(table.names[n])}, more than one row has {listed(again)}. Each row "
                "was counted, so remove any that repeat a case."
            )
    taken = {*numbers, *time.columns, *(table.index(name, "where") for name in options.where)}
    labels = [
        n
        for n, cells in enumerate(table.samples)
        if n not in taken and 1 < len(set(cells)) <= len(cells) / 2 and not table.holds_dates(n)
    ]
    for n in labels[:_MAX_FILTERS]:
        values = sorted({row.at(n) for row in table.body})
        if len(values) <= _MAX_FILTER_VALUES:
            name = table.names[n]
            seen.filters.append(question("where", f"Which {name} is wanted?", values, name))
