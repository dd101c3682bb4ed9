"""`python -m benchmarks [section ...]` prints the figures of docs/methods/performance.md."""

import argparse
import importlib
import os
import platform

SECTIONS = (
    *("engine", "charts", "diagrams", "generated", "peers"),
    *("start", "page", "drag", "first_visit", "classroom"),
    *("memory", "visitors", "reading", "coverage", "xppaut"),
)

# One thread for every contestant, as a server's worker has.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("sections", nargs="*", metavar="section", help=" ".join(SECTIONS))
chosen = parser.parse_args().sections or SECTIONS
if unknown := set(chosen) - set(SECTIONS):
    parser.error(f"no section {', '.join(unknown)}: choose from {', '.join(SECTIONS)}")

print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
for section in chosen:
    print(f"\n## {section}", flush=True)
    importlib.import_module(f"benchmarks.{section}").main()
