"""Several rows at one time: asking what to do, and warning of a sum that has totals in it."""

from collections import Counter

from epilag._errors import Advice, Message
from epilag.data._entries import Entries
from epilag.data._preview import OpenQuestions, Preview, Question, listed, question, quoted
from epilag.data._table import Table
from epilag.data._totals import Totals, totals_among

_MAX_LABELS_OFFERED = 6


def refuse_repeats(table: Table, entries: Entries, seen: Preview) -> None:
    time, count = Counter(entry.time for entry in entries.items).most_common(1)[0]
    if count == 1:
        return
    clashing = [entry.row for entry in entries.items if entry.time == time]
    text = (
        f"{count} rows share the time {entries.times.label(time)}, "
        f"among them rows {clashing[0].number} and {clashing[1].number}."
    )
    ways: tuple[str, ...]
    if seen.line_list:
        seen.offers.clear()  # the question takes their place
        seen.warnings = [each for each in seen.warnings if not each.startswith(seen.line_list)]
        text = f"{text} {seen.line_list}"
        advice = Advice("repeats", "fill", "Pass repeats='count' to count the rows")
        ways = ("count", "sum", "first", "last")
        asked = question("repeats", "How should they be combined?", ways, problem=text)
        other = Advice("repeats", "set", "choose rows with where=, or pass repeats='sum'")
        raise OpenQuestions(Message(f"{text} ", advice, ". If not, ", other, "."), [asked])

    totals = totals_among(table, entries)
    text = " ".join([text, *_findings(totals)])
    differing = [n for n in entries.label_columns if len({row.at(n) for row in clashing}) > 1]
    labels = [n for n in differing if not table.holds_numbers(n)] or differing
    first = {each.column: each.labels for each in totals}
    labels = list(dict.fromkeys([n for n in differing if table.names[n] in first] + labels))
    questions = [
        question(
            "where",
            f"Which {table.names[n]} is wanted?",
            dict.fromkeys([*first.get(table.names[n], ()), *(x.row.at(n) for x in entries.items)]),
            table.names[n],
            text,
        )
        for n in labels[:_MAX_LABELS_OFFERED]
    ]
    if totals:
        ways = ("first", "last", "sum")
    else:
        ways = ("sum", "first", "last") if table.date_columns else ("sum", "first", "last", "count")
    advice = _advice(questions, totals, "count" in ways)
    questions.append(question("repeats", "How should they be combined?", ways, problem=text))
    raise OpenQuestions(Message(f"{text} ", advice, "."), questions)


def _advice(questions: list[Question], totals: list[Totals], may_count: bool) -> Advice:
    if wholes := _wholes(totals):
        return Advice("repeats", "set", f"For the total, pass where={wholes}. Or choose other rows")
    example = {each.column: next(filter(None, each.choices)) for each in questions}
    choose = f"Choose rows with where=, by one or more of {example}. Or pass" if example else "Pass"
    combine = "repeats='sum' (if none is a total of others), 'first' or 'last'"
    count = ". If each row is one case, use repeats='count'" if may_count else ""
    return Advice("repeats", "set", f"{choose} {combine}{count}")


def warn_of_totals(table: Table, entries: Entries, seen: Preview) -> None:
    if not (totals := totals_among(table, entries)):
        seen.notes.append(
            "Rows that share a time were added up. None was found to be a total of others, "
            "though one may go unseen if there are more such rows than times."
        )
        return
    if wholes := _wholes(totals):
        way: tuple[str | Advice, ...] = (
            Advice("where", "set", f"Choose that row with where={wholes}"),
            ".",
        )
    else:
        way = ("Remove the totals from the file, or ", Advice("where", "name", "use where="), ".")
    seen.warnings.append(Message(" ".join(_findings(totals)), " ", *way))
    seen.offers += (_offer(each) for each in totals if each.has_whole and each.column)


def _wholes(totals: list[Totals]) -> dict[str, str]:
    return {each.column: each.labels[0] for each in totals if each.has_whole and each.column}


def _offer(totals: Totals) -> Question:
    text = f"Use only the total under {quoted(str(totals.column))}?"
    return question("where", text, totals.labels[:1], totals.column)


def _findings(totals: list[Totals]) -> list[str]:
    findings = []
    for each in totals:
        if each.column is None:
            row = "Row" if each.has_whole or len(each.labels) == 1 else "Each of rows"
            what = f"{row} {', '.join(each.labels[: 1 if each.has_whole else 5])}"
        else:
            labels = each.labels[:1] if each.has_whole else each.labels
            what = f"Under {quoted(each.column)}, {'each of ' * (len(labels) > 1)}{listed(labels)}"
        of = "the total of the others" if each.has_whole else "a total of some others"
        findings.append(f"{what} seems to be {of}.")
    return [*findings, "So a sum counts cases more than once."] if totals else []
