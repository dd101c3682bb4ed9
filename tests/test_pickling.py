"""Results go on working in another process, where the addresses of machine code are others."""

import pickle
import subprocess
import sys

import epilag
from epilag.stability import scan
from tests.serving import ROOT

CALL_EACH = """
import pickle, sys
pickle.dump([use(result) for result, use in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
"""
SIS = "I' = b*I(t - tau)*(1 - I) - g*I; b = 0.5, g = 0.2, tau = 1; I(0) = 0.1; infected: I"


def double_hopf_points(chart):
    return [(each.x, each.y) for each in chart.double_hopf]


def count_in_a_corner(chart):
    return chart.unstable(0.21, 0.59)


def plotted(result):
    return epilag.plot(result).data[0].to_json()


def growth_rates(found):
    return found.rightmost(5)[1].tolist()


def test_what_is_computed_late_is_the_same_in_another_process():
    model = epilag.parse(SIS)
    uses = [
        (epilag.chart(epilag.load("sism"), ("tau", 0, 250), ("h", 0, 400)), double_hopf_points),
        (epilag.chart(model, ("b", 0.1, 0.5), ("g", 0.1, 0.6)), count_in_a_corner),
        (epilag.crossings(model, "b", 0.1, 0.5), plotted),
        (scan(model, "b", 0.1, 0.5), growth_rates),  # as servers share it
    ]
    sent = pickle.dumps(uses)
    answer = subprocess.check_output([sys.executable, "-c", CALL_EACH], input=sent, cwd=ROOT)
    assert pickle.loads(answer) == [use(result) for result, use in uses]
    assert pickle.loads(answer)[0]
