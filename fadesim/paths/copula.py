"""Processes F⁻¹(Φ(G)), with the map from G tabulated."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fadesim._compile import kernel
from fadesim.parameters import ParameterError
from fadesim.paths.times import Doubles, Values

# A Gaussian path passes this score once in 1e16 periods.
_REACH = 8.5
# Straight lines between this many points are as exact as single precision, for a lognormal law.
_CELLS = 2**15
# Just above the 6.05 of the widest inverse Gaussian law, tested over steps of 0.03.
_STEEPEST, _CELLS_PER_TEST = 7, 64
NORMAL_SCORES = np.linspace(-_REACH, _REACH, _CELLS + 1)
FAR_SCORES = np.linspace(-40, 40, _CELLS + 1)
"""For weighted states, which go as far as double precision does."""
_FAR_STEP = FAR_SCORES[1] - FAR_SCORES[0]


@dataclass(frozen=True)
class Quantiles:
    """A law, by its quantile `function` of a normal score."""

    function: Callable[[Doubles], ArrayLike]

    def __reduce__(self) -> tuple[Any, ...]:
        return Quantiles, (self.function,)

    def transform(self, values: Values) -> Values:
        """Replace Gaussian values by their quantiles."""
        _look_up(values, self._table)
        return values

    def with_slopes(self, scores: Doubles) -> tuple[Doubles, Doubles]:
        """The quantiles and their derivatives. Beyond `reach` they stay as they are there."""
        logs, slopes, _ = self._far_tables
        values, rates = np.clip(scores, -self.reach, self.reach), np.empty(scores.size)
        _look_up_far(values, rates, logs, slopes)
        np.exp(values, out=values)
        return values, values * rates

    @property
    def reach(self) -> float:
        """The score up to which the function stays finite and smooth, on both sides."""
        return self._far_tables[2]

    @cached_property
    def _far_tables(self) -> tuple[Doubles, Doubles, float]:
        with np.errstate(all="ignore"):
            try:
                logs = np.log(np.broadcast_to(self.function(FAR_SCORES.copy()), _CELLS + 1))
            except (ArithmeticError, ValueError):
                # A function need only hold as far as a path goes.
                logs = np.interp(FAR_SCORES, NORMAL_SCORES, np.log(self._table), np.nan, np.nan)
            slopes = np.gradient(logs.astype(float), _FAR_STEP)
            # One that is read from a table may level off at its end.
            is_sound = (abs(np.gradient(slopes, _FAR_STEP)) <= 4 * _STEEPEST) & (slopes != 0)
        doubted = abs(FAR_SCORES[~is_sound & (abs(FAR_SCORES) > _REACH - 1)])
        return (
            logs.astype(float),
            slopes,
            float(doubted.min(initial=FAR_SCORES[-1]) - 2 * _FAR_STEP),
        )

    @cached_property
    def _table(self) -> Doubles:
        """The counter will take the path for smooth, so the law must be."""
        with np.errstate(all="ignore"):
            table = np.broadcast_to(self.function(NORMAL_SCORES.copy()), _CELLS + 1).astype(float)
            step = NORMAL_SCORES[_CELLS_PER_TEST] - NORMAL_SCORES[0]
            slopes = np.diff(np.log(table[::_CELLS_PER_TEST])) / step
            steepest = np.abs(np.append(slopes, np.diff(slopes) / step)).max()
        if not steepest <= _STEEPEST:
            rule = (
                f"finite and positive for normal scores within ±{_REACH}, with a logarithm whose "
                f"slope and curvature are under {_STEEPEST}; or else transform scene.gaussian()"
            )
            raise ParameterError("quantiles", rule, self.function)
        return table


@kernel
def _look_up(values: Values, quantiles: Doubles) -> None:
    for i in range(values.size):
        position = (values[i] + _REACH) * (_CELLS / (2 * _REACH))
        position = min(max(position, 0.0), _CELLS - 1.0)
        cell = int(position)
        values[i] = quantiles[cell] + (position - cell) * (quantiles[cell + 1] - quantiles[cell])


@kernel
def _look_up_far(values: Doubles, rates: Doubles, logs: Doubles, slopes: Doubles) -> None:
    for i in range(values.size):
        position = values[i] / _FAR_STEP + _CELLS / 2
        cell = int(position)
        values[i] = logs[cell] + (position - cell) * (logs[cell + 1] - logs[cell])
        rates[i] = slopes[cell] + (position - cell) * (slopes[cell + 1] - slopes[cell])
