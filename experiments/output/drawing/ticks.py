"""Ticks and grid lines that stay legible in short panels and are quick to draw."""

import math
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT, TICKUP
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import NDArray

from experiments.output.drawing.style import INK
from experiments.output.text import true_minus

Array = NDArray[np.float64]
Direction = Literal["x", "y"]

_DECIMAL_RANGE = (1e-4, 1e4)
_MOST_DECADES_WITH_MINOR_TICKS = 9
_GRID = {"color": "#e2e2e2", "linewidth": 0.4}


def linear_axis(axes: Axes, direction: Direction, limits: tuple[float, float], most: int) -> None:
    ticks = _round_numbers(limits, most)
    labels = [true_minus(f"{tick + 0.0:.10g}") for tick in ticks]
    _set(axes, direction, limits, ticks, labels)


def log_axis(axes: Axes, direction: Direction, limits: tuple[float, float], most: int) -> None:
    (axes.set_xscale if direction == "x" else axes.set_yscale)("log")
    first, last = math.floor(math.log10(limits[0])), math.ceil(math.log10(limits[1]))
    decades = 10.0 ** np.arange(max(first, -307), min(last, 307) + 1)
    ticks = _log_ticks(decades, limits, most)
    # Mathtext is slow to start, so powers of ten are kept for numbers that need them.
    decimal = _DECIMAL_RANGE[0] <= ticks[0] * 1.001 and ticks[-1] <= _DECIMAL_RANGE[1] * 1.001
    _set(axes, direction, limits, ticks, [f"{t:g}" if decimal else _power(t) for t in ticks])
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_minor_locator(NullLocator())
    if not decimal:
        for tick in axis.get_major_ticks():
            tick.label1.set_parse_math(True)
    if last - first <= _MOST_DECADES_WITH_MINOR_TICKS:
        _minor_ticks(axes, direction, _within(np.outer(decades, range(1, 10)).ravel(), limits))


def add_grid(axes: Axes) -> None:
    axes.set_axisbelow(True)
    axes.grid(True, **_GRID)


def _log_ticks(decades: Array, limits: tuple[float, float], most: int) -> Array:
    whole = _within(decades, limits)
    if whole.size >= 3:
        stride = math.ceil(whole.size / most)
        return np.asarray(whole[np.round(np.log10(whole)) % stride == 0])
    for multiples in ((1, 2, 5), (1, 3)):
        ticks = _within(np.outer(decades, multiples).ravel(), limits)
        if 3 <= ticks.size <= most:
            return ticks
    return whole if whole.size == 2 else _round_numbers(limits, min(most, 4))


def _round_numbers(limits: tuple[float, float], most: int) -> Array:
    locator = MaxNLocator(most, steps=[1, 2, 5, 10])
    return _within(np.round(locator.tick_values(*limits), 300), limits)


def _within(values: Array, limits: tuple[float, float]) -> Array:
    low, high = limits
    return values[(values >= low - 1e-9 * abs(low)) & (values <= high + 1e-9 * abs(high))]


def _power(value: float) -> str:
    digits, exponent = f"{value:.3e}".split("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):g}\!\cdot\!"
    return f"${factor}10^{{{int(exponent)}}}$"


def _set(
    axes: Axes, direction: Direction, limits: tuple[float, float], ticks: Array, labels: list[str]
) -> None:
    (axes.set_xlim if direction == "x" else axes.set_ylim)(limits)
    (axes.xaxis if direction == "x" else axes.yaxis).set_ticks(ticks, labels)


def _minor_ticks(axes: Axes, direction: Direction, values: Array) -> None:
    """One line of markers on each side, in place of five artists for every tick."""
    vertical = direction == "y"
    transform = axes.get_yaxis_transform() if vertical else axes.get_xaxis_transform()
    for side, marker in enumerate((TICKRIGHT, TICKLEFT) if vertical else (TICKUP, TICKDOWN)):
        edge = np.full(values.size, side)
        x, y = (edge, values) if vertical else (values, edge)
        line = Line2D(x, y, linestyle="none", marker=marker, markersize=1.6, color=INK)
        line.set(markeredgewidth=0.4, transform=transform, zorder=2.5)
        axes.add_artist(line)
