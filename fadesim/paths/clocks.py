"""The clock of slow shadowing that jumps ahead between segments of the multipath."""

from dataclasses import dataclass

import numpy as np

from fadesim._compile import kernel
from fadesim.paths.times import Doubles, Points, Times

JUMP = 0.25
"""Shadow periods from the start of one segment to the start of the next."""
SEGMENT_PERIODS = 4
SLOWEST_UNBROKEN = 0.06
"""Below this Doppler ratio, jumping meets more shadow values than running on would."""


@dataclass(frozen=True)
class JumpingClock:
    """Runs at `ratio` within each `segment` of multipath time."""

    ratio: float
    segment: float
    offset: float

    def __call__(self, times: Times) -> Points:
        jumped = _jump(times.array, self.ratio, self.segment, self.offset)
        return Points(jumped, 0.0, self.span(times.latest))

    def span(self, duration: float) -> float:
        """An upper bound on the shadow time that is reached within `duration`."""
        return self.offset + (duration / self.segment + 1e-6) * JUMP + self.ratio * self.segment


@kernel
def _jump(times: Doubles, ratio: float, segment: float, offset: float) -> Doubles:
    result = np.empty_like(times)
    per_period = 1 / segment
    for i in range(times.size):
        # A segment's first point must not fall in the one before it by rounding.
        number = np.floor(times[i] * per_period + 1e-7)
        result[i] = offset + number * JUMP + ratio * max(times[i] - number * segment, 0.0)
    return result
