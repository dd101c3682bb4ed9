"""A model, with its present values, back to the text of a model file."""

from typing import Any

from epilag.equations._model import Model
from epilag.equations.modelfile._reader import read_content
from epilag.equations.modelfile._typed_text import split_typed_text
from epilag.equations.modelfile._writer import file_text


def model_text(model: Model) -> str:
    """A model file that opens with these values. Comments outside the equations may be lost."""
    quantities = model.description.quantities
    if all(model.values[name] == each.default for name, each in quantities.items()):
        return split_typed_text(model.text)[0]
    return file_text(content_of(model))


def content_of(model: Model) -> dict[str, Any]:
    """The file's keys and tables. Each state and parameter is a table, with its present value."""
    content, quantities = read_content(model.text), model.description.quantities
    for table, key in (("states", "initial"), ("parameters", "value")):
        for name, entry in content.get(table, {}).items():
            quantity, value = quantities[name], model.values[name]
            entry = content[table][name] = entry if isinstance(entry, dict) else {key: entry}
            if name in model.following:
                continue
            if value != quantity.default or quantity.start:
                # The default range and each preset are relative to the old value.
                entry |= {key: value, "min": quantity.slider[0], "max": quantity.slider[1]}
                for preset in content.get("presets", []):
                    preset.setdefault("values", {}).setdefault(name, quantity.default)
    return content
