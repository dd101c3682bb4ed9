"""The coefficients of Tsitouras's Runge-Kutta 5(4) pair (2011), and of its quartic interpolant.

The last stage is at the step's end, and is the next step's first. The tests check the order
conditions.
"""

import numpy as np

from epilag._native import Floats

STAGES = 7
NODES = np.array([0.0, 0.161, 0.327, 0.9, 0.9800255409045097, 1.0, 1.0])


def _rows(*rows: list[float]) -> Floats:
    return np.array([row + [0.0] * (STAGES - len(row)) for row in rows])


# The first stage has no column here: the others enter as their differences from it. So a constant
# rate is followed exactly, and the large weights do not magnify rounding.
# fmt: off
WEIGHTS = _rows(
    [],
    [],
    [0, 0.335480655492357],
    [0, -6.359448489975075, 4.3622954328695815],
    [0, -11.748883564062828, 7.4955393428898365, -0.09249506636175525],
    [0, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383],
    [0, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774],
)
ERROR_WEIGHTS = np.array(
    [0, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629, 0.5823571654525552,
     -0.45808210592918697, 1 / 66]
)
# For the second, third and fourth powers of the fraction of the step.
DENSE_WEIGHTS = _rows(
    [0, 0.1317, 3.9302962368947516, -12.411077166933676, 37.50931341651104,
     -27.896526289197286, 1.5],
    [0, -0.2234, -5.941033872131505, 30.33818863028232, -88.1789048947664,
     65.09189467479366, -4],
    [0, 0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928,
     -34.87065786149661, 2.5],
)
# fmt: on
