"""The text with which the editor opens on a model."""

from contextlib import suppress

from epilag._errors import InputError
from epilag.equations._model import Model
from epilag.equations.editor._draft import Draft, draft
from epilag.equations.editor._shorthand import editable_text
from epilag.equations.modelfile._typed_text import split_typed_text
from epilag.equations.syntax._unparse import number_text


def _unlabelled_values(model: Model) -> str:
    """A value with no label was typed, or guessed. One with a label is left to its slider."""
    quantities = model.description.quantities
    return "".join(
        f"{name}{'(0)' * (name in model.states)} = {number_text(value)}\n"
        for name, value in model.settable_values.items()
        if not quantities[name].label
    )


def reopened(model: Model, as_file: bool = False) -> tuple[str, Draft]:
    """As it was typed, or else as equations. The whole file, if those cannot say all it does."""
    file, typed = split_typed_text(model.text)
    if not as_file:
        with suppress(InputError):
            if typed and (found := draft(typed, model)).model.description == model.description:
                return typed, found
        equations = editable_text(model)
        for text in dict.fromkeys([equations + _unlabelled_values(model), equations]):
            with suppress(InputError):
                if (found := draft(text, model)).model.values == model.values:
                    return text, found
    return file, draft(file)
