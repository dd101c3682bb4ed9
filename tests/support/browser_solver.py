"""The solver of assets/js/solver/, run by Node, and how far it is from the server's in pixels."""

import json
import shutil
import subprocess
from base64 import b64decode, b64encode
from pathlib import Path

import numpy as np
import playwright
from plotly.io.json import to_json_plotly

from callbacks.compute import results
from callbacks.views.preview import equations_as_data, witness
from epilag.plotting import visible_series
from epilag.plotting._axis_ranges import sampled, scale_for
from layouts.common.view_state import ViewState
from tests.serving import ROOT

NODE = shutil.which("node", path=Path(playwright.__file__).parent / "driver") or "node"
PLOT_PIXELS = 600  # the tallest that a plot is in a window
_SCRIPT = """
import { createInterface } from "node:readline";
import { agrees } from "./assets/js/preview/witness.js";
import { FRAME_BUDGET, solve, TOLERANCES } from "./assets/js/solver/solve.js";
for await (const line of createInterface({ input: process.stdin })) {
  const { equations, values, end, names, times, witness, isLog } = JSON.parse(line);
  let run;
  const isTrusted = (witness ? TOLERANCES : [TOLERANCES[1]]).some((rtol) => {
    run = solve(equations, values, end, FRAME_BUDGET, rtol);
    return witness && agrees(run, witness, isLog);
  });
  const at = new Float64Array(new Uint8Array(Buffer.from(times, "base64")).buffer);
  const series = run.series(names, at).map((each) => Buffer.from(each.buffer).toString("base64"));
  console.log(JSON.stringify({ status: run.status, end: run.end, isTrusted, series }));
}
"""


class BrowserSolver:
    def __enter__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._node = subprocess.Popen(
            [NODE, "--input-type=module", "--eval", _SCRIPT], cwd=ROOT, **pipes
        )
        return self

    def __exit__(self, *_):
        self._node.communicate()

    def solve(self, model, end, times, **more):
        """At the server's tolerance, or at the loosest that agrees with a `witness`."""
        names = visible_series(model)
        task = {"equations": equations_as_data(model), "values": dict(model.settable_values)}
        packed = b64encode(np.array(times, float).tobytes()).decode()  # JSON's digits are slow
        task |= {"end": end, "names": names, "times": packed, **more}
        print(to_json_plotly(task), file=self._node.stdin, flush=True)
        found = json.loads(self._node.stdout.readline())
        columns = [np.frombuffer(b64decode(each)) for each in found["series"]]
        return found | {"series": dict(zip(names, columns, strict=True))}

    def pixels_apart(self, model, scale, end=None):
        """The worst distance of the page's preview from the server's curves. None without one."""
        end, names = end or model.description.t_end, visible_series(model)
        settings = {"_t": end, "_show": names, "_px": "", "_py": ""}
        if not (points := witness(ViewState("own", model, settings))):
            return None
        run = results.run(model, end)
        times, series = sampled(run, names)
        # Between the server's samples, as those include the very times of jumps.
        between = (times[:-1] + 0.382 * np.diff(times))[np.diff(times) > 1e-7 * end]
        found = self.solve(model, end, between, witness=points, isLog=scale == "log")
        if not found["isTrusted"]:
            return None
        worst = 0.0
        for name, right in run.series(between).items():
            if name in names:
                axis = scale_for(scale, [(times, series[name])])
                # A gap counts as the foot of the axis.
                a, b = (np.nan_to_num(axis.fraction(x)) for x in (found["series"][name], right))
                worst = max(worst, PLOT_PIXELS * np.abs(a.clip(0, 1) - b.clip(0, 1)).max())
        return worst
