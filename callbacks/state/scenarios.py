"""Pinned scenarios, their labels and the ranges of a global analysis, as text in a link."""

from dataclasses import dataclass
from functools import cached_property

from callbacks.state.number_format import quoted, read_number, write_number
from epilag import InputError
from epilag.equations import Model
from layouts.views.compare.outcomes import LONGEST_LABEL, MOST_PINS

_MARK = "~"  # one of the few that an address holds unescaped


@dataclass(frozen=True)
class Pins:
    """Every value of each scenario, or None for a free place, so that colours do not shift.

    As text, the first scenario has every value and the others only what differs from it.
    The values are not checked here: a scenario with a bad one fails alone.
    """

    places: tuple[dict[str, float] | None, ...] = ()

    def __bool__(self) -> bool:
        return any(self.places)

    def __str__(self) -> str:
        first: dict[str, float] = {}
        texts = []
        for values in (each or {} for each in self.places):
            names = [name for name in values if values[name] != first.get(name)] or [*values][:1]
            texts.append(",".join(f"{name},{write_number(values[name])}" for name in names))
            first = first or values
        return _MARK.join(texts).rstrip(_MARK)


def read_pins(text: str, title: str, model: Model) -> Pins:
    texts = text.rstrip(_MARK).split(_MARK) if text.strip(_MARK) else []
    if len(texts) > MOST_PINS:
        raise InputError(f"{title}: there is room for {MOST_PINS}, not {len(texts)}.")
    defaults = {name: each.default for name, each in model.description.quantities.items()}
    places: list[dict[str, float] | None] = []
    for each in texts:
        words = each.split(",") if each else []
        if len(words) % 2 or not set(words[::2]) <= set(defaults):
            raise InputError(f"{title}: {quoted(each)} is not a list of names, each with a value.")
        pairs = zip(words[::2], words[1::2], strict=True)
        values = {name: read_number(word, f"{title}: {name}") for name, word in pairs}
        places.append(next(filter(None, places), defaults) | values if values else None)
    return Pins(tuple(places))


def read_label(text: str, _title: str, _model: Model) -> str:
    """One line of visible characters. It is escaped wherever it is shown, not here."""
    visible = "".join(filter(str.isprintable, " ".join(text.split())))
    return visible[:LONGEST_LABEL].strip()


@dataclass(frozen=True)
class Ranges:
    """Every parameter's lowest and highest value. No commas: people type them as decimal marks."""

    ends: dict[str, tuple[float, float]]

    def __str__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        rows = ((name, *map(write_number, ends)) for name, ends in self.ends.items())
        return _MARK.join(word for row in rows for word in row)


def slider_ranges(model: Model) -> Ranges:
    return Ranges({each.name: each.slider for each in model.description.parameters})


def read_ranges(text: str, title: str, model: Model) -> Ranges:
    words, ends = text.split(_MARK) if text else [], slider_ranges(model).ends
    if len(words) % 3 or not set(words[::3]) <= set(ends):
        raise InputError(f"{title} need a parameter's name and two numbers each.")
    for name, *texts in zip(words[::3], words[1::3], words[2::3], strict=True):
        quantity = model.description.quantities[name]
        low, high = (quantity.checked(read_number(each, quantity.title)) for each in texts)
        if low >= high:
            raise InputError(f"{quantity.title}: make the second number larger than the first.")
        ends[name] = (low, high)
    return Ranges(ends)
