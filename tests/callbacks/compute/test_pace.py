import numpy as np
import pytest

from callbacks.compute.pace import Pace


def pause_among(requests_a_second, pace=None):
    pace = pace or Pace()
    return [pace.after(now - 0.01, now) for now in np.arange(0, 10, 1 / requests_a_second)][-1]


def test_the_pause_grows_with_the_share_of_time_spent_answering():
    assert pause_among(2.5) < 450
    assert pause_among(40) == pytest.approx(350 + 3000 * 0.4, rel=0.02)
    assert pause_among(500) == 2000


def test_it_is_short_again_soon_after_the_class_stops():
    pace = Pace()
    pause_among(100, pace)
    assert pace.after(15, 15.01) < 400
