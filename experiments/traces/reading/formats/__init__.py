"""One reader for each format, chosen by a file's first bytes and then by its name."""

import re
from contextlib import ExitStack
from pathlib import Path

from experiments.traces.reading.formats import (
    excel,
    hdf5,
    matlab,
    npy,
    parquet,
    raw,
    sigmf,
    sweeps,
    text,
    touchstone,
    unpacking,
    wav,
    written,
)
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import Account, Columnar, FileFormat, OpenFile, Unreadable

_FORMATS = (
    *npy.FORMATS,
    raw.RAW,
    sigmf.SIGMF,
    wav.WAV,
    matlab.MATLAB,
    hdf5.HDF5,
    parquet.PARQUET,
    *written.FORMATS,
    excel.XLSX,
    text.TEXT,
)
_REFUSED_SIGNATURES = {
    b"\xd0\xcf\x11\xe0\xa1\xb1": "an old or password-protected Excel file. Save it as xlsx or CSV",
    b"%PDF-": "a PDF document",
    b"\x89PNG\r\n": "an image",
    b"ARROW1": "an Arrow or Feather file. Save it as Parquet or CSV",
    b"riff\x2e\x91\xcf\x11": "a Wave64 file. Save it as WAV or RF64",
    b"Octave-1-": "in Octave's own binary format. Load it there, and save it with save -v7",
}
_PICKLE = "a pickle, which could run code and is never opened. Save it as npy or CSV"
_REFUSED_SUFFIXES = {
    ".pkl": _PICKLE,
    ".pickle": _PICKLE,
    ".zip": "an archive. Unpack it and give one of its files",
}


def open_table(path: Path, reading: Reading, account: Account, stack: ExitStack) -> Columnar:
    """The file as a table, which stays readable until `stack` closes."""
    kind, source = open_file(path, reading, account, stack)
    table = kind.read(source)
    # Touchstone calls its first column frequency whatever it holds, and judges it itself.
    if kind is not touchstone.TOUCHSTONE:
        sweeps.check_sweep(table, reading, account)
    return table


def open_file(
    path: Path, reading: Reading, account: Account, stack: ExitStack
) -> tuple[FileFormat, OpenFile]:
    """The file's format, and what its reader takes."""
    if path.exists() and not path.is_file():
        raise Unreadable("is a folder" if path.is_dir() else "is not a regular file")
    with path.open("rb") as file:
        start = file.read(unpacking.START_BYTES)
    if not start:
        raise Unreadable("is empty")
    if inside := unpacking.start_inside(path, start):
        name = path.stem if path.suffix.lower() in (".gz", ".xz", ".bz2") else path.name
        kind = _identify(name.lower(), inside, reading)
        if kind is sigmf.SIGMF and not name.lower().endswith(sigmf.ARCHIVES):
            raise Unreadable("is a compressed part of a SigMF recording. Unpack it where it lies")
        # Text is read as it is unpacked.
        if kind is not text.TEXT:
            path = unpacking.unpacked(unpacking.open_bytes(path), stack, name)
            start = inside
    else:
        kind = _identify(path.name.lower(), start, reading)
    for option in dict.fromkeys(option for each in _FORMATS for option in each.options):
        if getattr(reading, option) is not None and option not in kind.options:
            takers = ", ".join(dict.fromkeys(x.name for x in _FORMATS if option in x.options))
            flag = option.replace("_", "-")
            raise Unreadable(f"--{flag} is for {takers} files, not {kind.name}")
    return kind, OpenFile(path, start, reading, account, stack)


def _identify(name: str, start: bytes, reading: Reading) -> FileFormat:
    named = [each for each in _FORMATS if name.endswith(tuple(each.suffixes))]
    marked = [x for x in _FORMATS if x.signature and re.match(x.signature, start, re.DOTALL)]
    marked += [] if reading.dtype else written.recognised(start)
    if sigmf.SIGMF in named:
        return sigmf.SIGMF
    for suffix, what in _REFUSED_SUFFIXES.items():
        if name.endswith(suffix):
            raise Unreadable(f"is {what}")
    for signature, what in _REFUSED_SIGNATURES.items():
        if start.startswith(signature):
            raise Unreadable(f"is {what}")
    both = [each for each in marked if each in named]
    return (*both, *marked, *[raw.RAW] * bool(reading.dtype), *named, text.TEXT)[0]
