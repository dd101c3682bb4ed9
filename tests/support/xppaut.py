"""Runs of the real XPPAUT."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import epilag
from tests.services import require

SAMPLES = Path(__file__).parents[1] / "samples"


def xppaut_rows(text):
    """The time, the states and the outputs, in single precision."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.ode").write_text(text, encoding="utf-8")
        command = [require("xppaut"), "model.ode", "-silent"]
        subprocess.run(command, cwd=folder, capture_output=True, timeout=900, check=True)
        return np.loadtxt(Path(folder, "output.dat"), ndmin=2)


def differences(model, text):
    """The times of XPPAUT's rows for an exported `text`, and how far each is from our run.

    That is the largest difference as a share of its state's peak. A row that XPPAUT did not reach
    counts as 1, and those right beside a jump are left out.
    """
    options = dict(re.findall(r"(\w+)=([^,\s]+)", re.search(r"^@.*", text, re.M)[0]))
    run = epilag.simulate(model, float(options["total"]), rtol=1e-11, max_steps=5e6)
    spacing = float(options["dt"]) * int(options.get("nout", 1))
    times = np.minimum(spacing * np.arange(int(run.t_end / spacing + 1e-3) + 1), run.t_end)
    ours, theirs = run(times), xppaut_rows(text)[: times.size, 1 : 1 + len(model.states)]
    peaks, found = np.abs(ours).max(axis=0), np.ones(times.size)
    gaps = np.abs(theirs - ours[: len(theirs)]) / np.where(peaks, peaks, 1)
    found[: len(theirs)] = gaps.max(axis=1)
    is_clear = np.ones(times.size, bool)
    for time, _ in run.jumps:
        is_clear &= np.abs(times - time) > spacing
    return times[is_clear], found[is_clear]
