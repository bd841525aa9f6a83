"""What the simulator needs to know about a Doppler spectrum."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fadesim.parameters import ParameterError

Doubles = NDArray[np.float64]

_CELLS = 2**16
_JAKES_SIXTH_MOMENT = 5 / 16
_HIGHEST_FREQUENCY = 100
_FINEST_DETAIL = 2e-4
_LONGEST_TIME = 4096


class Spectrum(ABC):
    """A Doppler power spectrum, with frequencies in units of the Doppler frequency.

    A subclass gives `support` and `density`, which needs no normalising.
    """

    @property
    def support(self) -> tuple[float, float]:
        """The lowest and the highest frequency that hold power."""
        return -1.0, 1.0

    @abstractmethod
    def density(self, f: Doubles) -> Doubles:
        """The power density, up to a factor, at frequencies within `support`."""

    def _share_below(self, f: Doubles) -> Doubles:
        return np.asarray(np.interp(f, self._edges, self._cumulative))

    @cached_property
    def _edges(self) -> Doubles:
        # Cells crowd towards the ends, where spectra like Jakes's are unbounded.
        low, high = self.support
        return np.asarray(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _CELLS + 1)) ** 2)

    @cached_property
    def _cumulative(self) -> Doubles:
        middles = (self._edges[1:] + self._edges[:-1]) / 2
        powers = np.asarray(self.density(middles) * np.diff(self._edges))
        if not (np.isfinite(powers).all() and powers.min() >= 0 and powers.max() > 0):
            raise ParameterError("density", "finite, never negative, and not all 0", self)
        return np.asarray(np.append(0, np.cumsum(powers)) / powers.sum())

    @cached_property
    def _moments(self) -> Doubles:
        """The mean, in place 1, and the central moments, each in the place of its order."""
        shares = np.diff(self._share_below(self._edges))
        middles = (self._edges[1:] + self._edges[:-1]) / 2
        mean = 0.0 if self._is_symmetric else (shares * middles).sum()
        central = [(shares * (middles - mean) ** order).sum() for order in range(2, 7)]
        return np.array([1, mean, *central])

    @cached_property
    def _is_symmetric(self) -> bool:
        f = np.linspace(0, self._extent, 1001)
        return bool(np.abs(self._share_below(f) + self._share_below(-f) - 1).max() < 1e-7)

    @property
    def _extent(self) -> float:
        return max(map(abs, self.support))

    @property
    def _bandwidth(self) -> float:
        """The frequency that a counting grid has to resolve: 1 for Jakes."""
        return float(max((self._moments[6] / _JAKES_SIXTH_MOMENT) ** (1 / 6), self._extent / 4))

    @property
    def _knots_per_period(self) -> int:
        return math.ceil(4 * self._extent)

    @cached_property
    def _detail(self) -> float:
        """The width that frequency bins must resolve to match the mean and the spread."""
        second, third, fourth = self._moments[2:5]
        return math.sqrt(max(fourth - second**2 - third**2 / second, 0) / (4 * second))

    @cached_property
    def _coherence_time(self) -> float:
        """∫|autocorrelation|² = ∫density², over as long a time as a block can last."""
        low, high = self.support
        bins = min(math.ceil((high - low) * _LONGEST_TIME), _CELLS)
        shares = np.diff(self._share_below(np.linspace(low, high, bins + 1)))
        return float(np.square(shares).sum() * bins / (high - low))

    def _check(self, name: str) -> None:
        low, high = self.support
        if not -_HIGHEST_FREQUENCY <= low < high <= _HIGHEST_FREQUENCY:
            rule = f"within {_HIGHEST_FREQUENCY} times the Doppler frequency, which is its unit"
            raise ParameterError(name, rule, (low, high))
        if not self._detail >= _FINEST_DETAIL * max(self._extent, 1):
            raise ParameterError(name, "broader than one or two lines", self)


@dataclass(frozen=True)
class Shifted(Spectrum):
    """A spectrum as seen from a frame that turns at the frequency `centre`."""

    base: Spectrum
    centre: float

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.base.support
        return low - self.centre, high - self.centre

    def density(self, f: Doubles) -> Doubles:
        return self.base.density(f + self.centre)

    def _share_below(self, f: Doubles) -> Doubles:
        return self.base._share_below(f + self.centre)

    @cached_property
    def _moments(self) -> Doubles:
        moments = self.base._moments.copy()
        moments[1] -= self.centre
        return moments

    @property
    def _coherence_time(self) -> float:
        return self.base._coherence_time

    @property
    def _bandwidth(self) -> float:
        # Power beats at differences of frequency, of which a line of sight adds the largest.
        return float(max(self.base._bandwidth, (self.base._bandwidth + abs(self._moments[1])) / 2))
