"""What the order of the samples says of their independence, where blocks cannot show it."""

import math

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from experiments.experiment import Doubles

LONG_MEMORY = 1.4
"""By how much blocks, or the first lags, understate a variance. The power of Jakes fading stays
correlated as 1/t, so the variance of its mean over P periods falls only as (ln P + 3) / P. Set so
that the intervals cover the truth over many seeds, as in `tests/fitting/recovery_study.py`."""

# Neighbouring steps between sorted draws differ by half their sum, in the median. Those along one
# flank of a fade are nearly equal.
_RAGGED = 0.2
_LEAST_WORTH = 2.0


def is_monotonic(amplitudes: Doubles) -> bool:
    steps = np.diff(amplitudes)
    return bool(steps.min() >= 0 or steps.max() <= 0)


def seems_sorted(amplitudes: Doubles) -> bool:
    if not is_monotonic(amplitudes):
        return False
    steps = np.abs(np.diff(amplitudes))
    sums = steps[1:] + steps[:-1]
    return bool(np.median(np.abs(np.diff(steps))[sums > 0] / sums[sums > 0]) > _RAGGED)


def worth_of(amplitudes: Doubles) -> float:
    """The independent samples that would place both the level and the spread as well as these."""
    scores = ndtri((rankdata(amplitudes) - 0.5) / amplitudes.size)
    clump = max(_clump(scores), _clump(scores**2))
    return max(amplitudes.size / clump, _LEAST_WORTH)


def _clump(series: Doubles) -> float:
    """The samples that are worth one: the sum of the autocorrelation, up to its first zero."""
    size, centred = series.size, series - series.mean()
    sums = np.correlate(centred, centred, "full")[size - 1 :]
    correlations = sums[1:] / (sums[0] or 1)
    # Within its standard error, the first lag shows nothing.
    if correlations[0] < 1 / math.sqrt(size):
        return 1.0
    lags = int(np.argmax(correlations <= 0))
    # Taking out the mean takes this share of the sum with it.
    lost = min((2 * lags + 1) / size, 1 - 1 / size)
    return float(1 + 2 * LONG_MEMORY * correlations[:lags].sum()) / (1 - lost)
