"""The times at which a path is evaluated, in Doppler periods, and arithmetic on paths."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]
Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Grid:
    """The times 0, step, 2 step, ..."""

    step: float
    size: int
    earliest = 0.0

    @property
    def latest(self) -> float:
        return self.step * (self.size - 1)

    @cached_property
    def array(self) -> Doubles:
        return np.arange(self.size, dtype=np.float64) * self.step

    def at(self, indices: Integers) -> Doubles:
        return indices.astype(np.float64) * self.step

    def __mul__(self, factor: float) -> "Grid":
        return self if factor == 1 else Grid(self.step * factor, self.size)


@dataclass(frozen=True)
class Points:
    """Any times from `earliest` to `latest`. Paths are quickest on times that mostly rise."""

    array: Doubles
    earliest: float
    latest: float

    @classmethod
    def of(cls, array: Doubles) -> "Points":
        return cls(array, float(array.min()), float(array.max()))

    @property
    def size(self) -> int:
        return self.array.size

    def at(self, indices: Integers) -> Doubles:
        return self.array[indices]

    def __mul__(self, factor: float) -> "Points":
        if factor == 1:
            return self
        return Points(self.array * factor, self.earliest * factor, self.latest * factor)


Times = Grid | Points
Path = Callable[[Times], Values]
"""One realisation of a process. Each call returns a new array, which the caller may overwrite.

It is in double precision where single precision would not do.
"""


ComplexPath = Callable[[Times], NDArray[np.complex128]]


def scaled(path: Path, factor: float) -> Path:
    def values(times: Times) -> Values:
        result = path(times)
        result *= np.float32(factor)
        return result

    return values


def squared(path: Path) -> Path:
    def values(times: Times) -> Values:
        result = path(times)
        result *= result
        return result

    return values


def raised(path: Path, exponent: float) -> Path:
    """Through the logarithm, which NumPy vectorises on more processors than it does a power."""
    # The tenth power of a fade of 40 dB is too small for single precision.
    precision = np.float64 if exponent > 2 else np.float32

    def values(times: Times) -> Values:
        result = path(times)
        result = result.astype(np.promote_types(result.dtype, precision), copy=False)
        with np.errstate(divide="ignore"):
            np.log(result, out=result)
        result *= exponent
        return np.exp(result, out=result)

    return values


def rooted(path: Path) -> Path:
    return lambda times: np.sqrt(path(times))


def quadrature(real: Path, imaginary: Path) -> ComplexPath:
    return lambda times: real(times) + 1j * imaginary(times).astype(float)


def larger(first: Path, second: Path) -> Path:
    return _combined(np.maximum, first, second)


def product(first: Path, second: Path) -> Path:
    return _combined(np.multiply, first, second)


def total(first: Path, second: Path) -> Path:
    return _combined(np.add, first, second)


def _combined(operation: np.ufunc, first: Path, second: Path) -> Path:
    def values(times: Times) -> Values:
        result, other = first(times), second(times)
        operation(result, other, out=(wider := other if other.dtype > result.dtype else result))
        return wider

    return values
