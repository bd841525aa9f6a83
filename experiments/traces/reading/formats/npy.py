"""NumPy's npy and npz files. They are only ever memory-mapped, which cannot unpickle."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.lib.format import open_memmap, read_array_header_1_0, read_array_header_2_0, read_magic
from numpy.typing import NDArray

from experiments.traces.reading.formats.arrays import (
    ARRAY_OPTIONS,
    ArrayTable,
    Index,
    Variable,
    fields_of,
    table_of,
)
from experiments.traces.reading.formats.unpacking import unpacked
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    listed,
    quoted,
)

_PICKLED = "pickled Python objects, which could run code and are never loaded"
_NPZ = "an npz file"


def read_npy(source: OpenFile) -> Columnar:
    if b"'|O'" in source.start.partition(b"\n")[0]:
        raise Unreadable(f"holds {_PICKLED}. Save an array of numbers")
    array, reading, account = _mapped(source.path), source.reading, source.account
    if source.path.stat().st_size > array.offset + array.nbytes:
        account.warn("The file goes on after its first array; only that array was read")
    whole = Variable("", array.shape, _taker(lambda: source.path))
    account.note(f"Format: npy, {whole.dimensions} {array.dtype.name}")
    fields = fields_of(whole, _plain_fields(array.dtype))
    if reading.variable is not None:
        if not fields and not reading.variable.startswith("("):
            raise Unreadable("--variable: its one array has no name. --column chooses a column")
        return table_of(fields or [whole], reading, account)
    if fields and not whole.is_vector:
        raise Unreadable("holds records that are not one list. Choose a field with --variable")
    return ArrayTable(fields or [whole], account, time_axis=reading.time_axis)


def read_npz(source: OpenFile) -> Columnar:
    variables: list[Variable] = []
    pickled = []
    with damage_reported(_NPZ):
        archive = source.stack.enter_context(ZipFile(source.path))
        for member in archive.namelist():
            if member.endswith(".npy") and not member.rpartition("/")[2].startswith("._"):
                whole, dtype = _member(archive, member, source)
                if dtype.hasobject:
                    pickled.append(whole.name)
                else:
                    variables += fields_of(whole, _plain_fields(dtype)) or [whole]
    source.account.note("Format: npz")
    if pickled:
        finding = f"{listed(list(map(quoted, pickled)))}: {_PICKLED}"
        if source.reading.variable in pickled or all(each.size < 2 for each in variables):
            raise Unreadable(f"holds {finding}. Save arrays of numbers")
        source.account.note(f"Skipped {finding}")
    return table_of(variables, source.reading, source.account)


def _member(archive: ZipFile, member: str, source: OpenFile) -> tuple[Variable, np.dtype[Any]]:
    """It is unpacked only once it is needed."""
    with archive.open(member) as file:
        read_header = read_array_header_1_0 if read_magic(file) == (1, 0) else read_array_header_2_0
        shape, _, dtype = read_header(file)
    take = _taker(cache(lambda: unpacked(archive.open(member), source.stack)))
    name = member.removesuffix(".npy")
    return Variable(name, shape, take, holds_numbers=dtype.kind in "iufcV"), dtype


def _mapped(path: Path) -> "np.memmap[Any, Any]":
    with damage_reported("an npy file"):
        return open_memmap(path, mode="r")


def _taker(locate: Callable[[], Path]) -> Callable[[Index], NDArray[Any]]:
    # One map for the whole file would keep every page that it has read in memory.
    return lambda index: np.array(_mapped(locate())[index])


def _plain_fields(dtype: np.dtype[Any]) -> list[str]:
    return [name for name in dtype.names or () if not dtype[name].shape]


FORMATS = (
    FileFormat("npy", read_npy, rb"\x93NUMPY", (".npy",), ARRAY_OPTIONS),
    FileFormat("npz", read_npz, rb"PK\x03\x04.{26}[^\0]{1,250}\.npy", (".npz",), ARRAY_OPTIONS),
)
