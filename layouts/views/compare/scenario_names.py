"""Naming scenarios by what differs among them."""

from collections.abc import Collection, Mapping, Sequence

from epilag.equations import Model
from layouts.common.formatting import number, terms

Values = Mapping[str, float]

_MAX_NAMED = 3


def differing(scenarios: Sequence[Values]) -> list[str]:
    shared = [name for name in scenarios[0] if all(name in each for each in scenarios)]
    return [name for name in shared if len({each[name] for each in scenarios}) > 1]


def in_words(
    model: Model,
    values: Values,
    names: Sequence[str],
    rivals: Sequence[Values],
    assumed: Collection[str] = (),
) -> str:
    """As in "h = 200, I(0) = 0.1", with enough digits to tell each value from its `rivals`."""
    term_of, words = terms(model), []
    for name in names:
        seen = {each[name] for each in rivals}
        digits = next(
            (n for n in range(4, 17) if len({number(x, n) for x in seen}) == len(seen)), 17
        )
        symbol = term_of[name].plain_symbol + "(0)" * (name in model.states)
        words.append(f"{symbol} = {number(values[name], digits)}{'†' * (name in assumed)}")
    return ", ".join(words)


def names_of(model: Model, scenarios: Sequence[Values]) -> list[str]:
    """A scenario alone is held against the defaults. A preset's label beats a long list."""
    description = model.description
    defaults = {name: description.quantities[name].default for name in scenarios[0]}
    varied = differing(scenarios) or differing([scenarios[0], defaults])
    known = [("Default values", defaults)]
    known += [(each.label, {**defaults, **each.values}) for each in description.presets]

    def name_of(values: Values) -> str:
        if 0 < len(varied) <= _MAX_NAMED:
            return in_words(model, values, varied, scenarios)
        labels = (label for label, preset in known if not differing([values, preset]))
        return next(labels, f"{in_words(model, values, varied[: _MAX_NAMED - 1], scenarios)}, …")

    names = [name_of(each) for each in scenarios]
    return [
        f"{name} ({names[: index + 1].count(name)})" if names.count(name) > 1 else name
        for index, name in enumerate(names)
    ]
