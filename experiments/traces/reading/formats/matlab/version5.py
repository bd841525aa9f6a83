"""MAT files before v7.3, in which a variable can only be loaded whole."""

import struct
import zlib
from collections.abc import Iterator
from functools import cache, partial
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque
from scipy.sparse import issparse

from experiments.traces.reading.formats.arrays import Variable
from experiments.traces.reading.formats.matlab.workspace import (
    MAT_FILE,
    MatList,
    MatObject,
    MatValue,
    Struct,
    held,
)
from experiments.traces.reading.formats.stated import text_of
from experiments.traces.reading.tables import Unreadable, damage_reported

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHARACTER_CLASS, _OPAQUE_CLASS = 4, 17
_NUMERIC_CLASSES = range(6, 16)
_CLASSES = {1: "cell", 2: "struct", 4: "char", 5: "sparse", 16: "function_handle"}
_CLASSES |= dict.fromkeys(_NUMERIC_CLASSES, "double")
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800
_PIECE = 2**14


def workspace(path: Path, *, has_tags: bool, with_text: bool) -> Struct:
    """Version 4 has no tags."""

    @cache
    def load(name: str) -> Any:
        with damage_reported(MAT_FILE), path.open("rb") as file:
            return loadmat(file, variable_names=[name])[name]

    def elements(name: str) -> list[MatValue]:
        return _elements_of(load(name))

    def value(name: str, shape: tuple[int, ...], kind: str) -> MatValue:
        if kind == "double":
            return Variable(name, shape, lambda index: np.asarray(load(name)[index]))
        is_needed = with_text or "unit" in name.lower()
        if (kind == "char" and is_needed) or (kind == "struct" and shape == (1, 1)):
            return _value(load(name))
        if kind in ("cell", "struct"):
            return MatList(shape, "{}" if kind == "cell" else "()", partial(elements, name))
        if kind in ("logical", "char"):
            return None
        return MatObject("sparse matrix" if kind == "sparse" else kind)

    with path.open("rb") as file:
        contents = list(_contents(file, path.stat().st_size)) if has_tags else whosmat(file)
    # The variable with no name holds the insides of the objects.
    return {name: value(name, shape, kind) for name, shape, kind in contents if name}


def _value(loaded: Any) -> MatValue:
    if isinstance(loaded, MatlabOpaque):
        field = next((x for x in ("s2", "_Class") if x in (loaded.dtype.names or ())), None)
        return MatObject(text_of(loaded[field].flat[0]) if field else "object")
    if isinstance(loaded, MatlabFunction | MatlabObject):
        return MatObject(getattr(loaded, "classname", "function_handle"))
    if not isinstance(loaded, np.ndarray):
        return MatObject("sparse matrix") if issparse(loaded) else None
    if loaded.dtype.kind in "iufcU":
        return held(loaded)
    if loaded.dtype.names and loaded.size == 1:
        return _elements_of(loaded)[0]
    brackets = "()" if loaded.dtype.names else "{}"
    return MatList(loaded.shape, brackets, partial(_elements_of, loaded))


def _elements_of(loaded: Any) -> list[MatValue]:
    if fields := loaded.dtype.names:
        return [{x: _value(each[x]) for x in fields} for each in loaded.ravel("F")]
    return list(map(_value, loaded.ravel("F")))


class _Element(NamedTuple):
    type: int
    start: int
    end: int


def _contents(file: IO[bytes], size: int) -> Iterator[tuple[str, tuple[int, ...], str]]:
    """Each variable's name, shape and class, once its tags have been checked.

    SciPy misses variables lost from the end, crashes the interpreter on a wrong tag, and cannot
    list a file that holds an object.
    """
    file.seek(_HEADER_BYTES - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    for element in _elements(file, order, _HEADER_BYTES, size):
        _check(file, order, element)
        file.seek(element.start)
        head = file.read(min(_PIECE, element.end - element.start))
        if element.type == _COMPRESSED:
            head = zlib.decompressobj().decompress(head, _PIECE)[8:]
        yield _described(head, order)


def _described(head: bytes, order: str) -> tuple[str, tuple[int, ...], str]:
    parts = (head[x.start : x.end] for x in _elements(BytesIO(head), order, 0, len(head)))
    (flags,) = struct.unpack_from(f"{order}I", next(parts))
    if flags & 0xFF == _OPAQUE_CLASS:
        name, _, kind = map(text_of, islice(parts, 3))
        return name, (), kind
    shape, name = np.frombuffer(next(parts), f"{order}i4"), next(parts).decode("latin-1")
    kind = "logical" if flags & _LOGICAL_FLAG else _CLASSES.get(flags & 0xFF, "object")
    return name, tuple(shape.tolist()), kind


def _elements(file: IO[bytes], order: str, position: int, end: int) -> Iterator[_Element]:
    while position < end:
        file.seek(position)
        kind, length = struct.unpack(f"{order}2I", file.read(8))
        start = position + 8
        if packed_in_tag := kind >> 16:
            kind, length, start = kind & 0xFFFF, packed_in_tag, position + 4
        if start + length > end or packed_in_tag > 4:
            raise Unreadable(f"is truncated or damaged: the part at byte {position:,} is not whole")
        yield _Element(kind, start, start + length)
        padding = 0 if kind == _COMPRESSED else (position - start - length) % 8
        position = start + length + padding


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
