"""The ranges of f in which an approximation holds, as `validity.csv` and as a report's table."""

import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from experiments.output.validity import Validity, Window


def write_validity_csv(validities: Sequence[Validity], path: Path) -> None:
    """Write a row for each map, level and threshold. With no maps there is no file."""
    if not validities:
        path.unlink(missing_ok=True)
        return
    rows = [
        {
            "map": validity.sweep.number,
            **validity.sweep.settings,
            "formula": validity.sweep.formula.name,
            "level_db": window.level_db,
            "within": window.threshold,
            "smallest_f": float(f"{window.smallest.f:.4g}"),
            "smallest_f_status": window.smallest.status,
            "largest_f": float(f"{window.largest.f:.4g}"),
            "largest_f_status": window.largest.status,
        }
        for validity in validities
        for window in validity.windows
    ]
    settings = (key for validity in validities for key in validity.sweep.settings)
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(["map", *settings, *rows[0]])))
    table.to_csv(path, index=False, lineterminator="\n")


def validity_rows(validity: Validity) -> list[tuple[float, list[str]]]:
    """Each level, with its range of f in words for each threshold."""
    by_level = groupby(validity.windows, key=lambda window: window.level_db)
    return [(level, [_range_text(window) for window in windows]) for level, windows in by_level]


def _range_text(window: Window) -> str:
    smallest, largest = window.smallest, window.largest
    if math.isnan(smallest.f):
        return "never" if smallest.status == "never_within" else "undefined"
    first = "≤" if smallest.status == "beyond_sweep" else ""
    last = "≥" if largest.status == "beyond_sweep" else ""
    return f"{first}{smallest.f:.3g} to {last}{largest.f:.3g}"
