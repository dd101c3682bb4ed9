"""A rate as one line of SVG text, in the notation of a textbook."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import escape
from typing import Literal, NamedTuple

from epilag.equations import symbol_parts
from epilag.equations.symbolic._functions import FUNCTIONS
from epilag.equations.symbolic._translator import GAMMA_DELAY, INTEGRAL
from epilag.equations.syntax._ast import Call, Comparison, Name, Node, Number, Power, Product, Sum

SIZE = 15
_THIN_SPACE = "\u2009"
_SMALL = 0.72
_BUILT_IN = {*FUNCTIONS, GAMMA_DELAY, INTEGRAL}
_RISES = {"sub": 0.22, "sup": -0.38}


class Run(NamedTuple):
    text: str
    style: Literal["words", "upright", "italic", "sub", "sup"] = "upright"


Label = tuple[Run, ...]


def symbol(name: str) -> Label:
    base, subscript = symbol_parts(name)
    return (Run(base, "italic"), *([Run(subscript, "sub")] if subscript else []))


def _bracketed(node: Node, *kinds: type) -> Label:
    return (Run("("), *formula(node), Run(")")) if isinstance(node, kinds) else formula(node)


def _is_word(node: Node) -> bool:
    if not isinstance(node, Name | Call) or node.name == "exp":
        return False
    return node.name in _BUILT_IN or len(symbol_parts(node.name)[0]) > 1


def _fits_small_print(label: Label) -> bool:
    """There is one level of it."""
    return not any(each.style in _RISES for each in label)


def _raised(label: Label) -> Run:
    return Run("".join(each.text for each in label), "sup")


def _product(node: Product) -> Iterator[Run]:
    for index, (how, factor) in enumerate(node.factors):
        is_sign = not index and isinstance(factor, Sum) and len(factor.terms) == 1
        runs = formula(factor) if is_sign else _bracketed(factor, Sum, Product)
        if how == "/":
            yield Run("/")
        elif index:
            before_how, before = node.factors[index - 1]
            runs_on = _is_word(before) or _is_word(factor) or before_how == "/"
            yield Run("·" if runs_on or runs[0].text[0].isdigit() else _THIN_SPACE)
        yield from runs


def formula(node: Node) -> Label:
    match node:
        case Number(text):
            return (Run(text),)
        case Name(name):
            return symbol(name)
        case Call(name, arguments):
            listed = [run for each in arguments for run in (Run(", "), *formula(each))]
            if name == "exp" and _fits_small_print(exponent := tuple(listed[1:])):
                return (Run("e", "italic"), _raised(exponent))
            head = (Run(name),) if name in _BUILT_IN else symbol(name)
            return (*head, Run("("), *listed[1:], Run(")"))
        case Sum([(_, operand)]):
            return (Run("−"), *_bracketed(operand, Sum))
        case Sum(terms):
            signs = {"+": Run(" + "), "-": Run(" − ")}
            return tuple(x for sign, term in terms for x in (signs[sign], *_bracketed(term, Sum)))[
                1:
            ]
        case Product():
            return tuple(_product(node))
        case Power(base, power):
            below, above = _bracketed(base, Sum, Product, Power), formula(power)
            if _fits_small_print(above):
                return (*below, _raised(above))
            return (*below, Run("^("), *above, Run(")"))
        case Comparison(left, operator, right):
            return (*formula(left), Run(f" {operator} "), *formula(right))


@lru_cache(maxsize=4096)
def text_width(text: str, size: float) -> float:
    """On the wide side, since the reader's fonts are not known."""
    narrow = sum(each in "()/·,.ijlftrI " for each in text) + 2 * text.count(_THIN_SPACE)
    wide = sum(each.isupper() or each in "mw+−" for each in text.replace("I", ""))
    return size * (0.56 * len(text) - 0.2 * narrow + 0.17 * wide)


def width(label: Iterable[Run], size: float = SIZE) -> float:
    scales = {"words": 0.9, "sub": _SMALL, "sup": _SMALL}
    return sum(text_width(each.text, size * scales.get(each.style, 1)) for each in label)


def shortened(label: Label, most: float) -> Label:
    if width(label) <= most:
        return label
    kept: list[Run] = []
    for run in label:
        if width([*kept, run]) > most - SIZE:
            letters = int((most - SIZE - width(kept)) / (0.6 * SIZE))
            return (*kept, run._replace(text=run.text[:letters]), Run("…"))
        kept.append(run)
    return label


def markup(label: Label, size: float = SIZE) -> str:
    """Shifts are by `dy`, since Firefox ignores baseline-shift."""
    pieces, level = [], 0.0
    for text, style in label:
        rise = _RISES.get(style, 0.0) * size
        shift = f' dy="{rise - level:.1f}"' if rise != level else ""
        pieces.append(f'<tspan class="{style}"{shift}>{escape(text)}</tspan>')
        level = rise
    return "".join(pieces)
