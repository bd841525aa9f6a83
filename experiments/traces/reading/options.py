"""The reading options, checked once for the command line and for Python."""

import math
import re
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
METRES_IN = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "ft": 0.3048}
INTEGER_PAIRS = {
    **{f"{prefix}{bits}": f"int{bits}" for bits in (8, 16, 32) for prefix in ("ci", "cs", "sc")},
    **{f"cu{bits}": f"uint{bits}" for bits in (8, 16, 32)},
}
"""The names that SigMF, SoapySDR and UHD give to integer I/Q, with the type of each part."""
RAW_TYPES = (
    *("float32", "complex64", "float64", "complex128"),
    *dict.fromkeys(INTEGER_PAIRS.values()),
    *INTEGER_PAIRS,
)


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


def _bounds(value: object) -> tuple[float, float]:
    texts = _texts(value.split(",") if isinstance(value, str) else value)
    ends = [float(x) if fold(x) in ("inf", "-inf") else float(scalars.number(x)) for x in texts]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise broken("must be a low and a high value, such as -120,0", value)
    return ends[0], ends[1]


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
    distance_column: str | int | None = _option(str)
    distance_unit: str | None = _option(_one_of(METRES_IN, "unit"))
    sample_spacing: float | None = _option(_positive)
    missing: Any = field(default=(), metadata={"check": _texts})
    """A value, or several, that stand for no sample."""
    valid_range: tuple[float, float] | None = _option(_bounds)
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
        if self.local_mean and self.local_mean_wavelengths:
            raise InputError("give either --local-mean or --local-mean-wavelengths")
        motion = (self.local_mean_wavelengths, self.carrier_hz, self.speed_mps)
        if any(motion) and not all(motion[:2]):
            raise InputError("--local-mean-wavelengths, --speed-mps and --carrier-hz go together")
        if self.is_spatial and (self.time_column or self.time_unit or self.sample_rate):
            raise InputError(
                "give either a time (--time-column, --time-unit, --sample-rate) or a distance "
                "(--distance-column, --distance-unit, --sample-spacing)"
            )

    @property
    def is_spatial(self) -> bool:
        return bool(self.distance_column or self.distance_unit or self.sample_spacing)

    @property
    def numbers_its_column(self) -> bool:
        """Whether `column` gives one place or two, and no name."""
        return bool(re.fullmatch(r"[\d, ]+", str(self.column)))

    @property
    def axis_column(self) -> str | int | None:
        return self.distance_column if self.time_column is None else self.time_column

    @property
    def rate(self) -> float | None:
        """Samples per second or per metre."""
        return 1 / self.sample_spacing if self.sample_spacing else self.sample_rate

    @property
    def window_metres(self) -> float | None:
        if self.local_mean_wavelengths and self.carrier_hz:
            return self.local_mean_wavelengths * float(speed_of_light) / self.carrier_hz
        return None
