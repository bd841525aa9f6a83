"""All that a fit needs of a recording: counts at a few levels, block by block."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.special import ndtri, stdtrit

from experiments.errors import InputError
from experiments.experiment import Doubles, Mask
from experiments.text import printable
from experiments.traces.fitting.levels import RoundedValues, choose_levels, rounded_values
from experiments.traces.fitting.order import (
    LONG_MEMORY,
    is_monotonic,
    seems_sorted,
    seems_white,
    worth_of,
)
from experiments.traces.measuring.counting import Integers, with_hysteresis
from experiments.traces.measuring.measurement import Character
from experiments.traces.reading import Chunk, Envelope
from experiments.traces.reading.axes import ORDER, SampleAxis

# A judgement: enough to show a spread, and few so that each outlasts slow shadowing.
BLOCKS = 32
T_95 = float(stats.t.ppf(0.975, BLOCKS - 1))
# Low, since a user tries many models on many recordings.
FALSE_ALARM = 0.001

# `tests/fitting/few_samples_study.py` shows how well the intervals cover at such sizes.
_LEAST_SAMPLES = 10
_LEAST_FOR_LCR = 4 * BLOCKS
_LEAST_FOR_BINS = 1000
_LEAST_LEVELS = 2
# A level in the tails that is passed in fewer blocks has no spread to go by.
_LEAST_BLOCKS = BLOCKS // 2
_TAIL_SHARE = 0.05
_LEAST_IN_BIN = 5  # The usual rule for a χ² test.

_MOST_SAMPLES = 2**20

NO_TIMES = "states no times or sample rate"
NO_RUNS = "has no three samples in a row without a gap"


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey:
    levels: Doubles
    """Rising, as ratios to the recording's rms."""
    occupancy: Integers
    """For each block, the samples in each bin. The first and the last bin are open-ended."""
    crossings: Integers
    """For each block and level."""
    steps: Integers
    """For each block, the steps from sample to sample in which a crossing could be seen."""
    sample_rate: float
    missed: Doubles
    """For each level, the crossings lost between samples for each one seen."""
    axis: SampleAxis
    rms_db: float
    why_no_lcr: str | None
    """What keeps the crossings from being used, to follow "the recording"."""
    suspects_misreading: bool
    doubts: tuple[str, ...]
    """How the trace differs from well-sampled, stationary fading."""
    is_white: bool
    """Whether neighbouring samples seem unrelated."""
    is_sorted: bool = False
    values: RoundedValues | None = None
    """As ratios to the recording's rms, where they are few and are fitted one by one."""
    with_tails: "Survey | None" = None
    """The same with the levels that are reached too rarely to be fitted to, for the figures."""

    @property
    def samples(self) -> int:
        return int(self.occupancy.sum())

    @property
    def seconds(self) -> Doubles:
        return self.steps / self.sample_rate

    @cached_property
    def shares(self) -> Doubles:
        return np.asarray(self.occupancy.sum(0) / self.samples)

    @property
    def levels_db(self) -> Doubles:
        return 20 * np.log10(self.levels)

    @property
    def as_fitted(self) -> "Survey":
        """With every level that has a say: bins only test a fit that was made to `values`."""
        return self.with_tails if self.values and self.with_tails else self

    @property
    def log_rms(self) -> float:
        """Where a model's is looked for: at the recording's, unless a few wild samples set that."""
        return min(0.0, math.log(self.levels[-1]))

    @cached_property
    def noise(self) -> Doubles:
        """A matrix D such that DᵀD is the covariance of 2√`shares`, whatever the correlation."""
        deviations = self.occupancy - np.outer(self.occupancy.sum(1), self.shares)
        scale = self.samples * np.sqrt(self.shares * (BLOCKS - 1) / BLOCKS)
        return np.asarray(deviations / scale)

    def variance_along(self, direction: Doubles) -> float:
        """Of 2√`shares`. For independent samples it is 1 / `samples` in every direction."""
        length = np.linalg.norm(direction)
        variance = np.sum((self.noise @ direction) ** 2) / length**2 if length else 0.0
        return max(float(variance), 1 / self.samples)

    def allowance(self, direction: Doubles) -> float:
        """How far the misfit may rise in this direction within a 95% interval."""
        return LONG_MEMORY * T_95**2 * self.variance_along(direction)

    @cached_property
    def independent_samples(self) -> float:
        """The number that would pin down the spread and the skew as well as this recording does."""
        scores = ndtri(np.cumsum(self.shares) - self.shares / 2)
        powers = np.vander(scores, min(4, scores.size), increasing=True)
        directions = np.linalg.qr(powers * np.sqrt(self.shares)[:, np.newaxis]).Q
        return 1 / max(map(self.variance_along, directions.T[2:]))


@dataclass(frozen=True, kw_only=True, eq=False)
class BlocklessSurvey(Survey):
    """Of samples that are too few for blocks, or sorted. They count as `worth` independent ones."""

    worth: float

    @cached_property
    def noise(self) -> Doubles:
        roots = np.sqrt(self.shares)
        return np.asarray((np.eye(roots.size) - np.outer(roots, roots)) / math.sqrt(self.worth))

    def allowance(self, direction: Doubles) -> float:
        # Student's t in place of the normal makes up for the likelihood ratio's excess in few.
        return float(stdtrit(self.worth - 1, 0.975) ** 2 / self.worth)

    @cached_property
    def independent_samples(self) -> float:
        return self.worth


def take_survey(envelope: Envelope, hysteresis_db: float) -> Survey:
    """In bounded memory. Raises `InputError` if there is too little to fit."""
    name, samples = printable(envelope.name), envelope.samples
    if samples < _LEAST_SAMPLES:
        raise InputError(f"{name}: has {samples} samples; a fit needs {_LEAST_SAMPLES}")
    stride = math.ceil(samples / _MOST_SAMPLES)
    thinned = np.concatenate([chunk.values[::stride].copy() for chunk in envelope.chunks()])
    levels = choose_levels(thinned)
    if levels.size < _LEAST_LEVELS:
        raise InputError(f"{name}: has too few distinct values to show a distribution")
    whole = _counted(envelope, levels, hysteresis_db, is_monotonic(thinned))
    is_few, is_sorted = samples < _LEAST_FOR_BINS, seems_sorted(thinned)
    if is_sorted:
        whole = replace(whole, is_sorted=True, doubts=())
    if not (whole.why_no_lcr and (is_few or is_sorted)):
        return _pooled(whole, _well_visited(np.cumsum(whole.occupancy, axis=1)))
    worth = float(samples) if is_sorted else worth_of(thinned)
    if samples < _LEAST_FOR_LCR:
        whole = replace(whole, is_white=worth == samples)
    if is_few:
        whole = replace(whole, values=rounded_values(thinned / envelope.rms))
    whole = BlocklessSurvey(
        **{field.name: getattr(whole, field.name) for field in fields(whole)},
        worth=worth,
    )
    return _pooled(whole, _well_filled(np.cumsum(whole.occupancy.sum(0))))


def _counted(envelope: Envelope, levels: Doubles, hysteresis_db: float, is_one_way: bool) -> Survey:
    character = Character(envelope)
    occupancy, crossings, pairs = _count(character.watching(envelope.chunks()), envelope, levels)
    is_white = seems_white(occupancy.sum(0), crossings[0].sum(0), int(pairs[0].sum()))
    if hysteresis_db:
        dragged = with_hysteresis(envelope.chunks(), hysteresis_db)
        _, crossings, pairs = _count(dragged, envelope, levels)
    obstacles = {
        f"has under {_LEAST_FOR_LCR} samples": envelope.samples < _LEAST_FOR_LCR,
        "only rises or only falls": is_one_way,
        NO_TIMES: envelope.axis is ORDER,
        NO_RUNS: not pairs[1].any(),
        "has no fade that ends" + " with this hysteresis" * bool(hysteresis_db): (
            not crossings[0].any()
        ),
    }
    why_no_lcr = next((reason for reason, holds in obstacles.items() if holds), None)
    return Survey(
        levels=levels / envelope.rms,
        occupancy=occupancy,
        crossings=crossings[0],
        steps=pairs[0],
        sample_rate=envelope.sample_rate,
        missed=_missed(crossings.sum(1), np.maximum(pairs.sum(1), 1)),
        axis=envelope.axis,
        rms_db=envelope.rms_db,
        why_no_lcr=why_no_lcr,
        is_white=is_white,
        suspects_misreading=envelope.suspects_misreading,
        # Roughness harms only the crossings.
        doubts=tuple(filter(None, [character.trend()]) if why_no_lcr else character.warnings()),
    )


def _pooled(whole: Survey, kept: Mask) -> Survey:
    """With only the levels that are `kept`, if those are enough."""
    kept = kept | (np.count_nonzero(kept) < _LEAST_LEVELS)
    below = np.cumsum(whole.occupancy, axis=1)
    return replace(
        whole,
        levels=whole.levels[kept],
        occupancy=np.diff(below[:, np.append(kept, True)], prepend=0),
        crossings=whole.crossings[:, kept],
        missed=whole.missed[kept],
        with_tails=whole,
    )


def _count(
    chunks: Iterable[Chunk], envelope: Envelope, levels: Doubles
) -> tuple[Integers, Integers, Integers]:
    """By block: the samples in each bin; then, for samples one and two steps apart with no gap
    between, the upward crossings and the number of pairs.
    """
    bins = levels.size + 1

    def histogram(cells: NDArray[np.intp]) -> Integers:
        return np.bincount(cells, minlength=BLOCKS * bins).reshape(BLOCKS, bins)

    occupancy = np.zeros((BLOCKS, bins), np.int64)
    changes, pairs = np.zeros((2, BLOCKS, bins), np.int64), np.zeros((2, BLOCKS), np.int64)
    first, ranks, joined = 0, np.zeros(2, np.intp), np.zeros(1, bool)
    for chunk in chunks:
        ranks = np.append(ranks[-2:], np.searchsorted(levels, chunk.values, side="right"))
        joined = np.append(joined[-1], ~chunk.after_gap)
        blocks = np.arange(first, first + chunk.values.size) * BLOCKS // envelope.samples
        rows, now = blocks * bins, ranks[2:]
        occupancy += histogram(rows + now)
        earlier = ((ranks[1:-1], joined[1:]), (ranks[:-2], joined[1:] & joined[:-1]))
        for lag, (before, is_pair) in enumerate(earlier):
            rises = np.flatnonzero(is_pair & (now > before))
            changes[lag] += histogram(rows[rises] + before[rises])
            changes[lag] -= histogram(rows[rises] + now[rises])
            pairs[lag] += np.bincount(blocks[is_pair], minlength=BLOCKS)
        first += chunk.values.size
    return occupancy, np.cumsum(changes, axis=2)[:, :, :-1], pairs


def _well_visited(below: Integers) -> Mask:
    sizes, below = below[:, -1:], below[:, :-1]
    shares = below.sum(0) / sizes.sum()
    blocks = np.count_nonzero((below > 0) & (below < sizes), axis=0)
    return np.asarray((blocks >= _LEAST_BLOCKS) | (np.minimum(shares, 1 - shares) >= _TAIL_SHARE))


def _well_filled(below: Integers) -> Mask:
    total, last = below[-1], 0
    least, kept = min(_LEAST_IN_BIN, total // (_LEAST_LEVELS + 2)), np.zeros(below.size - 1, bool)
    for place, count in enumerate(below[:-1]):
        if min(count - last, total - count) >= least:
            kept[place], last = True, count
    return kept


def _missed(crossings: Integers, pairs: Integers) -> Doubles:
    """The loss grows as the square of the step, so doubling the step loses three times more."""
    one_step, two_steps = crossings[0] / pairs[0], crossings[1] / (2 * pairs[1])
    kept = np.divide(two_steps, one_step, out=np.zeros(one_step.size), where=one_step > 0)
    return np.asarray(np.maximum(1 - kept, 0) / 3)
