"""Numbers and text as LaTeX, and formulas typeset on the page."""

import math
import re
import unicodedata

from dash import dcc, html

_LARGE = 1e6
_PLAIN = {
    **{each: f"\\{each}" for each in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "†": r"\dag{}",
    "\N{MICRO SIGN}": r"$\mu$",
    "−": "$-$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "⁻": "$^{-}$",
    **{each: f"$_{digit}$" for digit, each in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{each: f"$^{digit}$" for digit, each in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{
        each: f"$\\{name.lower() if each.islower() else name.title()}$"
        for each in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
        for name in [unicodedata.name(each).split()[-1].replace("LAMDA", "LAMBDA")]
    },
}


def latex_number(value: float, digits: int = 6) -> str:
    if not math.isfinite(value):
        return r"\text{--}" if math.isnan(value) else "-" * (value < 0) + r"\infty"
    form = f".{digits - 1}e" if abs(value) >= _LARGE else f".{digits}g"
    mantissa, _, exponent = f"{value + 0.0:{form}}".partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return rf"{mantissa}\times 10^{{{int(exponent)}}}" if exponent else mantissa


def latex_words(text: str) -> str:
    """Anyone's text, as one line that LaTeX prints and never obeys."""
    line = "".join(filter(str.isprintable, re.sub(r"\s+", " ", text)))
    return "".join(_PLAIN.get(each, each) for each in unicodedata.normalize("NFC", line))


def _typeset(source: str) -> html.Div:
    """Markdown keeps its first formula when its text changes. A new key makes it start afresh."""
    return html.Div(dcc.Markdown(source, mathjax=True), key=source, disable_n_clicks=True)


def inline_maths(latex: str) -> html.Div:
    return _typeset(f"${latex.strip()}$")


def maths(latex: str) -> html.Div:
    """`latex` must be made by us, from parsed names and numbers."""
    formula = _typeset(f"$$\n{latex}\n$$")
    return html.Div([formula], className="maths scrolls", disable_n_clicks=True)
