"""Bare little-endian samples, as GNU Radio, SDR programs and NumPy's `tofile` write them."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.traces.reading.formats.arrays import ArrayTable
from experiments.traces.reading.formats.interleaved import SampleBytes, SampleType, channels_of
from experiments.traces.reading.options import INTEGER_PAIRS
from experiments.traces.reading.tables import Columnar, FileFormat, OpenFile, Unreadable

FLOAT_SUFFIXES = {
    **dict.fromkeys((".f32", ".rf32", ".float32"), "float32"),
    **dict.fromkeys((".c64", ".cf32", ".fc32", ".cfile", ".complex64"), "complex64"),
    **dict.fromkeys((".f64", ".float64"), "float64"),
    **dict.fromkeys((".c128", ".cf64", ".complex128"), "complex128"),
}
_SUFFIXES = FLOAT_SUFFIXES | {f".{name}": name for name in INTEGER_PAIRS}
_TEXT = re.compile(rb"[\t\n\r -~]{16,}")
# No signal's samples spread so far; bytes of another type spread over the whole range.
_MOST_DECADES = 30
# Judgements. Integers of the wrong sign or byte order fill their range, and so do the last digits
# of floats. A tone at full scale, the widest signal, spreads 1.7 times as far as its rival.
_WIDER_THAN_RIVAL = 2
_DECADES_OF_A_SIGNAL = 4
_SMALLEST_SIGNAL = 1e-15
_SPREAD_OF_RANDOM_DIGITS = 0.2


def read_raw(source: OpenFile) -> Columnar:
    kind = _sample_type(source.reading.dtype or _SUFFIXES[source.path.suffix.lower()])
    if _TEXT.fullmatch(source.start) and b"\n" in source.start:
        raise Unreadable(f"is text, not raw {kind.name} samples. Name it .csv or .txt")
    file = source.stack.enter_context(source.path.open("rb"))
    stored = SampleBytes(file, [range(source.path.stat().st_size)])
    variable = channels_of(stored, kind.decode, kind.size, 1)
    parts = np.frombuffer(stored.probes(kind.size), kind.part)
    if kind.part.kind != "f":
        if likelier := next(_likelier_types(parts, kind), None):
            source.account.suspect(
                f"The samples were read as {kind.name}, but they look like {likelier}"
            )
    elif _decades(parts) > _MOST_DECADES:
        raise Unreadable(
            f"does not hold little-endian {kind.name} samples: read so, their sizes make no sense. "
            f"Check the byte order, or give {'another ' * bool(source.reading.dtype)}--dtype"
        )
    source.account.note(f"Format: raw little-endian {kind.name}")
    kind.report(source.account, stored)
    return ArrayTable([variable], source.account)


def _sample_type(name: str) -> SampleType:
    stored = np.dtype(INTEGER_PAIRS.get(name, name))
    part = np.finfo(stored).dtype if stored.kind == "c" else stored
    return SampleType(name, part.newbyteorder("<"), stored.kind == "c" or name in INTEGER_PAIRS)


def _decades(parts: NDArray[Any]) -> float:
    """How widely the sizes of floats spread; without end if many are too small to be normal."""
    sizes = np.abs(parts[np.isfinite(parts)])
    sizes = sizes[sizes > 0]
    if not sizes.size:
        return 0
    low, high = np.quantile(np.log10(sizes.astype(float)), [0.05, 0.95])
    return np.inf if low < np.log10(np.finfo(parts.dtype).tiny) else float(high - low)


def _likelier_types(parts: NDArray[Any], kind: SampleType) -> Iterator[str]:
    """Any bytes are valid integers, so a wrong type shows only beside the right one."""

    def spread(values: NDArray[Any]) -> float:
        return float(values.reshape(-1, 1 + kind.is_complex).std(axis=0).sum())

    content, size = parts.view("u1"), kind.part.itemsize
    floats = content[: content.size // 4 * 4].view("<f4")
    if floats.size > 1 and np.isfinite(floats).all() and _decades(floats) < _DECADES_OF_A_SIGNAL:
        last_digits = floats.view("<u2")[::2] / 2**16
        is_random = np.abs(np.diff(last_digits)).mean() > _SPREAD_OF_RANDOM_DIGITS
        if is_random and np.abs(floats).max() > _SMALLEST_SIGNAL:
            yield f"floats. If so, give --dtype {'complex64' if kind.is_complex else 'float32'}"
    other = np.dtype(f"<{'u' if kind.part.kind == 'i' else 'i'}{size}")
    if spread(parts) > _WIDER_THAN_RIVAL * spread(parts.view(other)):
        name = f"c{other.kind}{8 * size}" if kind.is_complex else other.name
        yield f"{name}. If so, give --dtype {name}"
    # An 8-bit converter may fill only the high byte of its samples.
    if content[::size].any() and spread(parts) > _WIDER_THAN_RIVAL * spread(parts.byteswap()):
        yield "big-endian ones. If so, swap their bytes, or describe them in a SigMF file"


RAW = FileFormat("raw", read_raw, None, tuple(_SUFFIXES), ("dtype",))
