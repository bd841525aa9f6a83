"""Reading an endless path at a fixed sample rate."""

import itertools
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fadesim.parameters import COUNT, POSITIVE, Number, ParameterError
from fadesim.paths.demands import Demands
from fadesim.paths.times import ComplexPath, Path, Points

_SAMPLES_AT_ONCE = 2**16
_KNOTS_AT_ONCE = 2**18
_MOVING = Number(above=0, because="without motion nothing fades")


def entropy(seed: int | None) -> int:
    """The seed itself, or a fresh one for None."""
    if seed is None:
        return int(np.random.default_rng().integers(2**53))
    if isinstance(seed, Integral) and not isinstance(seed, bool) and seed >= 0:
        return int(seed)
    raise ParameterError("seed", "a whole number ≥ 0, or None", seed)


def periods_per_sample(doppler_hz: float, sample_rate: float) -> float:
    step = _MOVING.checked("doppler_hz", doppler_hz) / POSITIVE.checked("sample_rate", sample_rate)
    if step > 1000:
        raise ParameterError("sample_rate", "at least doppler_hz / 1000", sample_rate)
    return step


class Trace:
    """Samples of an envelope, turned by a `phasor` if there is one, however many at a time."""

    def __init__(
        self, power: Path, phasor: ComplexPath | None, demands: Demands, unit: float, step: float
    ) -> None:
        self._power, self._phasor, self._unit, self._step = power, phasor, unit, step
        affordable = _KNOTS_AT_ONCE / (demands.knots_per_period * step)
        self._at_once = max(int(min(affordable, _SAMPLES_AT_ONCE)), 1)
        self._taken = 0

    def read(self, n: int) -> NDArray[Any]:
        samples = np.empty(int(COUNT.checked("n", n)), complex if self._phasor else float)
        for start in range(0, samples.size, self._at_once):
            piece = samples[start : start + self._at_once]
            array = np.arange(self._taken, self._taken + piece.size, dtype=float) * self._step
            times = Points(array, array[0], array[-1])
            piece[:] = self._unit * np.sqrt(self._power(times), dtype=float)
            if self._phasor:
                piece *= np.exp(1j * np.angle(self._phasor(times)))
            self._taken += piece.size
        return samples

    def chunks(self, size: int) -> Iterator[NDArray[Any]]:
        Number(at_least=1, whole=True).checked("chunk_size", size)
        return map(self.read, itertools.repeat(size))
