"""Counting and weighting share only the graph, so that a fault in either shows as a difference."""

from dataclasses import dataclass

import numpy as np

from fadesim.montecarlo.estimates import MOST_DOUBT, Estimate, half_width, stretch
from fadesim.paths.times import Doubles

_FALSE_ALARM_RATE = 1e-4
# The bias that counting is shown to be within.
_SLACK = 0.002
_PRECISE = 0.05


@dataclass(frozen=True)
class CrossCheck:
    """How the counted and the weighted LCR and CDF compare.

    Both were precise at `levels_db`, and a difference of `resolution` would have shown at the best
    of them. They differ by more than noise at `differs_db`. `ratio` is weighted over counted, where
    they differ most; or, if they agree, where they are the most precise. `summary` has it in words.
    """

    levels_db: tuple[float, ...]
    differs_db: tuple[float, ...]
    ratio: float | None
    resolution: float | None

    @classmethod
    def of(
        cls,
        levels_db: Doubles,
        counted: tuple[Estimate, Estimate],
        weighted: tuple[Estimate, Estimate],
        resolution_bias: Doubles,
    ) -> "CrossCheck":
        """From the LCR and the CDF of each."""
        confidence = 1 - _FALSE_ALARM_RATE / (2 * levels_db.size)
        allowed = (1 + _SLACK) * stretch(resolution_bias)
        with np.errstate(all="ignore"):
            ratios = np.array([y.value / x.value for x, y in zip(counted, weighted, strict=True)])
            ours, theirs = (
                np.array([x.bounds(confidence) for x in each]) for each in (counted, weighted)
            )
            gaps = np.fmax(ours[:, 0] / theirs[:, 1], theirs[:, 0] / ours[:, 1]) / allowed
            spans = np.sqrt(ours[0, 1] / ours[0, 0] * theirs[0, 1] / theirs[0, 0]) * allowed - 1
        differs = (gaps > 1) & (abs(resolution_bias) < MOST_DOUBT)
        is_precise = np.maximum(half_width(counted[0]), half_width(weighted[0])) <= _PRECISE
        best = np.argmin(np.where(is_precise, spans, np.inf))
        ratio = ratios[0, best] if is_precise.any() else None
        if differs.any():
            ratio = ratios.flat[np.argmax(np.where(differs, gaps, 0))]
        return cls(
            tuple(levels_db[is_precise].tolist()),
            tuple(levels_db[differs.any(0)].tolist()),
            float(ratio) if ratio is not None and np.isfinite(ratio) else None,
            float(spans[best]) if is_precise.any() else None,
        )

    def shifted(self, by_db: float) -> "CrossCheck":
        """With its levels on another axis."""
        levels = self.levels_db, self.differs_db
        levels_db, differs_db = (tuple(round(float(x + by_db), 9) for x in each) for each in levels)
        return CrossCheck(levels_db, differs_db, self.ratio, self.resolution)

    @property
    def summary(self) -> str:
        """A sentence on the outcome."""
        if self.differs_db:
            factor = f", by a factor of {self.ratio:.4g}" if self.ratio else ""
            return (
                f"Counting and weighting DIFFER at {_levels(self.differs_db)}{factor}. One of them "
                "fails on this channel, so nothing weighted is used, and nothing is judged there."
            )
        if self.resolution is None:
            return "Too little was counted or weighted to compare the two closely."
        return (
            f"Counting and weighting agree at the {_levels(self.levels_db)} where both are "
            f"precise; a difference of {100 * self.resolution:.2g}% would show."
        )


def _levels(levels_db: tuple[float, ...]) -> str:
    return f"{len(levels_db)} level{'s' * (len(levels_db) != 1)}"
