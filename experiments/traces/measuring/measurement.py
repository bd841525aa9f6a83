"""The curves of an envelope, and how the trace moves: the reasons not to trust them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from experiments.experiment import Doubles, Mask
from experiments.result import spans_of
from experiments.text import spans_text
from experiments.traces.measuring.counting import (
    Estimates,
    block_count,
    block_parts,
    estimate,
    with_hysteresis,
)
from experiments.traces.reading import Chunk, Envelope
from experiments.traces.reading.axes import DISTANCE, ORDER

# Rayleigh fading loses about 1% of its crossings where a fade has this many samples.
_LEAST_SAMPLES_PER_FADE = 4

_SUSPECT = "No level is marked reliable, since the file may not have been read as it was meant"

_OUTLINE_POINTS = 1500  # More than a figure has pixels across.
# A smooth signal changes 4 times as much, in mean square, over two steps as over one; white
# noise changes as much over one as over two. The limits are judgements between those.
_WHITE_GROWTH = 1.35
_SMOOTH_GROWTH = 3.0
_LEAST_STEPS = 30
# A swing is the time that the trace takes to move by its standard deviation: 0.15 Doppler periods
# for Rayleigh fading. So a block is short under about two fades. Independent blocks would have
# no correlation and little of the variance; the limits for a trend are round numbers far above.
_SWINGS_PER_BLOCK = 15
_TREND_SHARE = 0.25
_TREND_CORRELATION = 0.5


class Outline:
    """The lowest, the highest and the rms amplitude in each of some equal spans of time."""

    def __init__(self, envelope: Envelope) -> None:
        points = _OUTLINE_POINTS
        self._width = envelope.span / (points - 1)
        self.times = np.arange(points) * self._width
        self.low, self.high = np.full((2, points), np.nan)
        self.energy, self.counts = np.zeros((2, points))
        self.has_gap = np.zeros(points, dtype=bool)

    def add(self, chunk: Chunk) -> None:
        places = np.clip(chunk.times / self._width + 0.5, 0, self.times.size - 1).astype(np.intp)
        starts = np.concatenate([[0], np.flatnonzero(places[1:] != places[:-1]) + 1])
        owners = places[starts]
        self.has_gap[places[chunk.after_gap]] = True
        np.fmin.at(self.low, owners, np.minimum.reduceat(chunk.values, starts))
        np.fmax.at(self.high, owners, np.maximum.reduceat(chunk.values, starts))
        np.add.at(self.energy, owners, np.add.reduceat(np.square(chunk.values), starts))
        np.add.at(self.counts, owners, np.diff(starts, append=places.size))


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurement:
    """What `measure` found in `samples` valid samples, which `gaps` gaps interrupt.

    `table` has a row for each level: `level_db`, `crossings`, `cdf`, `lcr` in 1/s, `afd` in s, the
    95% interval of each as `cdf_low`, `cdf_high` and so on, and `reliable`. `sample_rate` is in
    Hz, and `duration` in seconds without the gaps. The levels are relative to `rms_db`, in the
    file's own dB. `notes` say what was read and dropped, and `warnings` give reasons to doubt the
    table. `outline` is the trace, pooled for drawing. Along a distance `axis_unit` is `m`, and
    metres take the place of seconds throughout.
    """

    table: pd.DataFrame = field(repr=False)
    samples: int
    gaps: int
    sample_rate: float
    duration: float
    rms_db: float
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...]
    outline: Outline = field(repr=False)
    axis_unit: str = "s"


def measure_envelope(
    envelope: Envelope, levels_db: Sequence[float], hysteresis_db: float = 0
) -> Measurement:
    """One pass over the envelope. Its own warnings are included, and none is logged."""
    rising, places = np.unique(np.asarray(levels_db, dtype=float), return_inverse=True)
    character = Character(envelope)
    chunks = character.watching(envelope.chunks())
    notes = envelope.notes
    if envelope.axis is DISTANCE:
        notes += ("Along a distance, lcr is in crossings per metre and afd in metres",)
    if hysteresis_db:
        chunks = with_hysteresis(chunks, hysteresis_db)
        half = f"{hysteresis_db / 2:g} dB"
        notes += (f"A fade starts {half} below each level and ends {half} above it",)
    found = estimate(chunks, envelope.samples, envelope.rms * 10 ** (rising / 20))
    is_brief = found.afd.value < _LEAST_SAMPLES_PER_FADE
    is_rare = ~(found.lcr.reliable & found.afd.reliable)
    is_reliable = ~(is_brief | is_rare | envelope.suspects_misreading)
    table = _tabulate(rising, found, envelope.sample_rate).assign(reliable=is_reliable)
    return Measurement(
        table=table.iloc[places].reset_index(drop=True),
        samples=envelope.samples,
        gaps=envelope.gaps,
        sample_rate=envelope.sample_rate,
        duration=envelope.duration,
        rms_db=envelope.rms_db,
        notes=notes,
        warnings=(
            *envelope.warnings,
            *[_SUSPECT] * envelope.suspects_misreading,
            *character.warnings(),
            *_level_warnings(rising, is_brief, is_rare),
        ),
        outline=character.outline,
        axis_unit=envelope.axis.unit,
    )


def _tabulate(levels_db: Doubles, found: Estimates, sample_rate: float) -> pd.DataFrame:
    scaled = {
        "cdf": (found.cdf, 1),
        "lcr": (found.lcr, sample_rate),
        "afd": (found.afd, 1 / sample_rate),
    }
    table = pd.DataFrame({"level_db": levels_db, "crossings": found.crossings})
    for name, (statistic, scale) in scaled.items():
        table[name] = statistic.value * scale
    for name, (statistic, scale) in scaled.items():
        for end, bound in (("low", statistic.ci_low), ("high", statistic.ci_high)):
            exists = np.isfinite(statistic.value) & np.isfinite(bound)
            table[f"{name}_{end}"] = np.where(exists, bound * scale, np.nan)
    return table


def _level_warnings(levels_db: Doubles, is_brief: Mask, is_rare: Mask) -> list[str]:
    warnings = []
    if is_brief.any():
        warnings.append(
            f"Too few samples per fade (under {_LEAST_SAMPLES_PER_FADE}) "
            f"{_spans(levels_db, is_brief)}: shorter fades are missed, so the LCR is too low and "
            "the AFD too long"
        )
    if is_rare.any():
        warnings.append(
            f"Too few crossings, or too few parts of the trace with any, "
            f"{_spans(levels_db, is_rare)}: the values and intervals there are rough"
        )
    return warnings


def _spans(levels_db: Doubles, chosen: Mask) -> str:
    return spans_text(spans_of(levels_db[chosen].tolist(), levels_db.tolist()), most=6)


class Character:
    """How a trace moves: from sample to sample, and from block to block."""

    def __init__(self, envelope: Envelope) -> None:
        self._envelope = envelope
        self.outline = Outline(envelope)
        self._sums, self._energies, self._sizes = np.zeros((3, block_count(envelope.samples)))
        self._changes, self._pairs = np.zeros((2, 2))
        self._tail = np.zeros(2)
        self._tail_is_joined = False

    def watching(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """Pass the chunks on unchanged, so that one reading of the file serves the counts too."""
        first = 0
        for chunk in chunks:
            self.outline.add(chunk)
            self._add_changes(chunk)
            for block, part in block_parts(first, chunk.values.size, self._envelope.samples):
                self._sums[block] += chunk.values[part].sum()
                self._energies[block] += np.square(chunk.values[part]).sum()
                self._sizes[block] += part.stop - part.start
            first += chunk.values.size
            yield chunk

    def _add_changes(self, chunk: Chunk) -> None:
        trace = np.concatenate([self._tail, chunk.values])
        joined = np.concatenate([[self._tail_is_joined], ~chunk.after_gap])
        one_step = (trace[2:] - trace[1:-1])[joined[1:]]
        two_steps = (trace[2:] - trace[:-2])[joined[1:] & joined[:-1]]
        self._changes += np.square(one_step).sum(), np.square(two_steps).sum()
        self._pairs += one_step.size, two_steps.size
        self._tail, self._tail_is_joined = trace[-2:], joined[-1]

    def warnings(self) -> list[str]:
        return [warning for warning in (self._roughness(), self.trend()) if warning]

    def _roughness(self) -> str | None:
        if self._pairs[1] < _LEAST_STEPS or not self._changes[0]:
            return None
        one_step, two_steps = self._changes / self._pairs
        if two_steps < _WHITE_GROWTH * one_step:
            return (
                "The changes from sample to sample are like white noise: this is noise that only "
                "looks like fading, or fading sampled too slowly. The LCR and AFD reflect the "
                "sample rate, not the channel"
            )
        if two_steps < _SMOOTH_GROWTH * one_step:
            return (
                "The trace is not smooth from sample to sample. Noise or steps add crossings, and "
                "slow sampling loses them, so the LCR and AFD depend on the sample rate"
            )
        return None

    def _is_short(self, mean: float) -> bool:
        """Whether fading alone would make the means of neighbouring blocks alike."""
        variance, steps = self._envelope.rms**2 - mean**2, self._sizes.mean() / _SWINGS_PER_BLOCK
        return bool(steps**2 * self._changes[0] < variance * self._pairs[0])

    def trend(self) -> str | None:
        if self._sizes.min() < _LEAST_STEPS / 3:
            return None
        means = self._sums / self._sizes
        mean = self._sums.sum() / self._sizes.sum()
        offsets = means - mean
        between = np.mean(offsets**2)
        persists = np.mean(offsets[1:] * offsets[:-1]) > _TREND_CORRELATION * between
        if not persists and between <= _TREND_SHARE * (self._envelope.rms**2 - mean**2):
            return None
        if self._is_short(mean):
            return (
                "The trace holds too few fades to tell a drifting mean from the fading itself, and "
                "its intervals are too narrow. Record for longer"
            )
        positive = means > 0
        means_db = 20 * np.log10(means[positive])
        powers_db = 10 * np.log10((self._energies / self._sizes)[positive])
        effect = "The curves mix unlike conditions and the intervals are too narrow"
        # The mean amplitude is the rms times a factor that the depth of the fading sets.
        if _slow_variance(means_db - powers_db) > _slow_variance(powers_db):
            return (
                "The depth of the fading changes along the trace, as with a changing K factor, "
                f"while its power hardly does. {effect}. Measure each steady part on its own"
            )
        advice = "A shorter window may remove it" if self._envelope.window else "See --local-mean"
        advice += ", with --sample-rate" * (self._envelope.axis is ORDER)
        return (
            f"The trace has a trend or slow changes: its mean moves by {np.ptp(means_db):.3g} dB "
            f"between blocks. {effect}. {advice}"
        )


def _slow_variance(series: Doubles) -> float:
    """Of the means of a few neighbouring blocks, in which chance has a smaller part."""
    return float(np.convolve(series, np.ones(4) / 4, "valid").var())
