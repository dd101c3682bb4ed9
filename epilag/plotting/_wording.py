"""Names, numbers and units as a student reads them."""

import html as markup
import math
from typing import Any, NamedTuple

from epilag.equations import Model, symbol_parts
from epilag.stability import time_unit

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def number(value: float, digits: int = 3) -> str:
    """Rounded to `digits`, but never in the units, with a power of ten only at the extremes."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0 or 1e-4 <= abs(value) < 1e7:
        text = f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:,.{digits}g}"
    else:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{float(mantissa):g}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    return text.replace("-", "−")


def beside_one(value: float, digits: int = 3) -> str:
    """With enough digits to show which side of 1 it is on."""
    return next((text for n in range(digits, 13) if (text := number(value, n)) != "1"), "1")


def power_of_e(exponent: float) -> str:
    """exp(`exponent`), or its power of ten if it is far from 1. A number may not hold it."""
    if abs(exponent) < 9 or not math.isfinite(exponent):
        return beside_one(math.exp(exponent))
    return f"10{str(round(exponent / math.log(10))).translate(_SUPERSCRIPT)}"


def duration(model: Model, value: float, digits: int = 3) -> str:
    text = number(value, digits)
    return f"{text} {time_unit(model) if text == '1' else time_units(model)}"


def time_units(model: Model) -> str:
    unit = time_unit(model)
    return f"{unit}s" if len(unit) > 3 or unit == "day" else unit  # "ms" and "h" stay as they are


class Term(NamedTuple):
    """A state, output or parameter, to be named to a reader."""

    name: str
    label: str
    unit: str

    @property
    def plain_symbol(self) -> str:
        base, subscript = symbol_parts(self.name)
        if subscript.isdecimal():
            return base + subscript.translate(_SUBSCRIPT)
        return f"{base}_{subscript}" if "_" in self.name else base + subscript

    @property
    def plain(self) -> str:
        return f"{self.label} {self.plain_symbol}".strip()

    @property
    def in_sentence(self) -> str:
        if not self.label:
            return self.plain_symbol
        return f"“{self.label}” ({self.plain_symbol})"

    @property
    def plot_symbol(self) -> str:
        base, subscript = symbol_parts(self.name)
        return f"<i>{base}</i>" + (f"<sub>{subscript}</sub>" if subscript else "")

    @property
    def plot_label(self) -> str:
        return f"{plot_text(self.label)} {self.plot_symbol}".strip()

    @property
    def axis_title(self) -> str:
        return self.plot_label + (f" ({plot_text(self.unit)})" if self.unit else "")

    def amount(self, value: float, digits: int = 3) -> str:
        if self.unit == "fraction":
            return f"{number(100 * value, digits)} %"
        unit = f"per {self.unit[2:]}" if self.unit.startswith("1/") else self.unit
        return f"{number(value, digits)} {unit}".strip()


def plot_text(text: str) -> str:
    """Plotly reads tags, %{...} and $...$ in labels, so a file's or user's text is escaped."""
    return markup.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def terms(model: Model) -> dict[str, Term]:
    description = model.description
    named: list[Any] = [*description.states, *description.outputs, *description.parameters]
    return {each.name: Term(each.name, each.label, each.unit) for each in named}
