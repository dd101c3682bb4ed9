import numpy as np
import pytest

from callbacks.state.fields import read_fields
from callbacks.state.url import address_of
from callbacks.views.time_plot import time_plot
from epilag.plotting._packing import unpacked


@pytest.mark.parametrize("scale", ["late", "linear"])
def test_the_axes_hold_still_while_a_slider_plays_and_the_late_waves_fit(scale):
    ranges = {"": set(), "h,100": set()}
    for playing, seen in ranges.items():
        for h in (100, 137, 211, 333, 400):
            view = read_fields("sism", {"h": str(h), "_playing": playing, "_scale": scale}).view
            figure = time_plot(view)
            low, high = figure["layout"]["yaxis2"]["range"]
            seen.add((low, high, *figure["layout"]["yaxis"]["range"]))
            aware = next(each for each in figure["data"] if each.get("name") == "S2")
            assert np.max(unpacked(aware["y"])) < high
    assert [len(each) for each in ranges.values()] == [5, 1]
    assert "_playing" not in address_of(view)
