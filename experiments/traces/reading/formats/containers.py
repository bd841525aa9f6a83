"""Files of named variables: HDF5, which also holds MATLAB v7.3 and netCDF-4, and MAT files."""

import struct
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat, whosmat
from scipy.io.matlab import matfile_version

from experiments.traces.reading import names
from experiments.traces.reading.formats.arrays import Index, Variable, as_rate, fields_of, table_of
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    require,
)

_MATLAB_NUMBERS = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}
_HDF5 = "an HDF5 file"

_VERSION_5, _VERSION_7_3 = 1, 2
_MAT = "a MAT file"

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHARACTER_CLASS = 4
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_PIECE = 2**14


def read_hdf5(source: OpenFile) -> Columnar:
    return table_of(_hdf5_variables(source, "HDF5"), source.reading, source.account)


def _hdf5_variables(source: OpenFile, format_name: str) -> list[Variable]:
    h5py = require("h5py")
    variables: list[Variable] = []

    def collect(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and _holds_samples(name, item):
            variables.extend(_variables(name, item))

    with damage_reported(_HDF5):
        file = source.stack.enter_context(h5py.File(source.path, "r"))
        file.visititems(collect)
    source.account.note(f"Format: {format_name}")
    return variables


def _holds_samples(name: str, dataset: Any) -> bool:
    is_numeric = _text(dataset.attrs.get("MATLAB_class", "double")) in _MATLAB_NUMBERS
    is_empty = dataset.shape is None or "MATLAB_empty" in dataset.attrs
    # External storage would let a file name any other file on this computer as its data.
    return is_numeric and not (is_empty or name.startswith("#") or dataset.external)


def _variables(name: str, dataset: Any) -> list[Variable]:
    attributes = dataset.attrs
    # MATLAB stores its arrays transposed.
    order = -1 if "MATLAB_class" in attributes else 1
    fields = [field for field in dataset.dtype.names or () if not dataset.dtype[field].shape]
    is_complex = tuple(map(str.lower, fields)) in (*names.COMPLEX_PAIRS, ("r", "i"))

    def take(index: Index) -> NDArray[Any]:
        with damage_reported(_HDF5):
            stored = np.asarray(dataset[index[::order]])
            stored = stored.T if order < 0 else stored
            if is_complex:
                return np.asarray(stored[fields[0]] + 1j * stored[fields[1]])
            return _unpacked(stored, attributes) if stored.dtype.kind in "iuf" else stored

    unit = _text(attributes.get("units", attributes.get("unit", "")))
    whole = Variable(name, dataset.shape[::order], take, unit, _stated_rate(dataset))
    return [whole] if is_complex or not fields else fields_of(whole, fields)


def _unpacked(stored: NDArray[Any], attributes: Mapping[str, Any]) -> NDArray[Any]:
    """With the fill values, scale and offset of the CF conventions applied."""
    values = stored
    if "scale_factor" in attributes or "add_offset" in attributes:
        scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
        values = stored.astype(float) * np.squeeze(scale) + np.squeeze(offset)
    for key in ("_FillValue", "missing_value"):
        if key in attributes:
            values = np.where(np.isin(stored, attributes[key]), np.nan, values)
    return values


def _stated_rate(dataset: Any) -> float | None:
    for owner in (dataset, dataset.parent, dataset.file):
        for key in owner.attrs:
            if key.lower() in names.RATE_NAMES:
                return as_rate(owner.attrs[key])
    return None


def _text(attribute: object) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)


def read_mat(source: OpenFile) -> Columnar:
    return table_of(mat_variables(source), source.reading, source.account)


def mat_variables(source: OpenFile, *, with_records: bool = False) -> list[Variable]:
    """Before v7.3 a variable can only be loaded whole.

    `with_records` adds text, and cell and struct arrays that hold one value in each place.
    """
    if source.start.startswith(b"# Created by Octave"):
        raise Unreadable("is in Octave's own text format. Save it with -v7")
    with damage_reported(_MAT), source.path.open("rb") as file:
        version, _ = matfile_version(file)
    if version == _VERSION_7_3:
        return _hdf5_variables(source, "MATLAB v7.3")

    @cache
    def load(name: str) -> NDArray[Any]:
        with damage_reported(_MAT), source.path.open("rb") as file:
            return np.asarray(loadmat(file, variable_names=[name])[name])

    def lazily(name: str, shape: tuple[int, ...]) -> Variable:
        return Variable(name, shape, lambda index: load(name)[index])

    with damage_reported(_MAT), source.path.open("rb") as file:
        if version == _VERSION_5:
            _check_tags(file, source.path.stat().st_size)
        contents = whosmat(file)
    variables = []
    for name, shape, kind in contents:
        if kind in _MATLAB_NUMBERS:
            variables.append(lazily(name, shape))
        elif kind == "struct" or (with_records and kind in ("cell", "char")):
            variables.extend(_members(name, load(name), with_records))
    source.account.note("Format: MATLAB v7 or earlier")
    return variables


def _members(name: str, value: Any, with_records: bool) -> Iterator[Variable]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iufc" + "U" * with_records:
        yield Variable(name, value.shape, value.__getitem__)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _members(f"{name}/{field}", value[field].item(), with_records)
    elif value.dtype.names and with_records:
        for field in value.dtype.names:
            yield from _members(f"{name}/{field}", value[field], with_records)
    elif with_records and value.dtype.kind == "O" and all(map(_is_one_value, value.flat)):
        cells = np.array([str(cell.flat[0]) if cell.size else "" for cell in value.flat])
        yield Variable(name, value.shape, cells.reshape(value.shape).__getitem__)


def _is_one_value(cell: object) -> bool:
    return isinstance(cell, np.ndarray) and cell.size <= 1 and cell.dtype.kind in "iufcU"


class _Element(NamedTuple):
    type: int
    start: int
    end: int


def _check_tags(file: IO[bytes], size: int) -> None:
    """SciPy misses variables lost from the end, and crashes the interpreter on a wrong tag."""
    file.seek(_HEADER_BYTES - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    for element in _elements(file, order, _HEADER_BYTES, size):
        _check(file, order, element)


def _elements(file: IO[bytes], order: str, position: int, end: int) -> Iterator[_Element]:
    while position < end:
        file.seek(position)
        kind, length = struct.unpack(f"{order}2I", file.read(8))
        if is_packed_in_tag := kind >> 16:
            kind, length = kind & 0xFFFF, 0
        start = position + 8
        if start + length > end or is_packed_in_tag > 4:
            raise Unreadable(f"is truncated or damaged: the part at byte {position:,} is not whole")
        yield _Element(kind, start, start + length)
        position = start + length + (0 if kind == _COMPRESSED else -length % 8)


def _check(file: IO[bytes], order: str, element: _Element) -> None:
    if element.type == _COMPRESSED:
        # Unpacking it tests its checksum.
        stream = zlib.decompressobj()
        file.seek(element.start)
        for start in range(element.start, element.end, _PIECE):
            stream.decompress(file.read(min(_PIECE, element.end - start)))
    elif element.type == _MATRIX:
        parts = list(_elements(file, order, element.start, element.end))
        if parts and not _suits_its_class(file, order, parts):
            raise Unreadable(f"is damaged: the array at byte {element.start:,} is malformed")
        for part in parts:
            _check(file, order, part)
    elif element.type not in _DATA_TYPES:
        raise Unreadable(f"is damaged: the part at byte {element.start:,} has no known type")


def _suits_its_class(file: IO[bytes], order: str, parts: list[_Element]) -> bool:
    """An array of numbers has flags, a shape, a name, real parts and maybe imaginary ones."""
    file.seek(parts[0].start)
    (flags,) = struct.unpack(f"{order}I", file.read(4))
    if flags & 0xFF not in (_CHARACTER_CLASS, *_NUMERIC_CLASSES):
        return True
    is_plain = all(part.type in _DATA_TYPES for part in parts)
    return is_plain and len(parts) == 4 + bool(flags & _COMPLEX_FLAG)


FORMATS = (
    FileFormat("MATLAB", read_mat, rb"MATLAB (5\.0|7\.)", (".mat",), ("variable",)),
    FileFormat(
        "HDF5", read_hdf5, rb"\x89HDF\r\n\x1a\n", (".h5", ".hdf5", ".hdf", ".he5"), ("variable",)
    ),
)
