"""What the bare address opens on. The defaults are the papers', and hard to read at first."""

from callbacks.state.number_format import write_number
from epilag.equations import Model

_PRESET = "Prompt news: a steady level"
_SETTINGS = {"_show": "I,M", "_scale": "linear", "_chart": "tau,0,75,h,0,250"}  # one curve


def opening_fields(model: Model) -> dict[str, str]:
    preset = next(each for each in model.description.presets if each.label == _PRESET)
    return {name: write_number(value) for name, value in preset.values.items()} | _SETTINGS
