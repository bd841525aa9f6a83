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

from experiments.errors import InputError
from experiments.text import counted, printable
from experiments.traces.reading.axes import ORDER, SampleAxis
from experiments.traces.reading.clock import Timing, read_clock, regular_clock
from experiments.traces.reading.formats import open_table
from experiments.traces.reading.links import check_rotation
from experiments.traces.reading.local_mean import check_window, window_of, without_local_mean
from experiments.traces.reading.options import Reading
from experiments.traces.reading.samples import Samples
from experiments.traces.reading.strays import StraySearch
from experiments.traces.reading.tables import (
    CHUNK_SAMPLES,
    Account,
    Chunk,
    Unreadable,
    full_disk_reported,
)
from experiments.traces.reading.values import ValueSurvey

_RECORD = np.dtype([("values", float), ("times", float), ("after_gap", bool)])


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
    window: float | None
    """The length of the local mean that was removed."""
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
            with full_disk_reported():
                file.write(np.rec.fromarrays(list(chunk), dtype=_RECORD).tobytes())
                file.flush()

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
    path: str | os.PathLike[str],
    reading: Reading,
    *,
    needs_times: bool = True,
    hysteresis_db: float = 0,
) -> Iterator[Envelope]:
    """Read and check a whole recording. Raises `InputError`, with the file's name and the cause.

    Unless it `needs_times`, a file that has none is read along `ORDER`, at a rate of 1.
    `hysteresis_db` is what the caller will apply, so that no warning advises it again.
    """
    shown, account = printable(os.fspath(path)), Account()
    with ExitStack() as stack:
        try:
            envelope = _read(
                Path(path).expanduser(), reading, account, stack, needs_times, hysteresis_db
            )
        except Unreadable as error:
            raise InputError(
                ". ".join([f"{shown}: {error}", *dict.fromkeys(account.clues)])
            ) from error.__cause__
        except OSError as error:
            raise InputError(f"{shown}: cannot be read: {error.strerror}") from None
        yield envelope


def _read(
    path: Path,
    reading: Reading,
    account: Account,
    stack: ExitStack,
    needs_times: bool,
    hysteresis_db: float,
) -> Envelope:
    table = open_table(path, reading, account, stack)
    samples = Samples(table, reading, account, needs_times)
    axis, window = samples.axis, window_of(reading, samples.axis, account)
    stored: Iterable[Chunk] = samples
    if table.is_parsed:
        stored = Spool(samples, stack.enter_context(TemporaryFile()))  # noqa: SIM115
    if samples.stated_rate and not samples.has_times:
        clock = regular_clock(axis, samples.stated_rate, reading.max_gap)
    else:
        clock = read_clock(axis, stored, reading.max_gap, account)
    timing, values, strays = Timing(clock), ValueSurvey(), StraySearch()
    start = np.empty(0)
    for chunk, steps in clock.mark(stored):
        start = start if timing.samples else chunk.values
        timing.add(chunk, steps)
        values.add(chunk.values)
        strays.add(chunk.values)
    rate = timing.sample_rate(samples.stated_rate, samples.has_times, account)
    timing.report(account)
    used, tolerance = (reading.rate, 1e-6) if reading.rate else (samples.stated_rate or rate, 0.01)
    if table.sample_rate and not math.isclose(used, table.sample_rate, rel_tol=tolerance):
        account.warn(f"The file's own sample rate, {table.sample_rate:g} Hz, was not used")
    if values.is_constant:
        raise samples.constant()
    values.report_steps(math.inf if axis is ORDER else hysteresis_db, account)
    if not strays.report(stored, samples.unit, samples.is_complex, account):
        values.report_clipping(samples.unit, account)
        if axis is not ORDER:
            check_rotation(start, account)
    rms = values.rms
    pace = f" at {rate:.6g} {axis.rate_unit} over {timing.span:.6g} {axis.unit}"
    account.note(
        f"Read {counted(timing.samples, 'sample')}{pace * (axis is not ORDER)}; "
        f"rms {20 * math.log10(rms):.4f} dB"
    )

    def chunks() -> Iterator[Chunk]:
        marked = (chunk for chunk, _ in clock.mark(stored))
        return without_local_mean(marked, window) if window else marked

    if window:
        check_window(window, axis, rate, timing.span, account)
        rms = math.sqrt(sum(np.square(chunk.values).sum() for chunk in chunks()) / timing.samples)
    return Envelope(
        name=path.name,
        chunks=chunks,
        samples=timing.samples,
        gaps=timing.gaps,
        sample_rate=rate,
        span=timing.span,
        rms=rms,
        axis=axis,
        window=window,
        suspects_misreading=account.suspects_misreading,
        notes=tuple(account.notes),
        warnings=tuple(account.warnings),
    )
