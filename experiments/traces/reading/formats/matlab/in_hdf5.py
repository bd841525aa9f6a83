"""The two ways in which a workspace is laid out in HDF5: MATLAB's v7.3, and Octave's `-hdf5`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from experiments.traces.reading.formats.arrays import Variable
from experiments.traces.reading.formats.datasets import (
    holds_samples,
    is_group,
    variables_of,
)
from experiments.traces.reading.formats.matlab.workspace import (
    HALF_SAVED,
    MatList,
    MatObject,
    MatValue,
    Struct,
    held,
)
from experiments.traces.reading.formats.stated import text_of
from experiments.traces.reading.tables import require

_CLASS = "MATLAB_class"
# Octave sets it last. Version 7 fails before that on complex singles, and leaves zeros.
_WRITTEN = "OCTAVE_NEW_FORMAT"
_NUMBER_CLASSES = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}


def any_workspace(file: Any) -> Struct:
    """Nothing, unless MATLAB or Octave laid the file out."""
    members = dict(_members(file))
    if any(_CLASS in item.attrs for item in members.values()):
        return matlab_workspace(file)
    is_typed = all(is_group(item) and set(item) == {"type", "value"} for item in members.values())
    if is_typed and any(_WRITTEN in item.attrs for item in members.values()):
        return {name: _octave_value(item) for name, item in members.items()}
    return {}


def matlab_workspace(file: Any) -> Struct:
    return {name: _matlab_value(item) for name, item in _members(file) if not name.startswith("#")}


def _members(group: Any) -> Iterator[tuple[str, Any]]:
    """Without links, which could lead to another file."""
    hard_link = require("h5py").HardLink
    for name in group:
        if isinstance(group.get(name, getlink=True), hard_link):
            yield name, group[name]


def _numbers(dataset: Any, *, is_transposed: bool = True) -> MatValue:
    """Both programs store their arrays transposed."""
    if not holds_samples(dataset):
        return None
    if dataset.size == 1 and dataset.dtype.kind in "iuf":
        # A list may hold thousands, and each would keep its dataset open.
        return held(np.asarray(dataset[()]))
    variables = variables_of("", dataset, is_transposed=is_transposed)
    return variables[0] if len(variables) == 1 else {each.name: each for each in variables}


def _text(dataset: Any) -> MatValue:
    if not holds_samples(dataset) or dataset.ndim != 2:
        return None
    rows = dataset[()].T.astype("<u2")
    return held(np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows], str))


def _matlab_value(item: Any) -> MatValue:
    attributes = item.attrs
    kind = text_of(attributes.get(_CLASS, ""))
    if "MATLAB_sparse" in attributes:
        return MatObject("sparse matrix")
    if kind == "logical" or "MATLAB_empty" in attributes:
        return None
    if kind in ("", "struct") and is_group(item):
        return _matlab_struct(item)
    if kind == "" or kind in _NUMBER_CLASSES:
        return _numbers(item, is_transposed=bool(kind))
    if kind == "cell":
        return MatList(item.shape[::-1], "{}", lambda: _referred_to(item))
    return _text(item) if kind == "char" else MatObject(kind)


def _matlab_struct(group: Any) -> MatValue:
    """In a struct array, each field is an array of references, with no class."""
    fields = dict(_members(group))
    is_array = bool(fields) and all(
        holds_samples(field) and field.dtype.kind == "O" and _CLASS not in field.attrs
        for field in fields.values()
    )
    if not is_array or _CLASS not in group.attrs:
        return {name: _matlab_value(field) for name, field in fields.items()}
    shape = next(iter(fields.values())).shape[::-1]
    return MatList(shape, "()", lambda: _structs({x: _referred_to(y) for x, y in fields.items()}))


def _referred_to(dataset: Any) -> list[MatValue]:
    file = dataset.file
    return [_matlab_value(file[reference]) for reference in dataset[()].flat]


def _structs(fields: dict[str, Any]) -> list[MatValue]:
    return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]


def _octave_value(group: Any) -> MatValue:
    parts = dict(_members(group))
    kind, item = text_of(parts["type"][()]), parts["value"]
    if _WRITTEN not in group.attrs:
        return MatObject(HALF_SAVED)
    if "OCTAVE_EMPTY_MATRIX" in group.attrs or "bool" in kind:
        return None
    if kind == "scalar struct":
        return {name: _octave_value(field) for name, field in _members(item)}
    if kind == "struct":
        fields = {x: y for x, z in _members(item) if isinstance(y := _octave_value(z), MatList)}
        shape = next((field.shape for field in fields.values()), (0, 0))
        return MatList(shape, "()", lambda: _structs({x: y.load() for x, y in fields.items()}))
    if kind == "cell":
        return _octave_cell(item)
    if kind.endswith("range"):
        return _octave_range(item)
    if kind.endswith("string"):
        return _text(item)
    if is_group(item):
        return MatObject("sparse matrix" if "sparse" in kind else kind)
    return _numbers(item)


def _octave_cell(group: Any) -> MatList:
    def load() -> list[MatValue]:
        elements = {int(x[1:]): _octave_value(y) for x, y in _members(group) if x != "dims"}
        return [elements[index] for index in range(len(elements))]

    return MatList(tuple(group["dims"][()][::-1].tolist()), "{}", load)


def _octave_range(dataset: Any) -> Variable:
    stored, count = dataset[()], int(dataset.attrs["OCTAVE_RANGE_NELEM"])
    return held(stored["base"] + stored["increment"] * np.arange(count)[np.newaxis])
