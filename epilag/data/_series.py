"""Entries to one value for each time, oldest first."""

import math
from itertools import pairwise

from epilag._errors import Advice, InputError, Message, Part
from epilag.data._counting import counted
from epilag.data._entries import Entries
from epilag.data._numbers import decimal_mark, is_missing, number
from epilag.data._options import Options
from epilag.data._preview import OpenQuestions, Preview, ask, listed, question, quoted
from epilag.data._repeats import refuse_repeats, warn_of_totals
from epilag.data._spacing import spacing_notes
from epilag.data._table import Table
from epilag.data._zeros import zero_marks


def fill_series(table: Table, entries: Entries, options: Options, seen: Preview) -> None:
    if options.repeats == "count":
        series = counted(entries, seen)
    else:
        series = _combined(table, entries, options, seen)
    times, values = list(series), list(series.values())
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
    seen.notes += spacing_notes(labels, times, " days" if entries.times.axis == "dates" else "")
    seen.axis = entries.times.axis
    seen.times = labels if seen.axis == "dates" else times
    seen.values = [value if math.isfinite(value) else None for value in values]


def _combined(
    table: Table, entries: Entries, options: Options, seen: Preview
) -> dict[float, float]:
    if options.repeats is None:
        refuse_repeats(table, entries, seen)
    groups: dict[float, list[float]] = {}
    for entry, value in zip(entries.items, _values(table, entries, options, seen), strict=True):
        groups.setdefault(entry.time, []).append(value)
    times = _in_order(list(groups), entries, options, seen)
    if options.repeats != "sum":
        return {time: groups[time][-1 if options.repeats == "last" else 0] for time in times}
    if len(times) < len(entries.items):
        warn_of_totals(table, entries, seen)
    return {time: sum(groups[time]) for time in times}


def _values(table: Table, entries: Entries, options: Options, seen: Preview) -> list[float]:
    marks = set(options.missing)
    distinct = dict.fromkeys(entry.cell for entry in entries.items)
    zeros = zero_marks(table, distinct, options, seen)
    cells = [x.cell for x in entries.items if x.cell not in marks and x.cell not in zeros]
    decimal = options.decimal or decimal_mark(cells, entries.other_cells)
    seen.understood["decimal"] = decimal
    marked_numbers = {number(mark, ".") for mark in marks} - {None}
    values: list[float] = []
    unreadable: dict[str, int] = {}
    for entry in entries.items:
        if entry.cell in zeros:
            values.append(0.0)
            continue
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
        if not entries.has_split_times:
            seen.warnings.append("The rows were not in order of time, and have been sorted.")
    return ordered


def _warn_of_values(
    labels: list[str], values: list[float], options: Options, seen: Preview
) -> None:
    pairs = list(zip(labels, values, strict=True))
    if absent := [label for label, value in pairs if not math.isfinite(value)]:
        parts: list[Part] = [f"There is no value at {listed(absent)}: missing, not zero."]
        for dashes in (each.choices for each in seen.offers if each.option == "zero"):
            parts += [" If a dash means zero, ", Advice("zero", "set", f"pass zero={dashes}"), "."]
        seen.warnings.append(Message(*parts))
    else:  # any dashes were in rows that went unused
        seen.offers = [each for each in seen.offers if each.option != "zero"]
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
