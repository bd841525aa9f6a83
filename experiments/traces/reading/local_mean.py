"""Dividing each sample by the rms of its surroundings, which takes out path loss and shadowing."""

from collections.abc import Iterable, Iterator

import numpy as np

from experiments.experiment import Doubles
from experiments.traces.reading.axes import DISTANCE, SampleAxis
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import Account, Chunk, Unreadable
from fadesim._compile import kernel

_LEAST_WINDOW_SAMPLES = 3

# So that a sample exactly half a window away is inside it, however its time was rounded.
_ROUNDING = 1 + 1e-6


def window_of(reading: Reading, axis: SampleAxis, account: Account) -> float | None:
    """In the unit of the axis."""
    if (metres := reading.window_metres) is None:
        return reading.local_mean
    if axis is DISTANCE:
        if reading.speed_mps:
            account.warn("--speed-mps was not used: the samples lie along a distance")
        return metres
    if not reading.speed_mps:
        raise Unreadable("runs in time, so --local-mean-wavelengths needs --speed-mps too")
    return metres / reading.speed_mps


def check_window(
    window: float, axis: SampleAxis, sample_rate: float, span: float, account: Account
) -> None:
    size = f"{window:.4g} {axis.unit}"
    if window * sample_rate < _LEAST_WINDOW_SAMPLES:
        raise Unreadable(
            f"a local mean over {size} holds under {_LEAST_WINDOW_SAMPLES} samples at "
            f"{sample_rate:.4g} {axis.rate_unit}. Give a longer window"
        )
    if window > span:
        raise Unreadable(
            f"spans {span:.4g} {axis.unit}, less than the local mean's window of {size}"
        )
    account.note(f"Divided by the local rms over {size}, about {window * sample_rate:,.0f} samples")


def without_local_mean(chunks: Iterable[Chunk], window: float) -> Iterator[Chunk]:
    """Each sample over the rms of all within `window` / 2 seconds, on either side of any gap."""
    reach = window / 2 * _ROUNDING
    held: list[Chunk] = []
    done = fresh = kept = 0
    for chunk in chunks:
        held.append(chunk)
        fresh += chunk.values.size
        # Waiting for as much as is carried over keeps the time linear for any window.
        if fresh < kept:
            continue
        buffer = _joined(held)
        ready = max(int(np.searchsorted(buffer.times, buffer.times[-1] - reach)), done)
        if ready > done:
            yield _normalised(buffer, done, ready, reach)
        needed = int(np.searchsorted(buffer.times, buffer.times[ready] - reach))
        held = [Chunk(buffer.values[needed:], buffer.times[needed:], buffer.after_gap[needed:])]
        done, fresh, kept = ready - needed, 0, buffer.times.size - needed
    buffer = _joined(held)
    yield _normalised(buffer, done, buffer.times.size, reach)


def _joined(chunks: list[Chunk]) -> Chunk:
    values, times, after_gap = map(np.concatenate, zip(*chunks, strict=True))
    return Chunk(values, np.maximum.accumulate(times), after_gap)


def _normalised(buffer: Chunk, start: int, stop: int, reach: float) -> Chunk:
    rms = np.sqrt(_window_means(np.square(buffer.values), buffer.times, start, stop, reach))
    values = np.divide(buffer.values[start:stop], rms, out=np.zeros(rms.size), where=rms > 0)
    return Chunk(values, buffer.times[start:stop], buffer.after_gap[start:stop])


@kernel
def _window_means(power: Doubles, times: Doubles, start: int, stop: int, reach: float) -> Doubles:
    """Only ever adds: a running sum that subtracts loses a weak signal after a strong one."""
    means = np.empty(stop - start)
    sums_to_pivot = np.zeros(power.size + 1)
    first = pivot = end = 0
    sum_from_pivot = 0.0
    for centre in range(start, stop):
        while end < power.size and times[end] <= times[centre] + reach:
            sum_from_pivot += power[end]
            end += 1
        while times[first] < times[centre] - reach:
            first += 1
        if first > pivot:
            pivot, sum_from_pivot = end, 0.0
            for index in range(end - 1, first - 1, -1):
                sums_to_pivot[index] = sums_to_pivot[index + 1] + power[index]
        older = sums_to_pivot[first] if first < pivot else 0.0
        means[centre - start] = (older + sum_from_pivot) / (end - first)
    return means
