"""Values that do not belong with the rest: glitches, and codes that stand for no sample.

A histogram of all samples points to groups that may be such. How the signal enters and leaves a
group then tells it from true peaks, fades and blockages.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.text import counted
from experiments.traces.reading.tables import Account, Chunk, listed
from experiments.traces.reading.values import as_recorded

Bins = NDArray[np.int64]

# The leading bits of a double are its logarithm, to within 1 dB, and cost nothing to find.
_SHIFT = 49
_BINS = 2 ** (63 - _SHIFT)
_DB_PER_BIN = 20 * math.log10(2) / 8

# Judgements. Fades reach far down by chance, but peaks lie close together.
_FAR_DB = 20
_APART_DB = 10
_PEAK_DB = 6
"""Over the 99th percentile, which one sample in 10⁸ of Rayleigh fading reaches."""
_RARE_SHARE = 0.02
_MOST_NAMED = 8
_LONGEST_CODE = len("-99.9")
_SHORTEST_BLOCKAGE = 3
# The median step of white noise is 0.7 of the range between its quartiles.
_SMOOTH_STEP = 0.35
# A level is reliable from 30 crossings, whose standard error is about 5.
_TELLING_VISITS = 5
_TELLING_SHIFT_DB = 0.1


def _bins_of(amplitudes: Doubles) -> Bins:
    return np.asarray((amplitudes.view(np.int64) >> _SHIFT) & (_BINS - 1))


def _start_of(number: int) -> float:
    return float(np.int64(number << _SHIFT).view(float))


@dataclass(frozen=True)
class _Group:
    """The amplitudes from `low` to `high`."""

    low: float
    high: float
    ordinary: float
    """The bin from which on, towards the rest, a neighbour is nothing like them."""
    is_far: bool = False

    @property
    def is_above(self) -> bool:
        return self.high == math.inf


class StraySearch:
    def __init__(self) -> None:
        self._counts = np.zeros(_BINS, np.int64)
        self._is_smooth: bool | None = None

    def add(self, amplitudes: Doubles) -> None:
        self._counts += np.bincount(bins := _bins_of(amplitudes), minlength=_BINS)
        if self._is_smooth is None and bins.size > 1:
            spread = np.ptp(np.quantile(bins, [0.25, 0.75]))
            self._is_smooth = bool(np.median(np.abs(np.diff(bins))) <= _SMOOTH_STEP * spread)

    def report(
        self, chunks: Iterable[Chunk], unit: str, is_complex: bool, account: Account
    ) -> bool:
        """Whether there are any. `chunks` are read again only for a group that may be."""
        warnings = len(account.warnings)
        for choices in self._groups(chunks):
            any(_Visits(group, chunks).report(unit, is_complex, account) for group in choices)
        return len(account.warnings) > warnings

    def _groups(self, chunks: Iterable[Chunk]) -> Iterator[list[_Group]]:
        """Those below and those above the rest, each with the widest first."""
        used = np.flatnonzero(self._counts)
        counts, gaps_db = self._counts[used], np.diff(used) * _DB_PER_BIN
        # One code may fill most of a file, so the signal is the stretch that varies most.
        stretches = np.split(np.arange(used.size), np.flatnonzero(gaps_db > _APART_DB) + 1)
        bulk = max(stretches, key=lambda s: (counts[s].sum() - counts[s].max(), counts[s].sum()))
        low, quartile, high, peak = np.quantile(
            used[bulk], [0.05, 0.25, 0.95, 0.99], weights=counts[bulk], method="inverted_cdf"
        )
        edges = (used[1:] + used[:-1] + 1) // 2
        is_far, places = gaps_db > _FAR_DB, np.arange(gaps_db.size)
        is_below = is_far & (places < bulk[0])
        is_below[:1] &= not (used[0] == 0 and _is_rounded_to_zero(counts, gaps_db))
        below = [_Group(0, _start_of(edge), low, True) for edge in edges[is_below][-1:]]
        is_rare = counts.sum() - np.cumsum(counts)[:-1] <= _RARE_SHARE * counts.sum()
        is_above = (is_far | (is_rare & (gaps_db > _APART_DB))) & (places >= bulk[-1])
        cuts = np.flatnonzero(is_above)[:1].tolist()
        if self._is_smooth:
            cuts += np.flatnonzero(used[1:] > peak + _PEAK_DB / _DB_PER_BIN)[:1].tolist()
            padded = np.pad(counts, 1)
            is_heaped = counts >= _TELLING_VISITS + 3 * np.maximum(padded[2:], padded[:-2])
            for heap in used[is_heaped & (used < quartile - _APART_DB / _DB_PER_BIN)][:1]:
                code = _commonest(chunks, heap)
                below.append(_Group(code, code, quartile))
        yield below
        yield [_Group(_start_of(edges[x]), math.inf, high, is_far[x]) for x in sorted(set(cuts))]


def _is_rounded_to_zero(counts: Bins, gaps_db: Doubles) -> bool:
    """Among whole numbers, 0 is next to 1, which is common and 3 or 6 dB from the next."""
    return bool(gaps_db.size > 1 and gaps_db[1] > 2 and counts[1] >= max(counts[0] / 3, 2))


def _commonest(chunks: Iterable[Chunk], number: int) -> float:
    totals: Counter[float] = Counter()
    for chunk in chunks:
        inside = Counter(chunk.values[_bins_of(chunk.values) == number].tolist())
        totals.update(dict(inside.most_common(1)))
    return totals.most_common(1)[0][0]


class _Visits:
    """What the signal does in a group, and on its way in and out."""

    def __init__(self, group: _Group, chunks: Iterable[Chunk]) -> None:
        self._group = group
        self._values: Counter[float] = Counter()
        self._sizes, self._energies = np.zeros((2, 2))
        self._steps = self._jumps = 0
        last = np.empty(0)
        for chunk in chunks:
            self._add(last, chunk.values)
            last = chunk.values[-1:]

    def _add(self, last: Doubles, amplitudes: Doubles) -> None:
        group, trace = self._group, np.concatenate([last, amplitudes])
        is_in = (group.low <= trace) & (trace <= group.high)
        neighbours = _bins_of(np.where(is_in[1:], trace[:-1], trace[1:])[is_in[1:] != is_in[:-1]])
        is_jump = neighbours <= group.ordinary if group.is_above else neighbours >= group.ordinary
        self._steps += neighbours.size
        self._jumps += int(is_jump.sum())
        is_in = is_in[last.size :]
        self._sizes += np.bincount(is_in, minlength=2)
        self._energies += np.bincount(is_in, np.square(amplitudes), minlength=2)
        if len(self._values) <= _MOST_NAMED:
            self._values.update(amplitudes[is_in].tolist())

    @property
    def _is_abrupt(self) -> bool:
        """A true peak or fade is reached by way of the values next to it."""
        return 2 * self._jumps > self._steps

    def _are_strays(self, unit: str) -> bool:
        group, count, values = self._group, self._sizes[1], self._values
        lingers = len(values) > 2 and 2 * count >= _SHORTEST_BLOCKAGE * self._steps
        if lingers and (not group.is_above or count > _RARE_SHARE * self._sizes.sum()):
            return False
        if not group.is_above and count == len(values) and 0 not in values:
            is_lone_fade = count == 1 and len(as_recorded(min(values), unit)) > _LONGEST_CODE
            return self._is_abrupt and not is_lone_fade
        return self._is_abrupt or group.is_far

    def report(self, unit: str, is_complex: bool, account: Account) -> bool:
        if not self._are_strays(unit):
            return False
        is_above = self._group.is_above
        # `--missing` looks at the parts of a complex sample, which only a 0 gives away.
        if len(self._values) <= _MOST_NAMED and not (is_complex and any(self._values)):
            texts = [as_recorded(value, unit) for value in sorted(self._values, reverse=True)]
            values, option = listed(texts), " ".join(f"--missing={text}" for text in texts)
        else:
            edge = self._group.low if is_above else self._group.high
            limit = f"{float(as_recorded(edge, unit)):.3g}"
            values = f"{'over' if is_above else 'under'} {limit}"
            option = "--valid-range=" + (f"-inf,{limit}" if is_above else f"{limit},inf")
        means = self._energies.sum() / self._sizes.sum(), self._energies[0] / self._sizes[0]
        shift_db = 10 * math.log10(means[0] / means[1]) if means[1] else math.inf
        moves_rms = abs(shift_db) > _TELLING_SHIFT_DB
        matters = moves_rms or self._jumps >= 2 * _TELLING_VISITS
        # A code for a signal too weak to measure is reached smoothly, and spoils only low levels.
        (account.suspect if matters and (self._is_abrupt or is_above) else account.warn)(
            f"Far {'above' if is_above else 'below'} the rest: "
            f"{counted(int(self._sizes[1]), 'sample')} ({values})"
            + f", by which the rms moves {shift_db:+.3g} dB" * moves_rms
            + f". To leave out glitches or codes for no sample, give {option}"
        )
        return True
