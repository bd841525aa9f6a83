"""MATLAB's MAT files. Before v7.3 a variable can only be loaded whole."""

import struct
from collections.abc import Iterator
from functools import cache
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat, whosmat

from experiments.recordings.account import Unreadable
from experiments.recordings.formats import hdf5
from experiments.recordings.formats.arrays import Variable, table_of
from experiments.recordings.formats.source import Source, damage_reported
from experiments.recordings.tables import Table

_HEADER_BYTES = 128
_FORMAT = "a MAT file"


def read(source: Source) -> Table:
    if source.start.startswith(b"MATLAB 7.3"):
        return hdf5.read(source, "MATLAB v7.3")

    @cache
    def load(name: str) -> NDArray[Any]:
        with damage_reported(_FORMAT), source.path.open("rb") as file:
            return np.asarray(loadmat(file, variable_names=[name])[name])

    def lazily(name: str, shape: tuple[int, ...]) -> Variable:
        return Variable(name, shape, lambda index: load(name)[index])

    with damage_reported(_FORMAT), source.path.open("rb") as file:
        contents = whosmat(file)
        if source.start.startswith(b"MATLAB"):
            _check_length(file, source)
    variables = []
    for name, shape, kind in contents:
        if kind in hdf5.MATLAB_NUMBERS:
            variables.append(lazily(name, shape))
        elif kind == "struct":
            variables.extend(_members(name, load(name)))
    source.account.note("Format: MATLAB v7 or earlier")
    return table_of(variables, source.reading, source.account)


def _check_length(file: IO[bytes], source: Source) -> None:
    """SciPy stops at the end of a short file, and the variables beyond it go unnoticed."""
    tag = "<2I" if source.start[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">2I"
    end, size = _HEADER_BYTES, source.path.stat().st_size
    while end < size:
        file.seek(end)
        end += 8 + struct.unpack(tag, file.read(8))[1]
    if end > size:
        raise Unreadable(f"is truncated: it has {size:,} bytes, and needs at least {end:,}")


def _members(name: str, value: Any) -> Iterator[Variable]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iufc":
        yield Variable(name, value.shape, value.__getitem__)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _members(f"{name}/{field}", value[field].item())
