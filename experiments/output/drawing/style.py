"""The look of every figure: one column of a two-column journal, readable in grey."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.font_manager import fontManager
from matplotlib.path import Path

_BUNDLED_FONTS = ("STIXGeneral", "DejaVu Sans")
# Matplotlib ships no Chinese, Japanese or Korean letters; Linux, macOS and Windows have these.
_SYSTEM_FONTS = (
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    "Arial Unicode MS",
    *("Microsoft YaHei", "Malgun Gothic"),
)
INK = "#1a1a1a"
FAINT = 0.3

# After Okabe and Ito's colour-blind-safe palette, darkened for grey. Ink is for shared lines.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#4b2a85", "#b5508a", "#b87d00")
# Each marker with the size, in points, that gives it the same weight as the others.
MARKERS = (("o", 3.3), ("s", 3.0), ("^", 3.6), ("D", 2.7), ("v", 3.6), ("P", 3.8))
UPPER_BOUND = Path(
    [(-0.5, 0), (0.5, 0), (0, 0), (0, -2), (-0.5, -1.2), (0, -2), (0.5, -1.2)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
DASHES: tuple[tuple[float, ...], ...] = (
    (),
    (4.5, 2),
    (1, 1.6),
    (6, 1.6, 1, 1.6),
    (2.2, 2.2),
    (5, 1.4, 1, 1.4, 1, 1.4),
    (10, 2.5),
    (8, 1.6, 3, 1.6),
)

_SETTINGS: dict[str, Any] = {
    "axes.edgecolor": INK,
    "axes.labelpad": 2.5,
    "axes.titley": 1.0,  # Spares measuring each panel to place a title that it does not have.
    "axes.linewidth": 0.6,
    "font.size": 8.5,
    "legend.fontsize": 8,
    "lines.linewidth": 0.9,
    "lines.markeredgewidth": 0.6,
    "mathtext.fontset": "stix",
    # Publishers reject Matplotlib's default Type 3 fonts; 42 is TrueType.
    "pdf.fonttype": 42,
    "text.parse_math": False,
}
_SESSION_KEYS = ("backend", "backend_fallback", "interactive")


@cache
def fonts() -> tuple[str, ...]:
    """Font families in the order in which a character is looked for."""
    installed = set(fontManager.get_font_names())
    return (*_BUNDLED_FONTS, *(family for family in _SYSTEM_FONTS if family in installed))


def paper_style() -> AbstractContextManager[None]:
    """These settings in place of the user's own, which return when the block ends."""
    settings: dict[Any, Any] = {
        key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key not in _SESSION_KEYS
    }
    settings |= _SETTINGS
    settings["font.family"] = list(fonts())
    return mpl.rc_context(settings)
