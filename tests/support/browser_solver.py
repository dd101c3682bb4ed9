"""The solver of assets/js/solver/, run by Node, and how far it is from the server's in pixels."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import playwright

from callbacks.compute import results
from callbacks.views.preview import equations_as_data
from epilag.plotting import visible_series
from epilag.plotting._axis_ranges import sampled, scale_for
from tests.serving import ROOT

PLOT_PIXELS = 600  # the tallest that a plot is in a window
_SCRIPT = """
import { solve } from "./assets/js/solver/solve.js";
import { createInterface } from "node:readline";
for await (const line of createInterface({ input: process.stdin })) {
  const { equations, values, end, names, times } = JSON.parse(line);
  const run = solve(equations, values, end);
  const series = run.steps ? run.series(names, times).map((column) => [...column]) : [];
  console.log(JSON.stringify({ status: run.status, end: run.end, steps: run.steps, series }));
}
"""


class BrowserSolver:
    def __enter__(self):
        node = shutil.which("node", path=Path(playwright.__file__).parent / "driver") or "node"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._node = subprocess.Popen(
            [node, "--input-type=module", "--eval", _SCRIPT], cwd=ROOT, **pipes
        )
        return self

    def __exit__(self, *_):
        self._node.communicate()

    def solve(self, model, end, names, times):
        task = {"equations": equations_as_data(model), "values": dict(model.settable_values)}
        task |= {"end": end, "names": names, "times": list(times)}
        print(json.dumps(task), file=self._node.stdin, flush=True)
        found = json.loads(self._node.stdout.readline())
        return found | {"series": dict(zip(names, np.array(found["series"], float), strict=False))}

    def pixels_apart(self, model, end=None):
        """The browser's status, and its worst distance on a linear and on a logarithmic axis."""
        end = end or model.description.t_end
        run, names = results.run(model, end), visible_series(model)
        times, series = sampled(run, names)
        # Between the server's samples, as those include the very times of jumps.
        between = (times[:-1] + 0.382 * np.diff(times))[np.diff(times) > 1e-7 * end]
        found, right = self.solve(model, end, names, between), run.series(between)
        worst = {"linear": 0.0, "log": 0.0}
        for name, own in found["series"].items():
            for mode in worst:
                scale = scale_for(mode, [(times, series[name])])
                # A gap counts as the foot of the axis.
                a, b = (np.nan_to_num(scale.fraction(x)).clip(0, 1) for x in (own, right[name]))
                worst[mode] = max(worst[mode], PLOT_PIXELS * np.abs(a - b).max())
        return found["status"], worst["linear"], worst["log"]
