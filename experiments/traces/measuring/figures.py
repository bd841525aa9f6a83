"""The trace and its three curves, in the style of a run's figures."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from experiments.drawing.axes import level_limits, linear_axis, log_axis
from experiments.drawing.canvas import Entry, heading, save, stacked_panels
from experiments.drawing.labels import Label
from experiments.drawing.style import COLOURS, INK, paper_style
from experiments.experiment import LEVEL_LABELS
from experiments.traces.measuring.measurement import Measurement
from experiments.traces.reading.axes import SampleAxis

_CURVES = {
    "lcr": "Level crossing rate (1/{axis.unit})",
    "afd": "Average fade {axis.extent} ({axis.unit})",
    "cdf": "Share of samples below the level",
}
_LEVEL = LEVEL_LABELS["rms"]
# From which span on, the size and the name of the unit shown.
_UNITS = {
    "s": (
        (2 * 86400, 86400, "days"),
        (7200, 3600, "h"),
        (1000, 60, "min"),
        (0.1, 1, "s"),
        (0, 1e-3, "ms"),
    ),
    "m": ((2000, 1000, "km"), (0.1, 1, "m"), (0, 1e-3, "mm")),
}
_COLOUR = COLOURS[0]
_PALE = "#9cc7e0"
_MARKER: dict[str, Any] = {"marker": "o", "markersize": 3.3, "color": _COLOUR, "linestyle": "none"}
# Set by eye, so that a sample of 0 or one vast interval does not flatten the rest.
_DEEPEST_DB = -80
_INTERVAL_REACH = 3


def write_figures(measurement: Measurement, axis: SampleAxis, name: str, folder: Path) -> None:
    with paper_style():
        save(draw_trace(measurement, axis, name), folder, "trace")
        for statistic in _CURVES:
            save(draw_curve(measurement.table, statistic, axis, name), folder, statistic)


def draw_trace(measurement: Measurement, axis: SampleAxis, name: str) -> Figure:
    outline = measurement.outline
    # A span with no sample breaks the line only if a gap ends in the next span that has one.
    drawn = (outline.counts > 0) | np.append(outline.has_gap[1:], False)
    with np.errstate(divide="ignore", invalid="ignore"):
        amplitudes = np.array([outline.low, outline.high, np.sqrt(outline.energy / outline.counts)])
        levels = 20 * np.log10(amplitudes[:, drawn]) - measurement.rms_db
    low, high, rms = np.maximum(levels, _DEEPEST_DB)
    size, unit = _shown_unit(axis, outline.times[-1])
    times = outline.times[drawn] / size
    is_pooled = measurement.samples > outline.times.size
    entries = [Entry(Line2D([], [], color=_COLOUR), Label("samples"))]
    if is_pooled:
        pool_size, pool_unit = _shown_unit(axis, outline.times[1])
        pool = f"{outline.times[1] / pool_size:.3g} {pool_unit}"
        entries = [
            Entry(Patch(color=_PALE), Label("lowest to highest")),
            Entry(Line2D([], [], color=_COLOUR), Label(f"rms over {pool}")),
        ]
    figure, (axes,) = stacked_panels([heading(name), entries], [1.7])
    axes.fill_between(times, low, high, color=_PALE, linewidth=0.3)
    axes.plot(times, rms, color=_COLOUR, linewidth=0.4, marker=".", markersize=1.2, mew=0)
    axes.axhline(0, color=INK, linewidth=0.5, dashes=(4.5, 2))
    margin = 0.05 * (np.nanmax(high) - np.nanmin(low)) or 1.0
    linear_axis(axes, "x", (0, times[-1]), 6, f"{axis.quantity.title()} ({unit})")
    linear_axis(axes, "y", (np.nanmin(low) - margin, np.nanmax(high) + margin), 6, _LEVEL)
    return figure


def draw_curve(table: pd.DataFrame, statistic: str, axis: SampleAxis, name: str) -> Figure:
    seen = table[table[statistic] > 0]
    styles = {True: (_COLOUR, "measured, 95% interval"), False: ("white", "not reliable")}
    groups = {bool(reliable): rows for reliable, rows in seen.groupby("reliable")}
    entries = [
        Entry(Line2D([], [], markerfacecolor=face, **_MARKER), Label(words))
        for reliable, (face, words) in styles.items()
        if reliable in groups
    ]
    figure, (axes,) = stacked_panels([heading(name), entries], [2.1])
    limits = _value_limits(seen, statistic)
    for reliable, rows in groups.items():
        low = rows[f"{statistic}_low"].clip(lower=limits[0])
        high = rows[f"{statistic}_high"].fillna(limits[1])
        axes.vlines(rows.level_db, low, high, color=_COLOUR if reliable else _PALE, linewidth=0.6)
        axes.plot(rows.level_db, rows[statistic], markerfacecolor=styles[reliable][0], **_MARKER)
    if seen.empty:
        axes.text(0.5, 0.5, "No fades at these levels", ha="center", transform=axes.transAxes)
    linear_axis(axes, "x", level_limits(sorted(table.level_db)), 8, _LEVEL)
    log_axis(axes, "y", limits, 7, _CURVES[statistic].format(axis=axis))
    return figure


def _shown_unit(axis: SampleAxis, span: float) -> tuple[float, str]:
    return next((size, unit) for least, size, unit in _UNITS[axis.unit] if span >= least)


def _value_limits(seen: pd.DataFrame, statistic: str) -> tuple[float, float]:
    """Room for every value, and for the intervals unless they are vast."""
    if seen.empty:
        return 0.1, 10.0
    least, most = seen[statistic].min(), seen[statistic].max()
    low = max(seen[f"{statistic}_low"].min(), least / _INTERVAL_REACH)
    high = min(np.fmax(seen[f"{statistic}_high"].max(), most), most * _INTERVAL_REACH)
    return float(low / 1.4), float(high * 1.4)
