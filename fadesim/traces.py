"""Reading an endless path at a fixed sample rate."""

import itertools
from collections.abc import Iterator
from numbers import Integral

import numpy as np

from fadesim.parameters import COUNT, POSITIVE, Number, ParameterError
from fadesim.paths.demands import Demands
from fadesim.paths.times import Doubles, Path, Points

_SAMPLES_AT_ONCE = 2**16
_KNOTS_AT_ONCE = 2**18


def entropy(seed: int | None) -> int:
    """The seed itself, or a fresh one for None."""
    if seed is None:
        return int(np.random.default_rng().integers(2**53))
    if isinstance(seed, Integral) and not isinstance(seed, bool) and seed >= 0:
        return int(seed)
    raise ParameterError("seed", "a whole number ≥ 0, or None", seed)


class Trace:
    """The envelope of a path. The samples do not depend on how many are read at a time."""

    def __init__(
        self, power: Path, demands: Demands, rms: float, doppler_hz: float, sample_rate: float
    ) -> None:
        moving = Number(above=0, because="without motion nothing fades")
        self._step = moving.checked("doppler_hz", doppler_hz) / POSITIVE.checked(
            "sample_rate", sample_rate
        )
        self._power, self._rms = power, rms
        affordable = _KNOTS_AT_ONCE / (demands.knots_per_period * self._step)
        self._at_once = max(int(min(affordable, _SAMPLES_AT_ONCE)), 1)
        self._taken = 0

    def read(self, n: int) -> Doubles:
        envelope = np.empty(int(COUNT.checked("n", n)))
        for start in range(0, envelope.size, self._at_once):
            piece = envelope[start : start + self._at_once]
            times = np.arange(self._taken, self._taken + piece.size, dtype=float) * self._step
            piece[:] = self._power(Points(times, times[0], times[-1]))
            self._taken += piece.size
        np.sqrt(envelope, out=envelope)
        envelope *= self._rms
        return envelope

    def chunks(self, size: int) -> Iterator[Doubles]:
        Number(at_least=1, whole=True).checked("chunk_size", size)
        return map(self.read, itertools.repeat(size))
