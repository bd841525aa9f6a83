"""From a path to a clean envelope, which can be read any number of times in bounded memory."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from experiments.errors import InputError, RunError
from experiments.experiment import Doubles
from experiments.text import counted, printable
from experiments.traces.reading.axes import ORDER, SampleAxis
from experiments.traces.reading.formats import open_table
from experiments.traces.reading.options import Reading
from experiments.traces.reading.samples import Samples
from experiments.traces.reading.tables import CHUNK_SAMPLES, Account, Chunk, Unreadable
from experiments.traces.reading.times import Timing, read_clock, regular_clock
from experiments.traces.reading.values import ValueSurvey
from fadesim._compile import kernel

_RECORD = np.dtype([("values", float), ("times", float), ("after_gap", bool)])

_LEAST_WINDOW_SAMPLES = 3

# So that a sample exactly half a window away is inside it, however its time was rounded.
_ROUNDING = 1 + 1e-6


@dataclass(frozen=True, kw_only=True, eq=False)
class Envelope:
    """Linear amplitudes that can be gone through any number of times, in bounded memory."""

    name: str
    chunks: Callable[[], Iterator[Chunk]]
    """All samples in order. The first has time 0 and is `after_gap`."""
    samples: int
    gaps: int
    sample_rate: float
    """In Hz: the mean between gaps, where the times are irregular."""
    span: float
    """Seconds from the first sample to the last, gaps included."""
    rms: float
    """Of `chunks`: close to 1 where the local mean was removed."""
    axis: SampleAxis
    """Its unit stands for the second, here and in `chunks`."""
    suspects_misreading: bool
    """Whether a warning says that the samples may not be those meant."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def rms_db(self) -> float:
        return 20 * math.log10(self.rms)

    @property
    def duration(self) -> float:
        """The seconds in which a crossing could be seen."""
        return (self.samples - self.gaps) / self.sample_rate


class Spool:
    """Parsed samples on disk, so that text is parsed once and memory stays bounded."""

    def __init__(self, chunks: Iterable[Chunk], file: IO[bytes]) -> None:
        self._file = file
        for chunk in chunks:
            try:
                file.write(np.rec.fromarrays(list(chunk), dtype=_RECORD).tobytes())
                file.flush()
            except OSError as error:
                raise RunError(
                    f"cannot write a temporary file: {error.strerror}. "
                    "Set TMPDIR to a folder with room"
                ) from None

    def __iter__(self) -> Iterator[Chunk]:
        position = 0
        while True:
            # Each iteration keeps its own place, so several may be under way at once.
            self._file.seek(position)
            if not (data := self._file.read(CHUNK_SAMPLES * _RECORD.itemsize)):
                return
            position += len(data)
            records = np.frombuffer(data, _RECORD)
            yield Chunk(*(records[name].copy() for name in Chunk._fields))


@contextmanager
def open_envelope(
    path: str | os.PathLike[str], reading: Reading, *, needs_times: bool = True
) -> Iterator[Envelope]:
    """Read and check a whole recording. Raises `InputError`, with the file's name and the cause.

    Unless it `needs_times`, a file that has none is read along `ORDER`, at a rate of 1.
    """
    shown = printable(os.fspath(path))
    with ExitStack() as stack:
        try:
            envelope = _read(Path(path).expanduser(), reading, stack, needs_times)
        except Unreadable as error:
            raise InputError(f"{shown}: {error}") from error.__cause__
        except OSError as error:
            raise InputError(f"{shown}: cannot be read: {error.strerror}") from None
        yield envelope


def _read(path: Path, reading: Reading, stack: ExitStack, needs_times: bool) -> Envelope:
    account = Account()
    table = open_table(path, reading, account, stack)
    samples = Samples(table, reading, account, needs_times)
    stored: Iterable[Chunk] = samples
    if table.is_parsed:
        stored = Spool(samples, stack.enter_context(TemporaryFile()))  # noqa: SIM115
    if samples.stated_rate and not samples.has_times:
        clock = regular_clock(samples.stated_rate, reading.max_gap)
    else:
        clock = read_clock(stored, reading.max_gap, account)
    timing, values = Timing(clock), ValueSurvey()
    for chunk, steps in clock.mark(stored):
        timing.add(chunk, steps)
        values.add(chunk.values)
    rate = timing.sample_rate(samples.stated_rate, samples.has_times, account)
    timing.report(account)
    values.report(samples.unit, account)
    rms = values.rms
    axis = samples.axis
    pace = f" at {rate:.6g} {axis.rate_unit} over {timing.span:.6g} {axis.unit}"
    account.note(
        f"Read {counted(timing.samples, 'sample')}{pace * (axis is not ORDER)}; "
        f"rms {20 * math.log10(rms):.4f} dB"
    )

    def chunks() -> Iterator[Chunk]:
        marked = (chunk for chunk, _ in clock.mark(stored))
        return without_local_mean(marked, reading.window) if reading.window else marked

    if reading.window:
        _check_window(reading.window, rate, timing.span, account)
        rms = math.sqrt(sum(np.square(chunk.values).sum() for chunk in chunks()) / timing.samples)
    return Envelope(
        name=path.name,
        chunks=chunks,
        samples=timing.samples,
        gaps=timing.gaps,
        sample_rate=rate,
        span=timing.span,
        rms=rms,
        axis=samples.axis,
        suspects_misreading=account.suspects_misreading,
        notes=tuple(account.notes),
        warnings=tuple(account.warnings),
    )


def _check_window(window: float, sample_rate: float, span: float, account: Account) -> None:
    size = f"{window:.4g} s"
    if window * sample_rate < _LEAST_WINDOW_SAMPLES:
        raise Unreadable(
            f"a local mean over {size} holds under {_LEAST_WINDOW_SAMPLES} samples at "
            f"{sample_rate:.4g} Hz. Give a longer window"
        )
    if window > span:
        raise Unreadable(f"lasts {span:.4g} s, less than the local mean's window of {size}")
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
