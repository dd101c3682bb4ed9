"""What a paper prints, beside what the engine computes now."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from dash import html

from epilag._errors import Number, Part, ValueName, reworded
from epilag.studies import Check, ClaimResult, Finding, Paper
from layouts.common.formatting import number, terms
from layouts.common.widgets import link, setter, table
from layouts.views.papers.figure_cards import ASSUMED, values_list

_DIGITS = 6
_UNDERFLOW = 1e-300  # below this, digits mean nothing
_VERDICTS = {
    "agrees": "Agrees",
    "partly": "Partly agrees",
    "differs": "Differs",
    "undetermined": "Undetermined",
    "context": "For context",
}


def _badge(verdict: str, count: int | None = None) -> html.Span:
    words = _VERDICTS[verdict] + ("" if count is None else f": {count}")
    return html.Span(words, className=f"badge {verdict}")


def _shown(value: float | str | None) -> str:
    return "—" if value is None else value if isinstance(value, str) else number(value, _DIGITS)


def _detail(finding: Finding) -> str:
    """The engine's remark, with the page's symbols and its way with numbers."""

    def worded(part: Part) -> str | None:
        match part:
            case ValueName(name):
                return terms(finding.check.scenario.model)[name].plain_symbol
            case Number(value, digits):
                return "almost 0" if 0 < abs(value) < _UNDERFLOW else number(value, digits)
        return None

    return reworded(finding.detail, worded)


def _row(finding: Finding, address: str) -> list[Any]:
    check = finding.check
    label = link(check.label + " †" * bool(check.assumed), address)
    printed = [_shown(finding.printed)]
    return [
        [label, html.Small(_detail(finding))] if finding.detail else label,
        [*printed, html.Small("by its formula")] if check.printed_formula else printed,
        _shown(finding.computed),
        _badge(finding.verdict),
    ]


def _assumptions(result: ClaimResult) -> list[Any]:
    values = {
        (name, check.scenario.model.values[name]): values_list(check.scenario, [name])[0]
        for check in result.claim.checks
        for name in check.assumed
    }
    return [html.P(["Assumed: ", *values.values()], className="source")] if values else []


def _claim(result: ClaimResult, address_of: Callable[[Check], str]) -> html.Section:
    claim = result.claim
    words = [
        html.P([_badge(result.verdict), claim.where], className="where"),
        html.H3(claim.statement),
        html.P(claim.note, className="source") if claim.note else None,
        *_assumptions(result),
    ]
    rows = [_row(each, address_of(each.check)) for each in result.findings]
    return html.Section(
        [html.Div(words), table(["What we check", "Printed", "Computed", "Verdict"], rows)],
        id=f"claim-{claim.id}",
        className="card claim",
        disable_n_clicks=True,
    )


def claims_section(
    paper: Paper, checked: Sequence[ClaimResult], address_of: Callable[[Check], str]
) -> list[Any]:
    counts: Counter[str] = Counter(each.verdict for each in checked)
    tally: list[Any] = [_badge(key, counts[key]) for key in _VERDICTS if key in counts]
    summary = paper.differences
    if len(checked) < len(paper.claims):
        summary = ""
        everything = f"Show all {len(paper.claims)} claims"
        tally = [setter(everything, {"_claim": None}, className="button", data_focus="paper-body")]
    lead = (
        "Each computed value comes from the equations, just now. A number agrees if it rounds to "
        "the printed digits. We worked from machine-extracted text, so a difference may lie in "
        "our copy or our reading. Each check is a link that opens its values."
    )
    is_assumed = any(check.assumed for each in checked for check in each.claim.checks)
    return [
        html.Div([html.Div(tally, className="tally"), html.P(summary)], className="claims-lead"),
        html.P(lead, className="source"),
        *(_claim(each, address_of) for each in checked),
        html.P(ASSUMED, className="source") if is_assumed else None,
    ]
