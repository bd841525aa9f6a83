"""What the laws need to know of a spectrum."""

import math
from typing import NamedTuple

import numpy as np

from analytic.arrays import Floats


class Moments(NamedTuple):
    """Frequencies are in units of the maximum Doppler shift."""

    spread: float
    """The rms distance from the mean."""
    mean: float = 0.0
    symmetric: bool = True

    @property
    def omega(self) -> float:
        """2π × the spread: the rms slope of a unit Gaussian process."""
        return 2 * math.pi * self.spread


def weighted_moments(frequencies: Floats, powers: Floats, symmetric: bool) -> Moments:
    mean = 0.0 if symmetric else float(np.average(frequencies, weights=powers))
    variance = np.average((frequencies - mean) ** 2, weights=powers)
    return Moments(math.sqrt(variance), mean, symmetric)
