"""Entries to one value for each time, oldest first."""

import math
from collections import Counter
from itertools import pairwise

from epilag._errors import Advice, InputError, Message
from epilag.data._entries import Entries
from epilag.data._numbers import decimal_mark, is_missing, number
from epilag.data._options import Options
from epilag.data._preview import OpenQuestions, Preview, ask, listed, question, quoted
from epilag.data._table import Table

_MAX_LABELS_OFFERED = 6


def fill_series(table: Table, entries: Entries, options: Options, seen: Preview) -> None:
    if options.repeats is None:
        _refuse_repeats(table, entries)
    groups: dict[float, list[float]] = {}
    for entry, value in zip(entries.items, _values(entries, options, seen), strict=True):
        groups.setdefault(entry.time, []).append(value)
    times = _in_order(list(groups), entries, options, seen)
    if options.repeats == "sum":
        values = [sum(groups[time]) for time in times]
        _warn_of_totals(list(groups.values()), seen)
    else:
        values = [groups[time][-1 if options.repeats == "last" else 0] for time in times]
    if not any(map(math.isfinite, values)):
        raise InputError(
            Message(
                f"{quoted(entries.name)} holds no counts. ",
                Advice("column", "change", "Pass another column="),
                " or ",
                Advice("where", "change", "where="),
                ".",
            )
        )
    labels = [entries.times.label(time) for time in times]
    _warn_of_values(labels, values, options, seen)
    _note_gaps(labels, times, seen)
    seen.axis = entries.times.axis
    seen.times = labels if seen.axis == "dates" else times
    seen.values = [value if math.isfinite(value) else None for value in values]


def _refuse_repeats(table: Table, entries: Entries) -> None:
    time, count = Counter(entry.time for entry in entries.items).most_common(1)[0]
    if count == 1:
        return
    clashing = [entry.row for entry in entries.items if entry.time == time]
    differing = [n for n in entries.label_columns if len({row.at(n) for row in clashing}) > 1]
    labels = ([n for n in differing if not table.holds_numbers(n)] or differing)[
        :_MAX_LABELS_OFFERED
    ]
    text = (
        f"{count} rows share the time {entries.times.label(time)}, "
        f"among them rows {clashing[0].number} and {clashing[1].number}."
    )
    questions = [
        question(
            "where",
            f"Which {table.names[n]} is wanted?",
            dict.fromkeys(entry.row.at(n) for entry in entries.items),
            table.names[n],
            text,
        )
        for n in labels
    ]
    example = {each.column: next(filter(None, each.choices)) for each in questions}
    choose = f"Choose rows with where=, by one or more of {example}. Or pass" if labels else "Pass"
    combine = "repeats='sum' (if none is a total of others), 'first' or 'last'"
    advice = Advice("repeats", "set", f"{choose} {combine}")
    questions.append(
        question("repeats", "How should they be combined?", ("sum", "first", "last"), problem=text)
    )
    raise OpenQuestions(Message(f"{text} ", advice, "."), questions)


def _values(entries: Entries, options: Options, seen: Preview) -> list[float]:
    marks = set(options.missing)
    cells = [entry.cell for entry in entries.items if entry.cell not in marks]
    decimal = options.decimal or decimal_mark(cells, entries.other_cells)
    seen.understood["decimal"] = decimal
    marked_numbers = {number(mark, ".") for mark in marks} - {None}
    values: list[float] = []
    unreadable: dict[str, int] = {}
    for entry in entries.items:
        value = None if entry.cell in marks else number(entry.cell, decimal)
        if value is None and entry.cell not in marks and not is_missing(entry.cell):
            unreadable.setdefault(entry.cell, entry.row.number)
        values.append(math.nan if value is None or value in marked_numbers else value)
    if unreadable:
        cell, row = next(iter(unreadable.items()))
        text = f"Row {row}: {quoted(cell)} is not a number with the decimal mark {decimal!r}."
        advice = Advice("missing", "set", f"pass missing=[{listed(list(unreadable))}]")
        raise OpenQuestions(
            Message(f"{text} Correct it, or ", advice, " to leave it out."),
            [question("missing", f"{text} Should it count as missing?", unreadable)],
        )
    if any(cell.endswith("%") for cell in cells):
        seen.warnings.append("The values are percentages, not counts: 5% was read as 5.")
    return values


def _in_order(times: list[float], entries: Entries, options: Options, seen: Preview) -> list[float]:
    ordered = sorted(times)
    if times != ordered and times[::-1] == ordered:
        seen.notes.append("The file has the newest first. The series has the oldest first.")
    elif times != ordered:
        if entries.times.axis != "dates" and options.time_format != "numbers":
            raise ask(
                "time_format",
                "The times go both up and down. If they start again with a new month or year, "
                "add a column for that. Are they plain numbers, to be sorted?",
                ["numbers"],
            )
        seen.warnings.append("The rows were not in order of time, and have been sorted.")
    return ordered


def _warn_of_totals(groups: list[list[float]], seen: Preview) -> None:
    """A total among its parts makes the sum a multiple of the largest value."""
    telling = [each for each in groups if len(each) > 2 and sum(each) > max(each) > 0]
    ratios = [sum(each) / max(each) for each in telling]
    if 2 * sum(min(abs(ratio - 2), abs(ratio - 4)) < 0.01 for ratio in ratios) > len(ratios):
        seen.warnings.append(
            Message(
                "One row of each time seems to be the total of the others, so the sum counts cases "
                "more than once. ",
                Advice("where", "set", "Choose that row with where="),
                ".",
            )
        )


def _warn_of_values(
    labels: list[str], values: list[float], options: Options, seen: Preview
) -> None:
    pairs = list(zip(labels, values, strict=True))
    if absent := [label for label, value in pairs if not math.isfinite(value)]:
        seen.warnings.append(f"There is no value at {listed(absent)}: missing, not zero.")
    if negative := [label for label, value in pairs if value < 0]:
        seen.warnings.append(
            Message(
                f"The value is negative at {listed(negative)}. If that is a code, ",
                Advice("missing", "set", "pass it in missing="),
                ".",
            )
        )
    known = [pair for pair in pairs if math.isfinite(pair[1])]
    falls = [
        f"{label} ({before:.12g} to {after:.12g})"
        for (_, before), (label, after) in pairwise(known)
        if after < before
    ]
    mostly_rises = 10 * len(falls) <= len(known) and known[-1][1] > known[0][1]
    if falls and options.kind == "cumulative":
        seen.warnings.append(f"The cumulative total falls at {listed(falls)}.")
    elif falls and options.kind is None and mostly_rises:
        seen.notes.append(f"If these are cumulative totals, note the falls at {listed(falls)}.")


def _note_gaps(labels: list[str], times: list[float], seen: Preview) -> None:
    steps = [later - earlier for earlier, later in pairwise(times)]
    shortest = min(steps, default=0)
    if gaps := [label for label, step in zip(labels, steps, strict=False) if step > 1.5 * shortest]:
        seen.notes.append(f"The times are not evenly spaced: there are gaps after {listed(gaps)}.")
