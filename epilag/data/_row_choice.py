"""The rows that `where` asks for, and checks that they are the right ones and whole."""

from functools import cache

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import Row
from epilag.data._numbers import is_number
from epilag.data._options import Options, folded
from epilag.data._preview import OpenQuestions, Preview, listed, question, quoted
from epilag.data._table import Table


class RowFilter:
    """Whether a row has the values that `where` asks for."""

    def __init__(self, table: Table, options: Options) -> None:
        self.folded = cache(folded)
        self.wanted = {table.index(name, "where"): each for name, each in options.where.items()}

    def has(self, row: Row, column: int) -> bool:
        return self.folded(row.at(column)) == self.folded(self.wanted[column])

    def __call__(self, row: Row) -> bool:
        return all(self.has(row, column) for column in self.wanted)


def chosen_rows(table: Table, rows: list[Row], options: Options, seen: Preview) -> list[Row]:
    matcher, chosen = RowFilter(table, options), rows
    for column, value in matcher.wanted.items():
        name, present = table.names[column], list(dict.fromkeys(row.at(column) for row in chosen))
        if value and "" in present and not table.date_columns:
            seen.warnings.append(
                f"Rows with an empty {quoted(name)} were left out. "
                "If an empty cell means 'as above', fill it in."
            )
        chosen = [row for row in chosen if matcher.has(row, column)]
        if not chosen:
            text = f"No row has {quoted(value)} under {quoted(name)}."
            advice = Advice("where", "pick", "In where=, use one of")
            raise OpenQuestions(
                Message(f"{text} ", advice, f" {listed(present, 20)}."),
                [question("where", text, present, name)],
            )
    if not chosen:
        raise InputError("The table has no rows of counts.")
    if len(chosen) < len(rows):
        seen.notes.append(f"{len(chosen):,} of {len(rows):,} rows match the choice of rows.")
    return chosen


def warn_of_misspelt_labels(
    table: Table, dated: list[tuple[str, Row]], matcher: RowFilter, seen: Preview
) -> None:
    """'North*' is likely 'North' if it turns up only at times that 'North' lacks."""
    for column, value in matcher.wanted.items():
        rest = [n for n in matcher.wanted if n != column]
        times: dict[str, set[str]] = {}
        for time, row in dated:
            if all(matcher.has(row, n) for n in rest):
                times.setdefault(matcher.folded(row.at(column)), set()).add(time)
        wanted = folded(value)
        own = times.pop(wanted, set())
        alike = [
            label
            for label, its in times.items()
            if wanted.replace(" ", "") in label.replace(" ", "") and its.isdisjoint(own)
        ]
        if alike and wanted:
            seen.warnings.append(
                f"Rows with {listed(alike)} under {quoted(table.names[column])} were left out. "
                f"If they mean {quoted(value)}, correct them."
            )


def check_widths(table: Table, rows: list[Row], seen: Preview) -> None:
    """An unquoted 1,234 shifts every cell after it."""
    if "separator" not in seen.understood:
        return
    named = len(table.names)
    while table.header and not table.header.at(named - 1):
        named -= 1
    widest = max(len(table.names), table.usual_width)
    for row in rows:
        extra = row.cells[named:]
        if any(map(is_number, extra)) or (len(row.cells) > widest and _may_be_split(row)):
            raise InputError(
                Message(
                    f"Row {row.number} has more cells than the header has names, so its columns "
                    "may have shifted. Put quotes round cells that hold the separator, name every "
                    "column, or ",
                    Advice("separator", "change", "pass another separator="),
                    ".",
                )
            )
    if short := [row.number for row in rows if len(row.cells) < min(named, table.usual_width)]:
        seen.warnings.append(
            f"{len(short)} row(s) have too few cells, from row {short[0]}. "
            "The last cells were taken to be the missing ones."
        )


def _may_be_split(row: Row) -> bool:
    return sum(map(is_number, row.cells)) > 1
