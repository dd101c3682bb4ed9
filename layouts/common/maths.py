"""Numbers and text as LaTeX, and formulas typeset on the page."""

import math
import re
import unicodedata

from dash import html

from layouts.common.widgets import attributes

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
    """assets/js/widgets/maths.js fills it once. The key gives another formula a new element."""
    return html.Div(key=source, disable_n_clicks=True, **attributes(data_tex=source))


def inline_maths(latex: str) -> html.Div:
    return _typeset(rf"\({latex.strip()}\)")


def display_maths(latex: str) -> html.Div:
    """`latex` must be made by us, from parsed names and numbers."""
    return _typeset(rf"\[{latex}\]")


def maths(latex: str) -> html.Div:
    return html.Div([display_maths(latex)], className="maths scrolls", disable_n_clicks=True)
