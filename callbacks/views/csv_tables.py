"""Results as CSV text. A panel sends its tables with its plot, so saving one computes nothing."""

from collections.abc import Mapping, Sequence
from typing import Any

from epilag.plotting import ChartData
from epilag.stability import Diagram, Scan

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        else cell
    )


def csv_text(*blocks: Mapping[str, Any]) -> str:
    """Blocks of columns, one under another. A single value fills its block's column."""
    import pandas as pd  # slow to import, and the first page does not need it

    frames = [pd.DataFrame(block) for block in blocks if block]
    if not frames:
        return ""
    table = pd.concat(frames).rename(columns=_as_text)
    words = table.select_dtypes(exclude="number").columns
    table[words] = table[words].map(_as_text)
    return str(table.to_csv(index=False, float_format="%.10g"))


def download(*blocks: Mapping[str, Any]) -> dict[str, str]:
    """A part that the browser keeps for its Export menu, under an id that starts "table-"."""
    return {"csv": csv_text(*blocks)}


def crossings(scan: Scan) -> dict[str, str]:
    columns = {"kind": "kind", "omega": "omega", "l1": "l1"}
    columns |= {"unstable before": "before", "unstable after": "after"}
    found = {
        title: [getattr(each, name) for each in scan.crossings] for title, name in columns.items()
    }
    return download({f"value of {scan.axis.name}": [each.value for each in scan.crossings]} | found)


def curves(chart: ChartData) -> dict[str, str]:
    x, y = f"value of {chart.x.name}", f"value of {chart.y.name}"
    blocks: list[dict[str, Any]] = [
        {"curve": index, "kind": each.kind, x: each.x, y: each.y, "omega": each.omega}
        for index, each in enumerate(chart.curves, start=1)
    ]
    blocks += [
        {"kind": "double hopf", x: each.x, y: each.y, "omega": [each.omega_low, each.omega_high]}
        for each in chart.double_hopf
    ]
    return download(*blocks)


def branches(diagram: Diagram) -> dict[str, str]:
    def block(kind: str, branch: Any, lowest: Any, highest: Any) -> dict[str, Any]:
        stable: Sequence[bool | None] = branch.stable
        words = [{True: "stable", False: "unstable", None: "undetermined"}[s] for s in stable]
        extremes = {
            f"{end} {name}": values[name]
            for name in lowest
            for end, values in (("lowest", lowest), ("highest", highest))
        }
        value = f"value of {diagram.axis.name}"
        return {"kind": kind, value: branch.values, "stability": words} | extremes

    blocks = [block("equilibrium", each, each.states, each.states) for each in diagram.equilibria]
    blocks += [
        block("cycle", each, each.minimum, each.maximum) | {"period": each.periods}
        for each in diagram.cycles
    ]
    return download(*({"branch": index} | each for index, each in enumerate(blocks, start=1)))
