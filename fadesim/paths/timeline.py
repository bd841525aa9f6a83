"""Finding, among rising times, the last one that is not after a given time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fadesim._compile import inlined, kernel
from fadesim.paths.times import Doubles

_BUCKETS_PER_TIME = 2


class Timeline(NamedTuple):
    """Rising `times`, and for each of many equal buckets the last time in an earlier bucket."""

    times: Doubles
    buckets: NDArray[np.uint32]
    start: float
    buckets_per_period: float

    @classmethod
    def of(cls, times: Doubles) -> "Timeline":
        start = float(times[0])
        scale = _BUCKETS_PER_TIME * times.size / max(float(times[-1]) - start, 1e-9)
        return cls(times, _fill_buckets(times, start, scale), start, scale)


@kernel
def _fill_buckets(times: Doubles, start: float, scale: float) -> NDArray[np.uint32]:
    buckets = np.zeros(_BUCKETS_PER_TIME * times.size + 3, np.uint32)
    for i in range(times.size):
        buckets[np.uint64(np.int64((times[i] - start) * scale) + 1)] = i
    last = np.uint32(0)
    for bucket in range(buckets.size):
        buckets[bucket] = last = max(last, buckets[bucket])
    return buckets


@inlined
def locate(
    times: Doubles, buckets: NDArray[np.uint32], start: float, scale: float, time: float
) -> np.uint64:
    """For a `time` from the first of the `times` to before the last."""
    one = np.uint64(1)
    found = np.uint64(buckets[np.uint64(np.int64((time - start) * scale))])
    # Most searches end after this step, which has no branch to mispredict.
    found += np.uint64(times[found + one] <= time)
    while times[found + one] <= time:
        found += one
    return found
