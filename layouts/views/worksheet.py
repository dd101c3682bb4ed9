"""The pencil-and-paper stability analysis, typeset line by line."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import html

from epilag.equations import Model, typeset_formula
from epilag.stability import Spectrum
from epilag.studies import Case, Frequency, RouthHurwitz, Worksheet
from layouts.common.formatting import duration, number, terms
from layouts.common.maths import latex_number, maths
from layouts.common.widgets import notices, table

Step = tuple[str, list[Any]]
"""A heading, and what stands under it."""

_DIGITS = 6
_MAX_DELAYS_SHOWN = 4
_MAX_FREQUENCIES_SHOWN = 30
_HURWITZ = {
    "stable": "Every determinant is positive, so without delay the equilibrium is stable.",
    "unstable": "They are not all positive, so without delay the equilibrium is unstable.",
    "inconclusive": "A determinant is zero, so the test cannot call the equilibrium stable.",
}


def _text(value: float) -> str:
    return number(value, _DIGITS)


def polynomial(coefficients: Sequence[float], variable: str) -> str:
    """From the highest power down, without its zero terms."""
    latex = ""
    for power, value in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        if value:
            size = "" if abs(value) == 1 and power else latex_number(abs(value))
            factor = "" if not power else variable if power == 1 else f"{variable}^{{{power}}}"
            latex += f" {'-' if value < 0 else '+'} " + r"\,".join(filter(None, (size, factor)))
    return latex.removeprefix(" + ").strip() or "0"


def _lines(rows: Iterable[str]) -> html.Div:
    return maths(r"\begin{aligned}" + r" \\[3pt] ".join(rows) + r"\end{aligned}")


def _side_by_side(formulas: Iterable[str]) -> html.Div:
    return html.Div([maths(each) for each in formulas], className="side-by-side")


def _equilibrium(model: Model, sheet: Worksheet) -> Step:
    assert sheet.equilibrium
    kind = "" if sheet.equilibrium.kind == "steady" else f"{sheet.equilibrium.kind} "
    values = [
        f"{{{typeset_formula(k)}}}^* = {latex_number(v)}"
        for k, v in sheet.equilibrium.state.items()
    ]
    words = f"Set every rate of change to zero. This sheet is about the {kind}equilibrium."
    return "Find the equilibrium", [html.P(words), _side_by_side(values)]


def _linear(model: Model, sheet: Worksheet) -> Step:
    order = ", ".join(terms(model)[name].plain_symbol for name in model.states)
    past = [f" + A_{k} x(t - {typeset_formula(n)})" for k, n in enumerate(sheet.delays, start=1)]
    matrices = [
        rf"A_{k} = \begin{{pmatrix}}"
        + r" \\ ".join(" & ".join(map(latex_number, row)) for row in matrix)
        + r"\end{pmatrix}"
        for k, matrix in enumerate(sheet.matrices)
    ]
    words = (
        f"A small disturbance x of ({order}) obeys a linear equation. Its matrices hold the "
        "slopes of the rates at the equilibrium."
    )
    return "Linearise", [
        html.P(words),
        maths(f"x'(t) = A_0 x(t){''.join(past)}"),
        _side_by_side(matrices),
    ]


def _characteristic(sheet: Worksheet) -> Step:
    lags = [(k, f"e^{{-s {typeset_formula(n)}}}") for k, n in enumerate(sheet.delays, start=1)]
    whole = "P_0(s)" + "".join(rf" + P_{k}(s)\,{lag}" for k, lag in lags)
    if sheet.matrices:
        inside = "".join(f" - A_{k} {lag}" for k, lag in lags)
        whole = rf"\det\left(s\,\mathrm{{Id}} - A_0{inside}\right) = {whole}"
    rows = [f"P_{k}(s) &= {polynomial(each, 's')}" for k, each in enumerate(sheet.terms)]
    words = (
        "Try a disturbance that changes as exp(st). The values of s that work are the roots of f. "
        "The equilibrium is stable if they all have a negative real part."
    )
    return "Write the characteristic function", [html.P(words), _lines([f"f(s) &= {whole}", *rows])]


def _determinant(size: int, degree: int) -> str:
    """The Hurwitz determinant of this size, in the coefficients."""
    if size == 1:
        return "a_1"
    if size == degree:
        return rf"a_{size}\,\Delta_{size - 1}"
    if size == 2:
        return "a_1 a_2 - a_3"

    def entry(index: int) -> str:
        return "1" if index == 0 else f"a_{index}" if 0 < index <= degree else "0"

    rows = (" & ".join(entry(2 * j - i + 1) for j in range(size)) for i in range(size))
    return r"\begin{vmatrix}" + r" \\ ".join(rows) + r"\end{vmatrix}"


def _case_one(test: RouthHurwitz, is_moving: bool) -> Step:
    degree = len(test.determinants)
    words = (
        "Without delay, f is a polynomial. Call its coefficients after the first a₁, a₂ and so "
        "on. The Routh–Hurwitz test asks whether these determinants are all positive."
    )
    words += " The equilibrium moves with the delay: this is the one at delay 0." * is_moving
    rows = [f"f(s) &= {polynomial(test.coefficients, 's')}"] + [
        rf"\Delta_{size} &= {_determinant(size, degree)} = {latex_number(value)}"
        + (" > 0" if value > 0 else " < 0" if value < 0 else "")
        for size, value in enumerate(test.determinants, start=1)
    ]
    result = html.P(_HURWITZ[test.verdict], className="result")
    return "Case I: no delay", [html.P(words), _lines(rows), result]


def _roots_table(case: Case, found: Sequence[Frequency], symbol: str) -> html.Div:
    def delays(each: Frequency) -> str:
        later = [_text(delay) for delay in each.delays[1:_MAX_DELAYS_SHOWN]]
        return "; ".join([*later, "…"] if len(each.delays) > _MAX_DELAYS_SHOWN else later) or "—"

    lines: dict[str, list[str]] = {}
    if case.polynomial is not None:
        lines["z = ω²"] = [_text(each.squared) for each in found]
    lines |= {
        "Frequency ω": [_text(each.omega) for each in found],
        f"cos ω{symbol}": [_text(each.cosine) for each in found],
        f"sin ω{symbol}": [_text(each.sine) for each in found],
        "Which angle": ["arccos" if each.sine >= 0 else "2π − arccos" for each in found],
        "Angle θ, in radians": [_text(each.angle) for each in found],
        f"First critical delay {symbol}₀": [_text(each.delays[0]) for each in found],
        f"Later ones, up to {_text(case.up_to)}": [delays(each) for each in found],
        f"Transversality, d Re s/d{symbol} at {symbol}₀": [_text(f.transversality) for f in found],
        "So a pair of roots turns": [
            {1: "unstable (+)", -1: "stable (−)", 0: "neither way (0)"}[each.sign] for each in found
        ],
    }
    if case.polynomial is None:
        lines[f"G at {symbol}₀"] = ["—" if each.g is None else _text(each.g) for each in found]
    head = ["Positive root", *map(str, range(1, len(found) + 1))]
    rows = [[name, *cells] for name, cells in lines.items()]
    return html.Div(table(head, rows), className="scrolls roots-table", tabIndex=0)


def _conclusion(model: Model, case: Case, symbol: str) -> str:
    if case.stable is None:
        return "The unstable roots could not be counted here, so this case has no conclusion."
    count = case.unstable_at_zero
    start = f"At {symbol} = 0, {count or 'no'} {'root is' if count == 1 else 'roots are'} unstable."
    if not case.frequencies:
        state = "unstable" if count else "stable"
        return f"{start} None can cross, so the equilibrium is {state} for every {symbol}."
    stretches = " and ".join(f"from {_text(low)} to {_text(high)}" for low, high in case.stable)
    return (
        f"{start} Add 2 at each + and take away 2 at each −. For {symbol} up to "
        f"{duration(model, case.up_to, _DIGITS)}, the equilibrium is "
        f"{f'stable {stretches}' if stretches else 'never stable'}."
    )


def _case(model: Model, sheet: Worksheet, case: Case) -> Step:
    term_of, own = terms(model), sheet.delays.index(case.delay) + 1
    symbol, delay = term_of[case.delay].plain_symbol, typeset_formula(case.delay)
    heading, rest = f"Case {case.numeral}: {term_of[case.delay].in_sentence} grows", "P_0(s)"
    for name, value in case.held.items():
        heading += f", with {term_of[name].plain_symbol} = {_text(value)}"
        rest += f" + P_{3 - own}(s)" + (rf"\,e^{{-{latex_number(value)}\,s}}" if value else "")
    rows = [
        rf"f(s) &= Q(s) + P_{own}(s)\,e^{{-s {delay}}}, \quad Q(s) = {rest}",
        rf"F &= |Q(i\omega)|^2 - |P_{own}(i\omega)|^2",
    ]
    words = "Stability can change only where a root is s = iω. Both terms of f then have the same "
    if case.polynomial is None:
        words += "size, so F = 0. With sines and cosines in it, F is solved numerically."
    else:
        words += "size, so F = 0. This F is a polynomial in z\u00a0=\u00a0ω²."
        rows.append(f"&= {polynomial(case.polynomial, 'z')}")
    body: list[Any] = [html.P(words), _lines(rows)]
    if case.frequencies is None:
        return heading, [*body, *notices(["F has too many roots to list at so long a delay."])]
    if case.frequencies:
        angle = rf"\cos\omega {delay} - i\sin\omega {delay} = -Q(i\omega)/P_{own}(i\omega)"
        body += [
            html.P(
                "Each positive root gives an angle θ between 0 and 2π, and from it the critical "
                "delays. Mind the sine: where it is negative, θ is 2π − arccos of the cosine."
            ),
            _side_by_side([angle, rf"{{{delay}}}_j = (\theta + 2\pi j)/\omega"]),
            _roots_table(case, case.frequencies[:_MAX_FREQUENCIES_SHOWN], symbol),
        ]
        if (more := len(case.frequencies) - _MAX_FREQUENCIES_SHOWN) > 0:
            body.append(html.P(f"{more} more are counted below but not listed."))
    else:
        body.append(html.P("F has no positive root."))
    return heading, [*body, html.P(_conclusion(model, case, symbol), className="result")]


def _both(model: Model, sheet: Worksheet) -> Step:
    first, second = map(typeset_formula, sheet.delays)
    across, up = (terms(model)[name].plain_symbol for name in sheet.delays)
    intervals = [
        f"({latex_number(low)},\\ {latex_number(high)})" for low, high in sheet.frequency_set or ()
    ]
    listed = r" \cup ".join(intervals) or r"\emptyset"
    ratios = [
        rf"B_{k} = \frac{{P_{k}(i\omega)}}{{P_0(i\omega)}}\,e^{{-i\omega {delay}}}"
        for k, delay in ((1, first), (2, second))
    ]
    g = r"G = \operatorname{Re}B_1 \operatorname{Im}B_2 - \operatorname{Re}B_2 \operatorname{Im}B_1"
    return "Both delays free: the frequency set and G", [
        html.P(
            "At s = iω the three terms of f add up to zero, so their sizes |P₀|, |P₁| and |P₂| "
            "must be the sides of a triangle. That is possible only for ω in this set."
        ),
        maths(rf"\Omega = {listed}"),
        html.P(
            f"G tells which way roots cross. Draw {across} across and {up} up, and follow a "
            "switching curve towards higher ω: where G is positive, the side with more unstable "
            "roots is on your right. Away from the curves, its sign says nothing about stability."
        ),
        _side_by_side([g, *ratios]),
    ]


def _check(model: Model, spectrum: Spectrum) -> Step:
    term_of = terms(model)
    delays = [
        f"{term_of[name].plain_symbol} = {_text(model.values[name])}"
        for name in model.system.delay_parameters
    ]
    words = f"At {' and '.join(delays) or 'these values'} the verdict is: {spectrum.verdict}."
    if spectrum.roots.size:
        root = spectrum.roots[0]
        wave = f" ± {_text(abs(root.imag))}i" if root.imag else ""
        words += f" The rightmost root is {_text(root.real)}{wave}."
    return "Check it another way", [
        html.P("The verdict finds the roots numerically, without this sheet."),
        html.P(words, className="result"),
    ]


def worksheet_section(model: Model, sheet: Worksheet, spectrum: Spectrum) -> list[Any]:
    steps = [_equilibrium(model, sheet)] if sheet.equilibrium else []
    if sheet.matrices:
        steps.append(_linear(model, sheet))
    if sheet.terms:
        steps.append(_characteristic(sheet))
    if sheet.without_delay:
        steps.append(_case_one(sheet.without_delay, sheet.status == "delay-in-coefficients"))
    steps += [_case(model, sheet, each) for each in sheet.cases]
    if sheet.frequency_set is not None:
        steps.append(_both(model, sheet))
    if sheet.equilibrium:
        steps.append(_check(model, spectrum))
    lead = f"Move a slider to put in your own values. Numbers have {_DIGITS} digits."
    cards = [
        html.Section(
            [html.H3([html.Span(str(count), className="count"), heading]), *body],
            className="sheet-step",
            disable_n_clicks=True,
        )
        for count, (heading, body) in enumerate(steps, start=1)
    ]
    return [
        html.P(lead, className="source"),
        *notices([] if sheet.status == "ok" else [sheet.message]),
        *cards,
    ]
