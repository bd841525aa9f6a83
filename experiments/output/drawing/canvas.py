"""A figure laid out in inches: a legend above a stack of panels.

Matplotlib's layout engines draw a figure once more to measure it, which doubles its cost.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from experiments.output.drawing.lettering import Label

WIDTH = 3.5
_LEFT = 0.55
_RIGHT = 0.1
_BOTTOM = 0.35
_BASELINE = 0.07
_GAP = 0.2
_LEGEND_GAP = 0.07
_MARGIN = 0.04
_DPI = 300
_MOST_COLUMNS = 4
_HANDLE_EMS = 2.2
_PAD_EMS = 0.45
_SPACING_EMS = 1.1


class Entry(NamedTuple):
    handle: Artist
    label: Label


def stacked_panels(
    legends: Sequence[Sequence[Entry]],
    heights: Sequence[float],
    left: float = _LEFT,
    right: float = _RIGHT,
) -> tuple[Figure, list[Axes]]:
    """A figure as tall as its legends and panels need, so that neither covers the other."""
    figure = Figure(figsize=(WIDTH, 1), dpi=_DPI)
    FigureCanvasAgg(figure)
    top = _BOTTOM
    boxes = []
    for height in reversed(heights):
        boxes.append((top, height))
        top += height + _GAP
    top += _LEGEND_GAP - _GAP
    for entries in reversed([entries for entries in legends if entries]):
        legend = _add_legend(figure, entries)
        extent = legend.get_window_extent()
        half_width = extent.width / _DPI / 2
        centre = min((left + WIDTH - right) / 2, WIDTH - _MARGIN - half_width)
        legend.set_bbox_to_anchor((centre, top), transform=figure.dpi_scale_trans)
        top += extent.height / _DPI + _MARGIN
    figure.set_size_inches(WIDTH, top)
    panels = [
        figure.add_axes((left / WIDTH, bottom / top, 1 - (left + right) / WIDTH, height / top))
        for bottom, height in reversed(boxes)
    ]
    for axes in panels:
        axes.xaxis.set_visible(False)
        axes.yaxis.set_visible(False)
    return figure, panels


def label_left(axes: Axes, label: str) -> None:
    """Set the y label at the figure's edge, so that those of a stack line up."""
    box = axes.get_position()
    middle = (box.y0 + box.y1) / 2
    text = axes.figure.text(_MARGIN / WIDTH, middle, label, ha="center", va="top")
    text.set(rotation=90, rotation_mode="anchor")


def label_top(axes: Axes, label: Label) -> None:
    box = axes.get_position()
    height = axes.figure.bbox.height / _DPI
    label.apply_to(axes.figure.text(box.x0, box.y1 + _MARGIN / height, "", size=8))


def label_bottom(axes: Axes, label: Label) -> None:
    box = axes.get_position()
    height = axes.figure.bbox.height / _DPI
    label.apply_to(axes.figure.text((box.x0 + box.x1) / 2, _BASELINE / height, "", ha="center"))


def save(figure: Figure, folder: Path, name: str) -> None:
    """Write `name.png` and `name.pdf`. Neither holds a date, so equal runs give equal bytes."""
    figure.savefig(folder / f"{name}.png", dpi=_DPI, pil_kwargs={"compress_level": 3})
    figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def _add_legend(figure: Figure, entries: Sequence[Entry]) -> Legend:
    legend = _legend(figure, entries, columns=1)
    em = legend.get_texts()[0].get_fontproperties().get_size_in_points() / 72
    widths = [text.get_window_extent().width / _DPI for text in legend.get_texts()]
    overhead = (_HANDLE_EMS + _PAD_EMS + _SPACING_EMS) * em
    room = WIDTH - 2 * _MARGIN + _SPACING_EMS * em
    fitting = [
        columns
        for columns in range(2, min(_MOST_COLUMNS, len(entries)) + 1)
        if sum(max(widths[first::columns]) + overhead for first in range(columns)) <= room
    ]
    if not fitting:
        return legend
    legend.remove()
    columns = min(fitting, key=lambda columns: math.ceil(len(entries) / columns))
    row_by_row = [entry for first in range(columns) for entry in entries[first::columns]]
    return _legend(figure, row_by_row, columns)


def _legend(figure: Figure, entries: Sequence[Entry], columns: int) -> Legend:
    # The labels go in afterwards, since Matplotlib drops any that start with an underscore.
    legend = figure.legend(
        [entry.handle for entry in entries],
        [" "] * len(entries),
        loc="lower center",
        ncols=columns,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        labelspacing=0.3,
        handlelength=_HANDLE_EMS,
        handletextpad=_PAD_EMS,
        columnspacing=_SPACING_EMS,
    )
    for entry, text in zip(entries, legend.get_texts(), strict=True):
        entry.label.apply_to(text)
    return legend
