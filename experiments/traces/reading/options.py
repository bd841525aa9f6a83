"""The reading options, checked once for the command line and for Python."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from scipy.constants import speed_of_light

from experiments import scalars
from experiments.errors import InputError, Problem, broken
from experiments.text import fold

UNITS = ("db", "power", "amplitude")
SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
RAW_TYPES = ("float32", "complex64", "float64", "complex128")


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Turn a broken rule into an error that names the option."""
    try:
        yield
    except Problem as problem:
        raise InputError(f"--{option.replace('_', '-')}: {problem.rule}") from None


def _positive(value: object) -> float:
    return float(scalars.positive(str(value) if isinstance(value, Real) else value))


def _rate(value: object) -> float:
    samples, slash, seconds = str(value).partition("/")
    return _positive(samples) / _positive(seconds) if slash else _positive(value)


def _gap(value: object) -> float:
    return math.inf if fold(str(value)) in ("inf", "infinity") else _positive(value)


def _texts(values: object) -> tuple[str, ...]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return tuple(str(value).strip() for value in values)
    return (str(values).strip(),)


def _conditions(where: object) -> dict[str, tuple[str, ...]]:
    if not isinstance(where, Mapping):
        raise broken("must map column names to values", where)
    return {str(name): _texts(values) for name, values in where.items()}


def _time_unit(value: object) -> str:
    return scalars.choice(str(value).replace("µ", "u").replace("μ", "u"), SECONDS_IN, "unit")


def _one_of(choices: Collection[str], kind: str) -> Callable[[object], str]:
    return lambda value: scalars.choice(value, choices, kind)


def _option(check: Callable[[Any], object]) -> Any:
    """A field whose value, unless it is None, is replaced by what `check` makes of it."""
    return field(default=None, metadata={"check": check})


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a recording. What is left out is taken from the file, or asked for."""

    column: str | int | None = _option(str)
    time_column: str | int | None = _option(str)
    variable: str | None = _option(str)
    sheet: str | int | None = _option(str)
    where: Mapping[str, Any] = field(default_factory=dict, metadata={"check": _conditions})
    """For each column, the value or values of the rows to keep."""
    unit: str | None = _option(_one_of(UNITS, "unit"))
    sample_rate: float | None = _option(_rate)
    time_unit: str | None = _option(_time_unit)
    missing: Any = field(default=(), metadata={"check": _texts})
    """A value, or several, that stand for no sample."""
    max_gap: float | None = _option(_gap)
    day_first: bool | None = _option(scalars.boolean)
    decimal: str | None = _option(_one_of(("point", "comma"), "mark"))
    dtype: str | None = _option(_one_of(RAW_TYPES, "type"))
    time_axis: str | None = _option(_one_of(("down", "across"), "direction"))
    local_mean: float | None = _option(_positive)
    local_mean_wavelengths: float | None = _option(_positive)
    speed_mps: float | None = _option(_positive)
    carrier_hz: float | None = _option(_positive)

    def __post_init__(self) -> None:
        for option in fields(self):
            if (value := getattr(self, option.name)) is not None:
                with blaming(option.name):
                    object.__setattr__(self, option.name, option.metadata["check"](value))
        motion = (self.local_mean_wavelengths, self.speed_mps, self.carrier_hz)
        if self.local_mean and self.local_mean_wavelengths:
            raise InputError("give either --local-mean or --local-mean-wavelengths")
        if any(motion) and not all(motion):
            raise InputError("--local-mean-wavelengths, --speed-mps and --carrier-hz go together")

    @property
    def window(self) -> float | None:
        """The length of the local mean, in seconds."""
        if self.local_mean_wavelengths and self.speed_mps and self.carrier_hz:
            wavelength = float(speed_of_light) / self.carrier_hz
            return self.local_mean_wavelengths * wavelength / self.speed_mps
        return self.local_mean
