"""The values' unit, and what they give away: holding, coarse steps and clipping."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.text import counted, percent_text
from experiments.traces.reading import names
from experiments.traces.reading.tables import Account, Column, Unreadable, quoted

NEPERS_PER_DB = math.log(10) / 20
_WORDS = {"db": "dB", "power": "linear power", "amplitude": "amplitude"}
RANGES = {"db": (-500.0, 500.0), "power": (0.0, 1e50), "amplitude": (0.0, 1e30)}
"""Beyond these lie only sentinels and values in another unit."""

# Judgements of when to warn; no count depends on them. 4096 values are 12 bits, and 0.45 dB takes
# in receivers that step by 0.5 dB.
_MOST_DISTINCT = 4096
_HELD_SHARE = 0.3
_COARSE_DB = 0.45
_COARSE_IN_DEVIATIONS = 0.2
_CLIPPED_SHARE = 0.01


_SWINGING = (
    "swing about zero. Levels in dB need --unit db. A real or imaginary part needs the other "
    "beside it: two in --column, or a complex --dtype. A waveform is no envelope"
)


def swings(values: Doubles) -> bool:
    """Whether they are often on each side of zero."""
    return bool(values.size) and bool(min(np.mean(values < 0), np.mean(values > 0)) > 0.1)


def choose_unit(
    column: Column, suffix: str, first: NDArray[Any], given: str | None, account: Account
) -> str:
    """From `--unit`, the file's words or the `first` valid values. `suffix` follows each value."""
    label = next(
        (text for text in (column.unit, suffix, column.name) if names.stated_unit(text)), ""
    )
    stated, implied = names.stated_unit(label), names.implied_unit(column.name)
    negative_share = float(np.mean(first.real < 0))
    if first.dtype.kind == "c":
        if given not in (None, "amplitude"):
            raise Unreadable(f"--unit: complex samples are amplitudes, not {given}")
        unit, reason = "amplitude", "the magnitude of complex samples"
    elif given:
        unit, reason = given, "as --unit says"
        if stated not in (None, given):
            account.warn(f"The file says {quoted(label)}, but --unit {given} was followed")
    elif stated:
        unit, reason = stated, f"as {quoted(label)} says"
    elif implied != "db" and negative_share > (0.1 if implied == "power" else 0.9):
        unit, reason = "db", "since they are negative; if not, give --unit"
    elif implied:
        unit, reason = implied, f"going by the name {column}; if not, give --unit"
    elif swings(first):
        raise Unreadable(f"the values of column {column} have no stated unit, and {_SWINGING}")
    else:
        raise Unreadable(
            f"the values of column {column}, from {first.min():.4g} to {first.max():.4g}, have no "
            "stated unit. Give --unit db, --unit power or --unit amplitude"
        )
    if first.dtype.kind != "c" and swings(first):
        if unit != "db" and np.unique(first[first < 0]).size > 2:
            raise Unreadable(
                f"the values of column {column} are not {_WORDS[unit]}: they {_SWINGING}"
            )
        if not stated and {"real", "imag", "imaginary", "re", "im"} & set(names.words(column.name)):
            account.suspect(f"Column {column} is only a part. Give both parts to --column")
    is_loss = {"loss", "pathloss", "attenuation"} & set(names.words(column.name))
    if is_loss and unit == "db" and negative_share < 0.1:
        account.suspect(f"Column {column} is a loss, whose peaks are the fades. Negate it first")
    account.note(f"Values: {_WORDS[unit]}, {reason}")
    return unit


def out_of_range(value: float, unit: str) -> str:
    return (
        f"{value:g} cannot be a value in {_WORDS[unit]}. "
        f"If it stands for no sample, give --missing={value:g}; otherwise check --unit"
    )


def to_amplitude(values: Doubles, unit: str) -> Doubles:
    if unit == "db":
        return np.exp(values * NEPERS_PER_DB)
    return np.sqrt(values) if unit == "power" else values


def as_recorded(amplitude: float, unit: str) -> str:
    """With the digits that `--missing` needs to match it."""
    if unit == "db":
        value = round(math.log(amplitude) / NEPERS_PER_DB, 11) + 0.0
    else:
        value = amplitude**2 if unit == "power" else amplitude
    single = np.float32(min(value, 1e38))
    is_single = math.isclose(single, value, rel_tol=1e-12)
    return f"{float(str(single)) if is_single else value:.15g}"


class _Extreme:
    """The highest value, and how often it occurs."""

    def __init__(self) -> None:
        self.value, self.count = -math.inf, 0

    def add(self, values: Doubles) -> None:
        if (top := float(values.max())) >= self.value:
            self.count = self.count * (top == self.value) + int(np.count_nonzero(values == top))
            self.value = top


class ValueSurvey:
    """Takes amplitudes as they were recorded, before any local mean is removed."""

    def __init__(self) -> None:
        self._samples = self._repeats = 0
        self._energy = 0.0
        self._last = math.nan
        self._top, self._bottom = _Extreme(), _Extreme()
        self._distinct: Doubles | None = np.empty(0)
        self._counts: NDArray[Any] = np.empty(0)

    @property
    def rms(self) -> float:
        return math.sqrt(self._energy / self._samples)

    def add(self, amplitudes: Doubles) -> None:
        self._samples += amplitudes.size
        self._energy += float(np.square(amplitudes).sum())
        self._repeats += int(np.count_nonzero(amplitudes[1:] == amplitudes[:-1]))
        self._repeats += int(amplitudes[0] == self._last)
        self._last = amplitudes[-1]
        self._top.add(amplitudes)
        self._bottom.add(-amplitudes)
        if self._distinct is not None:
            values, counts = np.unique(amplitudes, return_counts=True)
            merged, places = np.unique(np.append(self._distinct, values), return_inverse=True)
            self._counts = np.bincount(places, np.append(self._counts, counts))
            self._distinct = merged if merged.size <= _MOST_DISTINCT else None

    @property
    def is_constant(self) -> bool:
        return self._top.count == self._samples or not self._energy

    def report_steps(self, hysteresis_db: float, account: Account) -> None:
        held = self._repeats / (self._samples - 1)
        if held > _HELD_SHARE:
            account.warn(
                f"Held values: {percent_text(held)} of the samples repeat the one before. The "
                "receiver updates more slowly than it is logged, or its steps hide the fading"
            )
        step_db = self._coarse_step_db()
        if step_db:
            width = f"{2.2 * step_db:.2g}"
            advice = f"; a hysteresis of {width} dB leaves it out"
            if not hysteresis_db:
                advice = f"; --hysteresis-db {width} leaves it out"
            chatter = f". Chatter between two steps counts as crossings{advice}"
            account.warn(
                f"The values are coarsely quantised, in steps of {step_db:.2g} dB"
                + chatter * (hysteresis_db <= 2 * step_db)
            )

    def report_clipping(self, unit: str, account: Account) -> None:
        if self._coarse_step_db():
            return
        for extreme, end in ((self._bottom, "lowest"), (self._top, "highest")):
            if extreme.count > max(_CLIPPED_SHARE * self._samples, 10):
                account.warn(
                    f"The {end} value, {as_recorded(abs(extreme.value), unit)}, is in "
                    f"{counted(extreme.count, 'sample')}, so the signal seems clipped there"
                )

    def _coarse_step_db(self) -> float | None:
        """The step between neighbouring values where most samples lie, if it matters."""
        if self._distinct is None or self._distinct.size > self._samples / 4:
            return None
        positive = self._distinct > 0
        levels, counts = 20 * np.log10(self._distinct[positive]), self._counts[positive]
        if levels.size < 2:
            return None
        weights = np.minimum(counts[1:], counts[:-1])
        step = float(np.quantile(np.diff(levels), 0.5, weights=weights, method="inverted_cdf"))
        deviation = math.sqrt(np.cov(levels, aweights=counts, ddof=0))
        return step if step > min(_COARSE_DB, _COARSE_IN_DEVIATIONS * deviation) else None
