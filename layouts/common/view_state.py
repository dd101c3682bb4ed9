"""Everything that decides what the page shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from epilag.equations import Model, Preset, parse

OWN = "own"
"""The name of any model that comes in a link or from the editor."""

Parts = dict[str, dict[str, Any]]
"""New properties for components, by id."""


@dataclass(frozen=True)
class View:
    """`settings` holds the checked value of every setting in callbacks/state/settings.py."""

    name: str
    model: Model
    settings: Mapping[str, Any]
    dark: bool = False
    cases: Any = (
        None  # the counts that came with the request, unchecked: see callbacks/state/cases.py
    )

    @property
    def origin(self) -> str | Model:
        """What `read_fields` needs to make another view of this model."""
        return parse(self.model.text) if self.name == OWN else self.name

    @property
    def t_end(self) -> float:
        return float(self.settings["_t"])

    @cached_property
    def preset_index(self) -> int | None:
        """The preset with exactly these values. Among equals, the one last picked."""
        presets = self.model.description.presets
        changed = self._changed
        matches = [i for i, x in enumerate(presets) if changed <= x.values.keys() and self._has(x)]
        picked = self.settings["_preset"]
        if picked in matches:
            return int(picked)
        return matches[0] if matches and not self.has_default_values else None

    @property
    def preset(self) -> Preset | None:
        index = self.preset_index
        return None if index is None else self.model.description.presets[index]

    @property
    def has_default_values(self) -> bool:
        return not self._changed

    @cached_property
    def _changed(self) -> set[str]:
        """Not the starts that follow from the other values."""
        values, quantities = self.model.settable_values, self.model.description.quantities
        return {name for name, value in values.items() if value != quantities[name].default}

    def _has(self, preset: Preset) -> bool:
        return all(self.model.values[name] == value for name, value in preset.values.items())

    @property
    def assumed(self) -> list[str]:
        """The names whose present values no source gives."""
        from_preset = self.preset.assumed if self.preset else ()
        return [
            name
            for name, each in self.model.description.quantities.items()
            if name in from_preset or (each.assumed and each.default == self.model.values[name])
        ]
