"""What the order of the samples says of their independence."""

import math

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from experiments.experiment import Doubles
from experiments.traces.measuring.counting import Integers

LONG_MEMORY = 1.4
"""By how much blocks, or the first lags, understate a variance. The power of Jakes fading stays
correlated as 1/t, so the variance of its mean over P periods falls only as (ln P + 3) / P. Set so
that the intervals cover the truth over many seeds, as in `tests/fitting/recovery_study.py`."""

# Neighbouring steps between sorted draws differ by half their sum, in the median. Those along one
# flank of a fade are nearly equal.
_RAGGED = 0.2
# Rayleigh fading has this share of the crossings of white noise at about 4 samples a period.
_WHITE_SHARE = 0.9
_LEAST_WORTH = 2.0
# Samples count as independent unless the first lags correlate by two standard errors, or notably:
# a false alarm only widens an interval. `tests/fitting/few_samples_study.py` shows what is covered.
_FIRST_LAGS = 4
_NOTABLE_CORRELATION = 0.3
_WINDOWS = 8
_MOST_LOST = 0.5


def is_monotonic(amplitudes: Doubles) -> bool:
    steps = np.diff(amplitudes)
    return bool(steps.min() >= 0 or steps.max() <= 0)


def seems_sorted(amplitudes: Doubles) -> bool:
    if not is_monotonic(amplitudes):
        return False
    steps = np.abs(np.diff(amplitudes))
    sums = steps[1:] + steps[:-1]
    return bool(np.median(np.abs(np.diff(steps))[sums > 0] / sums[sums > 0]) > _RAGGED)


def seems_white(occupancy: Integers, crossings: Integers, steps: int) -> bool:
    """Whether every level between the bins is crossed about as often as by unrelated samples."""
    below = np.cumsum(occupancy)[:-1] / occupancy.sum()
    chance = below * (1 - below)
    expected, error = steps * chance, np.sqrt(steps * chance * (1 - 3 * chance))
    return bool(np.all(crossings >= np.minimum(_WHITE_SHARE * expected, expected - 3 * error)))


def worth_of(amplitudes: Doubles) -> float:
    """The independent samples that would place both the level and the spread as well as these."""
    scores = ndtri((rankdata(amplitudes) - 0.5) / amplitudes.size)
    clump = max(_clump(scores), _clump(scores**2))
    return max(amplitudes.size / clump, _LEAST_WORTH)


def _clump(series: Doubles) -> float:
    """The samples that are worth one: the sum of the autocorrelation over all lags."""
    size, centred = series.size, series - series.mean()
    sums = np.correlate(centred, centred, "full")[size - 1 :]
    correlations = sums[1:] / (sums[0] or 1)
    first = np.cumsum(correlations[:_FIRST_LAGS]) / np.sqrt(np.arange(1, _FIRST_LAGS + 1))
    if first.max() < min(2 / math.sqrt(size), _NOTABLE_CORRELATION):
        return 1.0
    # The first lobe is known well. Fading has further ones, which a wide window finds roughly.
    lobe = np.ones(np.argmax(correlations <= 0))
    window = np.linspace(1, 0, size // _WINDOWS + 2)[1:-1]
    return max(_summed(correlations, lobe), _summed(correlations, window))


def _summed(correlations: Doubles, weights: Doubles) -> float:
    size = correlations.size + 1
    # Taking out the mean takes this share of the sum with it.
    lost = min((1 + 2 * weights.sum()) / size, _MOST_LOST)
    return float(LONG_MEMORY * (1 + 2 * weights @ correlations[: weights.size]) / (1 - lost))
