"""One writer for each format, chosen by a file's extension. None holds a whole trace in memory."""

import csv
import struct
import sys
import tarfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib.format import write_array_header_1_0
from numpy.typing import NDArray
from scipy.io import savemat

from experiments.errors import InputError
from experiments.text import printable
from experiments.traces.reading.formats.raw import FLOAT_SUFFIXES
from experiments.traces.reading.tables import require
from fadesim import __version__

Samples = NDArray[Any]

_SIGMF_PAIR = (".sigmf-data", ".sigmf-meta")

_MOST_BYTES_IN_VERSION_5 = 2**31 - 2**10
_MI_INT8, _MI_INT32, _MI_UINT32, _MI_DOUBLE, _MI_MATRIX = 1, 5, 6, 9, 14
_MX_DOUBLE, _COMPLEX_FLAG = 6, 0x800
_TAG = struct.Struct("=II")
_USER_BLOCK_BYTES = 512
_COMPLEX = np.dtype([("real", float), ("imag", float)])


@dataclass(frozen=True)
class Export:
    """What every writer is given."""

    path: Path
    """In a folder of its own, where a writer may put other files."""
    chunks: Iterable[Samples]
    samples: int
    is_complex: bool
    sample_rate: float
    doppler_hz: float
    description: str
    """What it takes to make the trace again, for the formats that have room for it."""
    real_name: str = "envelope"
    """What samples that are not complex are called."""


def _write_raw(export: Export, dtype: np.dtype[Any] | None = None) -> None:
    """In single precision, unless `dtype` says otherwise."""
    single = np.dtype(np.complex64 if export.is_complex else np.float32)
    with export.path.open("wb") as file:
        _append(file, export, (single if dtype is None else dtype).newbyteorder("<"))


def _write_npy(export: Export) -> None:
    dtype = np.dtype("<c16" if export.is_complex else "<f8")
    header = {"descr": dtype.str, "fortran_order": False, "shape": (export.samples,)}
    with export.path.open("wb") as file:
        write_array_header_1_0(file, header)
        _append(file, export, dtype)


def _append(file: IO[bytes], export: Export, dtype: np.dtype[Any]) -> None:
    for chunk in export.chunks:
        file.write(chunk.astype(dtype).tobytes())


def _write_csv(export: Export) -> None:
    """With every digit of the times and the samples."""
    is_complex = export.is_complex
    with export.path.open("w", encoding="ascii", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("time_s", "i", "q") if is_complex else ("time_s", export.real_name))
        first = 0
        for chunk in export.chunks:
            times = np.arange(first, first + chunk.size) / export.sample_rate
            columns = (times, chunk.real, chunk.imag) if is_complex else (times, chunk)
            writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
            first += chunk.size


def _write_sigmf_pair(export: Export) -> None:
    library = require("sigmf", "SigMF")
    data, meta = map(export.path.with_suffix, _SIGMF_PAIR)
    _write_raw(replace(export, path=data))
    facts = {
        "core:datatype": "cf32_le" if export.is_complex else "rf32_le",
        "core:sample_rate": export.sample_rate,
        "core:recorder": f"fadesim {__version__}",
        "core:description": export.description,
    }
    recording = library.SigMFFile(data_file=data, global_info=facts)
    recording.add_capture(0)
    meta.write_text(recording.dumps() + "\n", encoding="utf-8")


def _write_sigmf_archive(export: Export) -> None:
    # The library would first copy the samples to the temporary folder, which may be in memory.
    _write_sigmf_pair(export)
    with tarfile.open(export.path, "w", format=tarfile.PAX_FORMAT) as archive:
        for path in map(export.path.with_suffix, reversed(_SIGMF_PAIR)):
            member = tarfile.TarInfo(f"{export.path.stem}/{path.name}")
            member.size = path.stat().st_size
            with path.open("rb") as file:
                archive.addfile(member, file)


def _write_mat(export: Export) -> None:
    """Version 5, which everything reads, or 7.3 for a trace too long for it."""
    name = "gain" if export.is_complex else export.real_name
    if 8 * export.samples * (1 + export.is_complex) <= _MOST_BYTES_IN_VERSION_5:
        _write_version_5(export, name)
    else:
        _write_version_7_3(export, name)


def _write_version_5(export: Export, name: str) -> None:
    """SciPy writes only arrays that are whole in memory, so the samples are laid out here."""
    is_complex = export.is_complex
    flags = _MX_DOUBLE | _COMPLEX_FLAG * is_complex
    preamble = (
        _element(_MI_UINT32, struct.pack("=II", flags, 0))
        + _element(_MI_INT32, struct.pack("=ii", export.samples, 1))
        + _element(_MI_INT8, name.encode())
    )
    part_bytes = _TAG.size + 8 * export.samples
    with export.path.open("wb") as file:
        savemat(file, {**_numbers(export), "description": export.description})
        file.write(_TAG.pack(_MI_MATRIX, len(preamble) + part_bytes * (1 + is_complex)) + preamble)
        # All real parts come before all imaginary parts, so the file grows in two places.
        starts = [file.tell() + part * part_bytes for part in range(1 + is_complex)]
        for start in starts:
            file.seek(start)
            file.write(_TAG.pack(_MI_DOUBLE, 8 * export.samples))
        written = _TAG.size
        for chunk in export.chunks:
            for start, part in zip(starts, (chunk.real, chunk.imag), strict=False):
                file.seek(start + written)
                file.write(part.tobytes())
            written += 8 * chunk.size
        file.seek(0)
        file.write(_header("5.0", 0x0100))


def _write_version_7_3(export: Export, name: str) -> None:
    h5py = require("h5py", "A MAT file of over 2 GB")
    dtype = _COMPLEX if export.is_complex else np.dtype(float)
    with h5py.File(export.path, "w", userblock_size=_USER_BLOCK_BYTES) as file:

        def create(key: str, matlab_class: str, **layout: Any) -> Any:
            dataset = file.create_dataset(key, **layout)
            dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
            return dataset

        # MATLAB stores its arrays transposed.
        for key, number in _numbers(export).items():
            create(key, "double", data=[[number]])
        letters = np.frombuffer(export.description.encode("utf-16-le"), "<u2")
        description = create("description", "char", data=letters[:, np.newaxis])
        description.attrs["MATLAB_int_decode"] = np.int32(2)
        samples = create(name, "double", shape=(1, export.samples), dtype=dtype)
        first = 0
        for chunk in export.chunks:
            samples[0, first : first + chunk.size] = chunk.view(dtype)
            first += chunk.size
    with export.path.open("r+b") as file:
        file.write(_header("7.3", 0x0200))


def _numbers(export: Export) -> dict[str, float]:
    return {"sample_rate": export.sample_rate, "doppler_hz": export.doppler_hz}


def _element(kind: int, content: bytes) -> bytes:
    return _TAG.pack(kind, len(content)) + content + bytes(-len(content) % 8)


def _header(version: str, code: int) -> bytes:
    """It holds no date, so that equal seeds give equal bytes."""
    words = f"MATLAB {version} MAT-file, written by fadesim {__version__}".encode().ljust(116)
    byte_order_mark = int.from_bytes(b"MI", "big").to_bytes(2, sys.byteorder)
    return words + bytes(8) + code.to_bytes(2, sys.byteorder) + byte_order_mark


@dataclass(frozen=True)
class Format:
    write: Callable[[Export], None]
    bytes_per_number: int
    """Of disk space while writing; a complex sample is two numbers."""
    is_complex: bool | None = None
    """None if it holds either kind of sample."""
    siblings: tuple[str, ...] = ()
    """The extensions of a format that is several files, the samples first."""

    def files(self, path: Path) -> list[Path]:
        return [path.with_suffix(suffix) for suffix in self.siblings] or [path]

    def check_holds(self, path: Path, complex_gain: bool) -> None:
        if self.is_complex not in (None, complex_gain):
            held, wanted, other = (
                ("real", "complex", ".cf32") if complex_gain else ("complex", "real", ".f32")
            )
            raise InputError(
                f"{printable(str(path))}: {path.suffix} holds {held} samples, and these are "
                f"{wanted}. End the name in {other}"
            )


def _raw(type_name: str) -> Format:
    dtype = np.dtype(type_name)
    return Format(partial(_write_raw, dtype=dtype), np.finfo(dtype).bits // 8, dtype.kind == "c")


_FORMATS = {
    ".npy": Format(_write_npy, 8),
    ".csv": Format(_write_csv, 25),
    ".mat": Format(_write_mat, 8),
    ".sigmf": Format(_write_sigmf_archive, 8),
    **dict.fromkeys(_SIGMF_PAIR, Format(_write_sigmf_pair, 4, siblings=_SIGMF_PAIR)),
    **{suffix: _raw(type_name) for suffix, type_name in FLOAT_SUFFIXES.items()},
    **dict.fromkeys((".raw", ".bin"), Format(_write_raw, 4)),
}


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(
            f"{printable(str(path))}: the extension chooses the format. End the name in one of: "
            f"{', '.join(_FORMATS)}"
        )
    return _FORMATS[path.suffix.lower()]
