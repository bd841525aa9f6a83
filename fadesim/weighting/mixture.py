"""A mixture of tilted laws for the rows of a state: drawing from it, and weighting the draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, gammainccinv, gammaincinv, gammaln, log_expit, ndtri

from fadesim._compile import kernel
from fadesim.graph.states import States
from fadesim.paths.times import Doubles, Integers

Singles = NDArray[np.float32]

# Sobol points have 30 bits, and so log-odds within this.
_BITS, _WIDEST_ODDS = 30, 21.5
# Straight lines between this many quantiles are off by about 1e-6 standard deviations.
_CELLS = 2**12
_ODDS = np.linspace(-_WIDEST_ODDS, _WIDEST_ODDS, _CELLS + 1)
# Far under any level, with room left to square its reciprocal's root.
_SMALLEST_LOG = -460.0
# The sums of this many states, for all components, stay near the processor.
_TILE = 256
# With so many rows and so many states at once, a graph's values take some tens of megabytes.
_MOST_AT_ONCE, _NUMBERS_AT_ONCE = 2**13, 2**19


@dataclass(frozen=True, eq=False)
class Sample:
    """States in columns, with ln(χ² / 2) of each chi row, which may be too small to hold."""

    states: Doubles
    logs: Doubles
    log_weights: Doubles
    """The true density over that of the whole mixture."""
    parts: Singles
    """If asked for, each component's part in the density at each state, up to a factor."""


@dataclass(frozen=True, eq=False)
class Mixture:
    """Each array has a row for each component. The first component is the true law.

    Half the square of a chi row is a gamma variable of `shapes` and `scales`. A Gaussian row has
    `deviations` about a mean of `offsets` plus `gains` times the rows before it, so that a
    component can lie along a ridge on which terms cancel.
    """

    shares: Doubles
    shapes: Doubles
    scales: Doubles
    offsets: Doubles
    deviations: Doubles
    gains: Doubles
    """By component, Gaussian row and earlier row. Wide states have none."""

    @classmethod
    def untilted(cls, law: States, *, with_gains: bool) -> "Mixture":
        gains = np.zeros((law.means.size, law.size * with_gains))
        chi, gaussian = np.ones(law.orders.size), np.ones(law.means.size)
        arrays = np.array(1.0), law.orders / 2, chi, law.means, gaussian, gains
        return cls(*(each[np.newaxis] for each in arrays))

    @classmethod
    def joined(cls, parts: Sequence["Mixture"], shares: Doubles) -> "Mixture":
        _, *arrays = zip(*(part.arrays for part in parts), strict=True)
        return cls(shares / shares.sum(), *map(np.concatenate, arrays))

    @property
    def rows(self) -> int:
        """Of a state."""
        return int(self.shapes.shape[1] + self.offsets.shape[1])

    @property
    def arrays(self) -> list[Doubles]:
        return [getattr(self, each.name) for each in fields(self)]

    def __len__(self) -> int:
        return self.shares.size

    def __getitem__(self, components: Any) -> "Mixture":
        return Mixture(*(each[components] for each in self.arrays))

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixture, tuple(self.arrays)

    def draw(
        self,
        size: int,
        generator: np.random.Generator,
        *,
        by_sum: bool = False,
        with_parts: bool = False,
    ) -> Iterator[Sample]:
        """`size` states in pieces, from one scrambled Sobol sequence.

        Each component takes a run of its points, so that the states cover it evenly. The random
        start of the runs gives each its exact share on average, for any `size`. `by_sum` gives
        the first coordinate to the rows' sum of squares, which pays if the power follows that.
        """
        # Imported here, since it takes longer than a short count does.
        from scipy.stats.qmc import Sobol

        chi, rows = self.shapes.shape[1], self.rows
        ends = np.ceil(np.cumsum(self.shares) * size - generator.random()).astype(np.int64)
        ends[-1] = size
        points = Sobol(rows + by_sum, bits=_BITS, rng=generator)
        at_once = min(_MOST_AT_ONCE, 2 ** int(np.log2(_NUMBERS_AT_ONCE / rows)))
        at_once = min(at_once, 1 << (size - 1).bit_length())
        for first in range(0, size, at_once):
            uniform = np.add(points.random(at_once)[: size - first].T, 0.5 / 2**_BITS, order="C")
            odds = np.log(uniform / (1 - uniform))
            states = odds[-rows:]
            runs = np.clip(np.append(0, ends) - first, 0, states.shape[1])
            _quantiles(states, runs, *self._tables)
            for k in np.flatnonzero(np.diff(runs) * by_sum):
                _set_sum(odds[:, runs[k] : runs[k + 1]], self.shapes[k])
            logs = states[:chi] + np.repeat(np.log(self.scales).T, np.diff(runs), axis=1)
            states[:chi] = np.sqrt(2) * np.exp(np.maximum(logs, _SMALLEST_LOG) / 2)
            _place(states, runs, self.offsets, self.deviations, self.gains)
            parts = np.empty((len(self) * with_parts, states.shape[1]), np.float32)
            yield Sample(states, logs, self._log_weights(states, logs, parts), parts)

    def log_weights(self, states: Doubles) -> Doubles:
        """Those that these states would have, if they were drawn."""
        logs = np.log(states[: self.shapes.shape[1]] ** 2 / 2)
        return self._log_weights(states, logs, np.empty((0, 0), np.float32))

    def _log_weights(self, states: Doubles, logs: Doubles, parts: Singles) -> Doubles:
        gaussians = self.offsets, 1 / self.deviations, self.gains
        return _log_weights(states, logs, *self._exponents, *gaussians, parts)

    @cached_property
    def _exponents(self) -> tuple[Doubles, Doubles, Doubles]:
        """In ln(share × density / true density): the constant, and the factors of ln x and 2x."""
        chi = gammaln(self.shapes[0]) - gammaln(self.shapes) - self.shapes * np.log(self.scales)
        constants = np.log(self.shares) + chi.sum(1) - np.log(self.deviations).sum(1)
        return constants, self.shapes - self.shapes[0], (1 - 1 / self.scales) / 2

    @cached_property
    def _tables(self) -> tuple[Doubles, Integers]:
        """The quantiles of each law that is used, and which each row of each component has."""
        shapes = np.hstack([self.shapes, np.full(self.offsets.shape, np.inf)])
        distinct, places = np.unique(shapes, return_inverse=True)
        return np.array([_table(each) for each in distinct]), places.reshape(shapes.shape)


def _set_sum(draws: Doubles, shapes: Doubles) -> None:
    """Gives ln(gamma) and Gaussian rows a new sum of squares, from the log-odds in the first row.

    The sum of independent gamma variables is independent of their proportions, so the law stays.
    """
    total, logs, gaussians = draws[:1], draws[1 : 1 + shapes.size], draws[1 + shapes.size :]
    table = _table(shapes.sum() + len(gaussians) / 2)[np.newaxis]
    _quantiles(total := total.copy(), np.array([0, total.size]), table, np.zeros((1, 1), np.int64))
    old = np.exp(logs).sum(0) + np.square(gaussians).sum(0) / 2
    change = total[0] - np.log(np.maximum(old, 1e-300))
    logs += change
    gaussians *= np.exp(change / 2)


@lru_cache(maxsize=256)
def _table(shape: float) -> Doubles:
    """At `_ODDS`, the logarithm of a gamma variable, or for no finite `shape` a unit Gaussian."""
    lower, upper = _ODDS[_ODDS < 0], _ODDS[_ODDS >= 0]
    if shape == np.inf:
        return np.asarray(np.append(ndtri(expit(lower)), -ndtri(expit(-upper))))
    values = np.append(gammaincinv(shape, expit(lower)), gammainccinv(shape, expit(-upper)))
    near_zero = (log_expit(_ODDS) + gammaln(shape + 1)) / shape
    return np.asarray(np.where(values > 1e-100, np.log(np.maximum(values, 1e-100)), near_zero))


@kernel
def _quantiles(odds: Doubles, runs: Integers, tables: Doubles, places: Integers) -> None:
    for component in range(places.shape[0]):
        for row in range(places.shape[1]):
            table = tables[places[component, row]]
            values = odds[row, runs[component] : runs[component + 1]]
            for i in range(values.size):
                position = (values[i] + _WIDEST_ODDS) * (_CELLS / (2 * _WIDEST_ODDS))
                cell = np.uint32(position)
                low, high = table[cell], table[cell + np.uint32(1)]
                values[i] = low + (position - cell) * (high - low)


@kernel
def _place(
    states: Doubles, runs: Integers, offsets: Doubles, deviations: Doubles, gains: Doubles
) -> None:
    chi = states.shape[0] - offsets.shape[1]
    for component in range(offsets.shape[0]):
        first, last = runs[component], runs[component + 1]
        for row in range(offsets.shape[1]):
            values = states[chi + row, first:last]
            for i in range(values.size):
                values[i] = offsets[component, row] + deviations[component, row] * values[i]
            for earlier in range(gains.shape[2]):
                gain = gains[component, row, earlier]
                if gain != 0:
                    for i in range(values.size):
                        values[i] += gain * states[earlier, first + i]


@kernel
def _log_weights(
    states: Doubles,
    logs: Doubles,
    constants: Doubles,
    of_log: Doubles,
    of_square: Doubles,
    offsets: Doubles,
    sharpness: Doubles,
    gains: Doubles,
    parts: Singles,
) -> Doubles:
    """Also fills `parts`, if it has rows. Loops of one fixed length are what vectorises best."""
    chi, size = logs.shape
    result, exponents = np.empty(size), np.empty((constants.size, _TILE))
    x, log = np.ones((states.shape[0], _TILE)), np.zeros((chi, _TILE))
    top, scratch = np.empty(_TILE), np.empty(_TILE)
    total, part = np.zeros(_TILE, np.float32), np.zeros(_TILE, np.float32)
    for first in range(0, size, _TILE):
        count = min(_TILE, size - first)
        for row in range(states.shape[0]):
            for i in range(count):
                x[row, i] = states[row, np.uint64(first + i)]
        for row in range(chi):
            for i in range(count):
                log[row, i] = logs[row, np.uint64(first + i)]
        top[:] = -1e300
        for k in range(constants.size):
            constant = constants[k]
            for i in range(count):
                exponents[k, i] = constant
            for row in range(chi):
                a, b = of_log[k, row], of_square[k, row]
                for i in range(count):
                    exponents[k, i] += a * log[row, i] + b * x[row, i] * x[row, i]
            for row in range(offsets.shape[1]):
                offset, factor = offsets[k, row], 0.5 * sharpness[k, row] ** 2
                for i in range(count):
                    scratch[i] = x[chi + row, i] - offset
                for earlier in range(gains.shape[2]):
                    gain = gains[k, row, earlier]
                    if gain != 0:
                        for i in range(count):
                            scratch[i] -= gain * x[earlier, i]
                for i in range(count):
                    exponents[k, i] -= factor * scratch[i] * scratch[i]
            # A maximum that is taken in place does not vectorise.
            for i in range(count):
                scratch[i] = max(top[i], exponents[k, i])
            for i in range(count):
                top[i] = scratch[i]
        total[:] = 0
        for k in range(constants.size):
            for i in range(count):
                part[i] = exponents[k, i] - top[i]
            _add_exponentials(part, total)
            if parts.shape[0]:
                for i in range(count):
                    parts[k, np.uint64(first + i)] = part[i]
        for row in range(offsets.shape[1]):
            for i in range(count):
                top[i] += 0.5 * (x[chi + row, i] - offsets[0, row]) ** 2
        for i in range(count):
            result[first + i] = -top[i] - np.log(total[i])
    return result


@kernel
def _add_exponentials(values: Singles, totals: Singles) -> None:
    """In place, from −32 to 0 within 3e-6. Unlike the library's exp, this vectorises well."""
    one, half = np.float32(1), np.float32(0.5)
    for i in range(values.size):
        y = max(values[i] * np.float32(1 / 32), -one)
        square = y * y
        high = np.float32(1 / 24) + y * np.float32(1 / 120)
        values[i] = (one + y) + square * ((half + y * np.float32(1 / 6)) + square * high)
    for i in range(values.size):
        power = values[i] * values[i]
        power *= power
        power *= power
        power *= power
        values[i] = power * power
        totals[i] += values[i]
