"""A graph at one instant: the independent numbers that fix its power, and how fast that moves.

Each number is an amplitude: a chi variable or a unit Gaussian. Given them all, their slopes are
independent Gaussians, and so the slope of the output is a Gaussian that follows from its gradient.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import erf, ndtr

from fadesim.graph.description import Graph
from fadesim.graph.gradients import Array, differentiated, evaluated
from fadesim.graph.nodes import Domain, Operation
from fadesim.graph.sources import ROUNDING_ERROR, ChiSquared, Cluster, Source
from fadesim.paths.times import Doubles

# Lines of sight with no shorter common period take every relative phase within this many turns.
_MOST_TURNS = 2**20
_SHAPING = (Operation.ADD, Operation.FUNCTION, Operation.MATMUL, Operation.REARRANGE)
_PLAIN = (Operation.CONSTANT, Operation.SCALE, Operation.CHANNEL)


@dataclass(frozen=True)
class _Amplitudes:
    """Those of one source."""

    source: Source
    rows: list[int]
    """In a state: the Gaussian that holds the dominant part, its quadrature, and then the rest."""
    only_in_power: bool

    @property
    def scatter_frequency(self) -> float:
        """The mean frequency of the scatter, seen from the source's frame."""
        return float(self.source.band.moments[1]) * self.source.motion.doppler_ratio

    @property
    def frame_frequency(self) -> float:
        return 0.0 if self.only_in_power else self.source.frame * self.source.motion.doppler_ratio

    @property
    def slope_deviation(self) -> float:
        spread = math.sqrt(self.source.band.moments[2])
        return 2 * math.pi * spread * self.source.motion.doppler_ratio


class States:
    """A state has a row for each chi variable of `orders`, then for each Gaussian of `means`."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        in_full = {x for s in graph.steps if s.operation is not Operation.NORM for x in s.operands}
        in_full.add(len(graph.steps) - 1)
        in_power = {
            place: isinstance(source, ChiSquared) or place not in in_full
            for place, source in graph.sources.items()
        }
        splits = {place: _split(each, in_power[place]) for place, each in graph.sources.items()}
        orders = [rest for _, rest in splits.values() if rest]
        chi_rows, means = iter(range(len(orders))), list[float]()
        self._amplitudes: dict[int, _Amplitudes] = {}
        for place, source in graph.sources.items():
            gaussians, rest = splits[place]
            rows = [len(orders) + len(means) + number for number in range(gaussians)]
            means += [source.dominant, 0.0][:gaussians]
            rows += [next(chi_rows)] if rest else []
            self._amplitudes[place] = _Amplitudes(source, rows, in_power[place])
        lines = {x.frame_frequency for x in self._amplitudes.values() if x.source.dominant} - {0}
        self.has_lines = bool(lines)
        # The time at which lines of sight are seen is the angle of two more Gaussians.
        self._period = _common_period(lines) if lines else 0.0
        self.orders, self.means = np.array(orders), np.array(means + [0.0, 0.0] * bool(lines))
        self.size = self.orders.size + self.means.size
        reaches = (x.setting.reach for x in graph.steps if x.operation is Operation.COPULA)
        self.unknown_share = sum(2 * float(ndtr(-reach)) for reach in reaches)
        """The probability of the states at which a copula's law is not known."""

    @property
    def groups(self) -> NDArray[np.bool_]:
        """The rows that may cause a fade together: each alone, and those under each step."""
        groups = np.unique([*np.eye(self.size, dtype=bool), *self._rows_under], axis=0)
        return np.asarray(groups[groups.any(1)])

    @cached_property
    def sums(self) -> list[tuple[tuple[int, int], NDArray[np.bool_]]]:
        """Each element of a sum or a function that may pass through 0.

        It is given by its first and last part among the `signed_values`, and the rows under it.
        """
        found, first = [], 0
        for place in self._signed:
            step = self._graph.steps[place]
            size, rows = math.prod(step.shape), self._rows_under[place]
            imaginary = size * (step.domain is Domain.COMPLEX)
            if step.operation in _SHAPING:
                found += [((part, part + imaginary), rows) for part in range(first, first + size)]
            first += size + imaginary
        return found

    @property
    def slope_deviations(self) -> dict[int, float]:
        """By row, per Doppler period."""
        return {row: x.slope_deviation for x in self._amplitudes.values() for row in x.rows}

    def signed_values(self, states: Doubles) -> Doubles:
        """A row for each real part of the steps that may change sign, and last u = ln(power)."""
        with np.errstate(all="ignore"):
            values, _ = evaluated(self._graph, self._sources(states, self._time(states)))
            parts = [x for place in self._signed for x in _real_rows(values[place])]
            return np.vstack([*parts, np.log(np.maximum(values[len(values) - 1], 0))])

    def observe(self, states: Doubles) -> tuple[Doubles, Doubles]:
        """For each column, u = ln(power) and the mean of |du/dt| / 2 per Doppler period."""
        with np.errstate(all="ignore"):
            values = self._sources(states, time := self._time(states))
            power, gradients = differentiated(self._graph, values)
            mean, variance = np.zeros((2, states.shape[1]))
            for place, each in self._amplitudes.items():
                drift, steepness = _slope(each, states, time, values[place], gradients[place])
                mean += drift
                variance += each.slope_deviation**2 * steepness
            return np.log(np.maximum(power, 0)), _mean_size(mean, np.sqrt(variance)) / 2

    def _time(self, states: Doubles) -> Array | float:
        return np.arctan2(*states[-2:]) * (self._period / (2 * np.pi)) if self._period else 0.0

    def _sources(self, states: Doubles, time: Array | float) -> dict[int, Array]:
        return {place: _value(each, states, time) for place, each in self._amplitudes.items()}

    @cached_property
    def _signed(self) -> list[int]:
        """A scaled step has no zeros of its own."""
        steps = enumerate(self._graph.steps)
        return [
            x for x, step in steps if step.domain >= Domain.REAL and step.operation not in _PLAIN
        ]

    @cached_property
    def _rows_under(self) -> list[NDArray[np.bool_]]:
        alone, under = np.eye(self.size, dtype=bool), list[NDArray[np.bool_]]()
        for place, step in enumerate(self._graph.steps):
            own = self._amplitudes[place].rows if place in self._amplitudes else []
            under.append(np.any([alone[own].any(0), *(under[x] for x in step.operands)], axis=0))
        return under


def _real_rows(values: Array) -> list[Array]:
    parts = [values.real, values.imag] if np.iscomplexobj(values) else [values]
    return [part.reshape(-1, values.shape[-1]) for part in parts]


def _split(source: Source, only_in_power: bool) -> tuple[int, float]:
    """The Gaussians that must be told apart, and the order of the chi variable beside them."""
    if not only_in_power:
        return round(source.order), 0.0
    # Scatter that turns against its dominant part moves the power by its quadrature.
    gaussians = 0 if not source.dominant else 2 if source.band.moments[1] else 1
    rest = source.order - gaussians
    return gaussians, rest if rest > ROUNDING_ERROR else 0.0


def _common_period(frequencies: set[float]) -> float:
    slowest = min(map(abs, frequencies))
    ratios = (Fraction(each / slowest).limit_denominator(_MOST_TURNS) for each in frequencies)
    return min(math.lcm(*(each.denominator for each in ratios)), _MOST_TURNS) / slowest


def _value(amplitudes: _Amplitudes, states: Doubles, time: Array | float) -> Array:
    rows, source = [states[row] for row in amplitudes.rows], amplitudes.source
    if amplitudes.only_in_power:
        power = np.asarray(sum(row * row for row in rows))
        return power if isinstance(source, ChiSquared) else np.sqrt(power)
    if not isinstance(source, Cluster):
        return np.asarray(rows[0])
    return np.asarray((rows[0] + 1j * rows[1]) * _turn(amplitudes, time))


def _turn(amplitudes: _Amplitudes, time: Array | float) -> Array | complex:
    """Scatter alone has the same law at every angle."""
    frequency = amplitudes.frame_frequency if amplitudes.source.dominant else 0.0
    return np.exp(2j * np.pi * frequency * time) if frequency else 1.0


def _slope(
    amplitudes: _Amplitudes, states: Doubles, time: Array | float, value: Array, gradient: Array
) -> tuple[Array | float, Array]:
    """A source's part in the mean of du/dt, and the squared gradient along its amplitudes."""
    source, turning = amplitudes.source, 2 * np.pi * amplitudes.scatter_frequency
    if amplitudes.only_in_power:
        is_squared = isinstance(source, ChiSquared)
        length = np.sqrt(value) if is_squared else value
        gradient = 2 * length * gradient if is_squared else gradient
        if not (turning and source.dominant):
            return 0.0, gradient**2
        quadrature = states[amplitudes.rows[1]]
        return -turning * source.dominant * quadrature * gradient / length, gradient**2
    if not isinstance(source, Cluster):
        return 0.0, gradient**2
    scatter = value - source.dominant * _turn(amplitudes, time)
    velocity = 1j * (turning * scatter + 2 * np.pi * amplitudes.frame_frequency * value)
    return (gradient.conj() * velocity).real, abs(gradient) ** 2


def _mean_size(mean: Doubles, deviation: Doubles) -> Doubles:
    """E|X| of a Gaussian X."""
    if not mean.any():
        return deviation * math.sqrt(2 / math.pi)
    ratio = np.where(deviation > 0, abs(mean) / deviation, np.inf) / math.sqrt(2)
    return np.asarray(
        deviation * math.sqrt(2 / math.pi) * np.exp(-(ratio**2)) + abs(mean) * erf(ratio)
    )
