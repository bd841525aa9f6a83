"""Files that hold one array of samples: npy, raw and SigMF."""

import re
import warnings
from collections.abc import Mapping
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.format import open_memmap
from numpy.typing import NDArray

from experiments.traces.reading.formats.arrays import (
    ArrayTable,
    Index,
    Variable,
    as_rate,
    fields_of,
)
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    require,
)

RAW_SUFFIXES = {
    **dict.fromkeys((".f32", ".rf32", ".float32"), "float32"),
    **dict.fromkeys((".c64", ".cf32", ".fc32", ".cfile", ".complex64"), "complex64"),
    **dict.fromkeys((".f64", ".float64"), "float64"),
    **dict.fromkeys((".c128", ".cf64", ".complex128"), "complex128"),
}
_TEXT = re.compile(rb"[\t\n\r -~]{16,}")
_PROBES = 16
_PROBE_SAMPLES = 256
# No signal's samples spread so far; bytes of another type spread over the whole range.
_MOST_DECADES = 30

SIGMF_SUFFIXES = (".sigmf", ".sigmf-meta", ".sigmf-data")
_SIGMF = "a SigMF recording"
_START = "core:sample_start"


def read_npy(source: OpenFile) -> Columnar:
    """The file is only ever memory-mapped, which cannot unpickle."""
    if b"'|O'" in source.start.partition(b"\n")[0]:
        raise Unreadable(
            "holds pickled Python objects, which could run code and are never loaded. "
            "Save an array of numbers"
        )

    def mapped() -> "np.memmap[Any, Any]":
        with damage_reported("an npy file"):
            return open_memmap(source.path, mode="r")

    def take(index: Index) -> NDArray[Any]:
        # One map for the whole file would keep every page that it has read in memory.
        return np.array(mapped()[index])

    array = mapped()
    if source.path.stat().st_size > array.offset + array.nbytes:
        source.account.warn("The file goes on after its first array; only that array was read")
    source.account.note(f"Format: npy, {'×'.join(map(str, array.shape))} {array.dtype.name}")
    whole = Variable("", array.shape, take)
    fields = [name for name in array.dtype.names or () if not array.dtype[name].shape]
    if fields and not whole.is_vector:
        raise Unreadable("holds records that are not one list. Save them as a vector")
    return ArrayTable(fields_of(whole, fields) or [whole], source.account)


def read_raw(source: OpenFile) -> Columnar:
    """Bare little-endian samples, as GNU Radio's file sink and NumPy's `tofile` write them."""
    name = source.reading.dtype or RAW_SUFFIXES[source.path.suffix.lower()]
    dtype = np.dtype(name).newbyteorder("<")
    if _TEXT.fullmatch(source.start) and b"\n" in source.start:
        raise Unreadable(f"is text, not raw {name} samples. Name it .csv or .txt")
    size = source.path.stat().st_size
    count, spare = divmod(size, dtype.itemsize)
    if spare:
        raise Unreadable(
            f"is truncated, or not raw {name}: {size:,} bytes are no whole number of "
            f"{dtype.itemsize}-byte samples"
        )

    def take(index: Index) -> NDArray[Any]:
        (rows,) = index
        assert isinstance(rows, slice)
        offset = rows.start * dtype.itemsize
        return np.fromfile(source.path, dtype, rows.stop - rows.start, offset=offset)

    starts = range(0, count, max(count // _PROBES, _PROBE_SAMPLES))
    if _is_garbled(np.concatenate([take((slice(s, s + _PROBE_SAMPLES),)) for s in starts])):
        raise Unreadable(
            f"does not hold little-endian {name} samples: read so, their sizes make no sense. "
            "Check the byte order, or give --dtype"
        )
    source.account.note(f"Format: raw little-endian {name}")
    return ArrayTable([Variable("", (count,), take)], source.account)


def _is_garbled(samples: NDArray[Any]) -> bool:
    parts = samples.view(samples.real.dtype)
    sizes = np.abs(parts[np.isfinite(parts)])
    sizes = sizes[sizes > 0]
    if not sizes.size:
        return False
    low, high = np.quantile(np.log10(sizes.astype(float)), [0.05, 0.95])
    return bool(high - low > _MOST_DECADES or low < np.log10(np.finfo(parts.dtype).tiny))


def read_sigmf(source: OpenFile) -> Columnar:
    recording = _open(source)

    def take(index: Index) -> NDArray[Any]:
        rows, channel = index
        assert isinstance(rows, slice)
        with damage_reported(_SIGMF):
            samples = recording.read_samples(rows.start, rows.stop - rows.start)
        return np.asarray(samples).reshape(rows.stop - rows.start, -1)[:, channel]

    with damage_reported(_SIGMF):
        rate = as_rate(recording.get_global_field("core:sample_rate"))
        shape = (recording.sample_count, recording.num_channels)
        if shape[0] < shape[1]:
            raise Unreadable("holds fewer samples than channels")
        table = ArrayTable([Variable("", shape, take, sample_rate=rate)], source.account)
        captures = recording.get_captures()
        if any(capture.get("core:header_bytes") for capture in captures[1:]):
            raise Unreadable("has headers between its captures, which are not supported")
        if any(capture[_START] > shape[0] for capture in captures):
            raise Unreadable("is truncated: a capture starts after the last sample")
        table.breaks = [b[_START] for a, b in pairwise(captures) if not _runs_on(a, b, rate)]
    source.account.note(f"Format: SigMF, {recording.get_global_field('core:datatype')}")
    return table


def _open(source: OpenFile) -> Any:
    sigmffile = require("sigmf").sigmffile
    path = source.path
    if path.suffix.lower() != ".sigmf":
        path = path.with_suffix(".sigmf-meta")
        if not path.is_file():
            raise Unreadable(f"needs {path.name} beside it")
    with damage_reported(_SIGMF), warnings.catch_warnings():
        # The library only warns of data that stops short.
        warnings.filterwarnings("error", message="Data source")
        recording = sigmffile.fromfile(str(path))
    if recording.data_file is None and recording.data_buffer is None:
        raise Unreadable(f"needs {path.with_suffix('.sigmf-data').name} beside it")
    return recording


def _runs_on(before: Mapping[str, Any], after: Mapping[str, Any], rate: float | None) -> bool:
    """Whether the metadata shows that no sample was lost between two captures."""
    samples = after[_START] - before[_START]
    if before.get("core:frequency") != after.get("core:frequency"):
        return False
    if "core:global_index" in after:
        return bool(after["core:global_index"] - before.get("core:global_index", 0) == samples)
    if rate and "core:datetime" in before and "core:datetime" in after:
        first, second = (datetime.fromisoformat(c["core:datetime"]) for c in (before, after))
        return bool(abs((second - first).total_seconds() * rate - samples) < 1)
    return False


RAW = FileFormat("raw", read_raw, None, tuple(RAW_SUFFIXES), ("dtype",))
SIGMF = FileFormat("SigMF", read_sigmf, None, SIGMF_SUFFIXES)
FORMATS = (FileFormat("npy", read_npy, rb"\x93NUMPY", (".npy",)), RAW, SIGMF)
