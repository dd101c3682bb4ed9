"""What the browser needs to solve a model itself during a drag: see assets/js/preview/."""

from typing import Any

import numpy as np

from callbacks.compute import results
from callbacks.messages import Witness
from epilag.equations import Model, programs_of
from layouts.common.view_state import ViewState

# Irrational, so that none falls on a jump, or in step with a season.
_FRACTIONS = np.sort(np.arange(1, 41) * (5**0.5 - 1) / 2 % 1)


def equations_as_data(model: Model) -> dict[str, Any] | None:
    programs = programs_of(model.system)
    return programs and programs | {"outputs": [each.name for each in model.description.outputs]}


def witness(view: ViewState) -> Witness | None:
    """Points of the server's run, which the browser's must pass through. None if it cannot."""
    run = results.run(view.model, view.t_end)
    if run.status != "ok" or run.was_implicit or run.slides:
        return None
    times, settings = _FRACTIONS * view.t_end, view.settings
    shown = {*settings["_show"], settings["_px"], settings["_py"]}
    return {
        "times": times.tolist(),
        "series": {name: x.tolist() for name, x in run.series(times).items() if name in shown},
        "neutral": results.neutral_delays(view.model),
    }
