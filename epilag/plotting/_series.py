"""Which states and outputs can be plotted, and which are at first."""

from epilag.equations import Model

_MAX_ROWS = 6


def visible_series(model: Model) -> list[str]:
    """What is offered to plot against time: infected states, other states, then outputs."""
    description = model.description
    outputs = [each.name for each in description.outputs]
    return list(dict.fromkeys([*description.infection, *model.visible_states, *outputs]))


def series_names(model: Model) -> list[str]:
    """All that can be plotted, with the hidden states last."""
    return list(dict.fromkeys([*visible_series(model), *model.states]))


def first_rows(model: Model) -> list[str]:
    """The series that a time plot has unless others are picked."""
    return [name for name in series_names(model) if name in model.visible_states][:_MAX_ROWS]


def first_across(model: Model) -> str:
    """What a phase portrait has across, with the first series up. Empty if there is no other.

    An uninfected state if there is one. The last stage of a delay is its delayed value.
    """
    others = visible_series(model)[1:]
    uninfected = [name for name in others if name not in model.description.infection]
    return next(iter([*uninfected, *others, *reversed(model.system.hidden_states)]), "")
