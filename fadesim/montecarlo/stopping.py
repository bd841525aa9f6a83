"""When a simulation has gone on long enough."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fadesim.montecarlo.estimates import Rate
from fadesim.montecarlo.intervals import quotient
from fadesim.montecarlo.tally import Tally

Reason = Literal["precision", "periods", "max_periods", "max_seconds"]

_NORMAL_95 = 1.96
# A variance from few blocks may be too large, and must not make a level seem out of reach.
_OPTIMISM = 0.9


@dataclass(frozen=True)
class Rule:
    """With no `precision`, exactly `max_periods` are simulated."""

    precision: float | None
    max_periods: int
    max_seconds: float | None = None

    def outlook(self, tally: Tally, seconds: float) -> tuple[Reason | None, float]:
        """Why to stop after `tally`, which took `seconds`, if at all; and the periods expected."""
        if tally.periods >= self.max_periods:
            return "periods" if self.precision is None else "max_periods", tally.periods
        needed = self._periods_needed(tally)
        if needed <= tally.periods:
            return "precision", tally.periods
        if self.max_seconds is None:
            return None, needed
        if seconds >= self.max_seconds:
            return "max_seconds", tally.periods
        return None, min(needed, tally.periods * self.max_seconds / max(seconds, 1e-9))

    def _periods_needed(self, tally: Tally) -> float:
        """A forecast of the periods after which each level within reach has its precision."""
        if self.precision is None:
            return self.max_periods
        rate = Rate(tally)
        half_width = quotient(rate.ci_high - rate.ci_low, 2 * rate.value, np.inf)
        most_clumps = rate.ci_high * self.max_periods / np.maximum(rate._total.clump, 1e-9)
        within_reach = _OPTIMISM * _NORMAL_95 / np.sqrt(most_clumps) <= self.precision
        if not within_reach.any() or not rate.has_enough_blocks[within_reach].all():
            return self.max_periods
        shortfall = half_width[within_reach].max() / self.precision
        return float(min(tally.periods * shortfall**2, self.max_periods))
