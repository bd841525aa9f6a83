"""Values far from the rest: glitches, and codes that stand for no sample."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.text import counted
from experiments.traces.reading.tables import Account, Chunk, listed
from experiments.traces.reading.values import as_recorded

# The leading bits of a double are its logarithm, to within 1 dB, and cost nothing to find.
_SHIFT = 49
_BINS = 2 ** (63 - _SHIFT)
_DB_PER_BIN = 20 * math.log10(2) / 8

# Judgements. Fades reach far down by chance, but peaks lie close together.
_FAR_DB = 20
_FAR_ABOVE_DB = 10
_RARE_SHARE = 0.02
_MOST_NAMED = 8
_LONGEST_CODE = len("-99.9")
_ORDINARY = (0.05, 0.95)
# A level is reliable from 30 crossings, whose standard error is about 5.
_TELLING_JUMPS = 5
_TELLING_SHIFT_DB = 0.1


def _bins_of(amplitudes: Doubles) -> NDArray[np.int64]:
    return np.asarray((amplitudes.view(np.int64) >> _SHIFT) & (_BINS - 1))


class StraySearch:
    """Finds the empty stretches that cut a few values off, so that none can hide another."""

    def __init__(self) -> None:
        self._counts = np.zeros(_BINS, np.int64)

    def add(self, amplitudes: Doubles) -> None:
        self._counts += np.bincount(_bins_of(amplitudes), minlength=_BINS)

    def report(self, chunks: Iterable[Chunk], unit: str, account: Account) -> bool:
        """Whether there are any. `chunks` are read again only if some values are cut off."""
        used = np.flatnonzero(self._counts)
        counts, gaps_db = self._counts[used], np.diff(used) * _DB_PER_BIN
        # One code may fill most of a file, so the signal is the stretch that varies most.
        stretches = np.split(np.arange(used.size), np.flatnonzero(gaps_db > _FAR_ABOVE_DB) + 1)
        bulk = max(stretches, key=lambda s: (counts[s].sum() - counts[s].max(), counts[s].sum()))
        ordinary = np.quantile(used[bulk], _ORDINARY, weights=counts[bulk], method="inverted_cdf")
        is_far, places = gaps_db > _FAR_DB, np.arange(gaps_db.size)
        is_rare_above = counts.sum() - np.cumsum(counts)[:-1] <= _RARE_SHARE * counts.sum()
        is_cut = is_far | (is_rare_above & (gaps_db > _FAR_ABOVE_DB))
        below = np.flatnonzero(is_far & (places < bulk[0]))[-1:]
        above = np.flatnonzero(is_cut & (places >= bulk[-1]))[:1]
        if used[0] == 0 and _is_rounded_to_zero(counts, gaps_db):
            below = below[below > 0]
        warnings = len(account.warnings)
        for sign, cuts in ((-1, below), (1, above)):
            for cut in cuts:
                group = _Strays(sign, (used[cut] + used[cut + 1]) // 2, ordinary)
                for chunk in chunks:
                    group.add(chunk.values)
                group.report(bool(is_far[cut]), unit, account)
        return len(account.warnings) > warnings


def _is_rounded_to_zero(counts: NDArray[np.int64], gaps_db: Doubles) -> bool:
    """Among whole numbers, 0 is next to 1, which is common and 3 or 6 dB from the next."""
    return bool(gaps_db.size > 1 and gaps_db[1] > 2 and counts[1] >= max(counts[0] / 3, 2))


class _Strays:
    """The samples above the bin `edge` if `sign` is 1, and below it if -1."""

    def __init__(self, sign: int, edge: int, ordinary: Doubles) -> None:
        self._sign, self._edge, self._ordinary = sign, edge, ordinary
        self._values: Counter[float] = Counter()
        self._sizes, self._energies = np.zeros((2, 2))
        self._nearest = -math.inf
        self._steps = self._jumps = 0
        self._last = np.empty(0, np.int64)

    def add(self, amplitudes: Doubles) -> None:
        bins = np.concatenate([self._last, _bins_of(amplitudes)])
        is_stray = self._sign * bins > self._sign * self._edge
        neighbours = np.where(is_stray[1:], bins[:-1], bins[1:])[is_stray[1:] != is_stray[:-1]]
        low, high = self._ordinary
        self._steps += neighbours.size
        self._jumps += int(np.sum(neighbours <= high if self._sign > 0 else neighbours >= low))
        is_stray, self._last = is_stray[self._last.size :], bins[-1:]
        self._sizes += np.bincount(is_stray, minlength=2)
        self._energies += np.bincount(is_stray, np.square(amplitudes), minlength=2)
        self._nearest = np.max(self._sign * amplitudes[~is_stray], initial=self._nearest)
        if len(self._values) <= _MOST_NAMED:
            self._values.update(amplitudes[is_stray].tolist())

    def report(self, is_far: bool, unit: str, account: Account) -> None:
        count, is_named = int(self._sizes[1]), len(self._values) <= _MOST_NAMED
        # A true peak or fade is reached by way of the values next to it.
        is_abrupt = 2 * self._jumps > self._steps
        is_unrepeated = count == len(self._values) and 0 not in self._values
        is_lone = count == 1 and len(as_recorded(min(self._values), unit)) > _LONGEST_CODE
        may_be_fade = self._sign < 0 and is_unrepeated and (is_lone or not is_abrupt)
        is_common = count > max(_RARE_SHARE * self._sizes.sum(), 3)
        is_blockage = is_common and not (is_named and count > 2 * len(self._values))
        if is_blockage or may_be_fade or not (is_abrupt or is_far):
            return
        nearest = float(as_recorded(abs(self._nearest), unit))
        if is_named:
            texts = [as_recorded(value, unit) for value in sorted(self._values, reverse=True)]
            values, option = listed(texts), " ".join(f"--missing={text}" for text in texts)
        else:
            edge = float(np.int64(self._edge << _SHIFT).view(float))
            limit = f"{float(as_recorded(edge, unit)):.3g}"
            values = f"{'over' if self._sign > 0 else 'under'} {limit}"
            option = "--valid-range=" + (f"-inf,{limit}" if self._sign > 0 else f"{limit},inf")
        means = self._energies.sum() / self._sizes.sum(), self._energies[0] / self._sizes[0]
        shift_db = 10 * math.log10(means[0] / means[1]) if means[1] else math.inf
        moves_rms = abs(shift_db) > _TELLING_SHIFT_DB
        effect = f", and the rms moves by {shift_db:+.3g} dB" * moves_rms
        # A code for a signal too weak to measure is reached smoothly, and spoils only low levels.
        matters = moves_rms or self._jumps >= 2 * _TELLING_JUMPS
        matters = matters and (is_abrupt or self._sign > 0)
        (account.suspect if matters else account.warn)(
            f"Far {'above' if self._sign > 0 else 'below'} the rest, which ends at {nearest:.4g}, "
            f"{'lies' if count == 1 else 'lie'} {counted(count, 'sample')} ({values}){effect}. "
            f"To leave out glitches or codes for no sample, give {option}"
        )
