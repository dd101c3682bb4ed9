"""The line that says what a model is for."""

from epilag.equations import Model
from epilag.stability import is_periodic_epidemic


def question(model: Model) -> str:
    """The file's own, or else the one that the page answers for such a model."""
    if model.description.question:
        return model.description.question
    if is_periodic_epidemic(model):
        return "Can the disease invade, and what pattern do its waves follow?"
    if model.system.depends_on_time:
        return "What course does this system take over time?"
    if model.description.infection:
        return "Does the disease die out, hold a steady level, or come back in waves?"
    return "Does this system settle, or make waves?"
