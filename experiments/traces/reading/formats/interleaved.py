"""Samples that lie one after another in a file, as in raw, SigMF and WAV files."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from experiments.traces.reading.formats.arrays import Index, Variable
from experiments.traces.reading.tables import Account, Unreadable

_PROBES = 16
_PROBE_SAMPLES = 256
_MOST_IMBALANCE = 0.25


@dataclass(frozen=True)
class SampleType:
    """Integers are taken as stored, except that unsigned I and Q have their zero at mid-scale."""

    name: str
    part: np.dtype[Any]
    """The type of a real sample, or of I and of Q."""
    is_complex: bool

    @property
    def size(self) -> int:
        return self.part.itemsize * (1 + self.is_complex)

    def decode(self, content: bytes) -> NDArray[Any]:
        parts = np.frombuffer(content, self.part)
        return as_complex(parts[::2], parts[1::2]) if self.is_complex else parts

    def report(self, account: Account, stored: "SampleBytes | None" = None) -> None:
        if not (self.is_complex and (zero := mid_scale(self.part))):
            return
        account.note(f"I and Q are unsigned, so {zero:,} was taken for zero")
        if stored and stored.size:
            values = self.decode(stored.probes(self.size))
            # A wrong zero moves I and Q alike. A steady carrier seldom has just that phase.
            i, q = values.real.mean(), values.imag.mean()
            parts = np.concatenate([values.real, values.imag])
            if (parts * i > 0).all() and abs(i - q) < _MOST_IMBALANCE * abs(i):
                account.suspect(
                    f"I and Q stay around {zero + (i + q) / 2:,.0f} and never reach {zero:,}, "
                    "which was taken for zero. Subtract the true zero, and save them as signed"
                )


def mid_scale(part: np.dtype[Any]) -> int:
    return 1 << (8 * part.itemsize - 1) if part.kind == "u" else 0


def as_complex(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    """In a precision that keeps every digit."""
    values = real.astype(np.result_type(real.dtype, np.complex64))
    values.imag = imaginary
    if zero := mid_scale(real.dtype):
        values -= complex(zero, zero)
    return values


class SampleBytes:
    """The stretches of a file that hold samples, read as if nothing lay between them."""

    def __init__(self, file: IO[bytes], stretches: Sequence[range]) -> None:
        self._file, self._stretches = file, stretches
        self._starts = [0, *accumulate(map(len, stretches))]
        self.size = self._starts[-1]

    def read(self, start: int, stop: int) -> bytes:
        pieces = []
        index = bisect_right(self._starts, start) - 1
        while index < len(self._stretches) and (first := self._starts[index]) < stop:
            wanted = self._stretches[index][max(start - first, 0) : stop - first]
            self._file.seek(wanted.start)
            pieces.append(self._file.read(len(wanted)))
            index += 1
        return b"".join(pieces)

    def probes(self, frame_size: int) -> bytes:
        """Short runs of whole samples from all over the recording."""
        step = max(self.size // frame_size // _PROBES, _PROBE_SAMPLES) * frame_size
        starts = range(0, self.size, step)
        return b"".join(self.read(start, start + _PROBE_SAMPLES * frame_size) for start in starts)


def channels_of(
    stored: SampleBytes, decode: Callable[[bytes], NDArray[Any]], sample_size: int, channels: int
) -> Variable:
    """A matrix with a column for each channel."""
    frame_size = sample_size * channels
    count, spare = divmod(stored.size, frame_size)
    if spare:
        raise Unreadable(
            f"is truncated, or its samples are of another type: {stored.size:,} bytes are no "
            f"whole number of {frame_size}-byte samples"
        )

    def take(index: Index) -> NDArray[Any]:
        rows, channel = index
        assert isinstance(rows, slice)
        content = stored.read(rows.start * frame_size, rows.stop * frame_size)
        return decode(content).reshape(-1, channels)[:, channel]

    return Variable("", (count, channels), take, along=0)
