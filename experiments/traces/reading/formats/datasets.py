"""HDF5 datasets as variables, with what their attributes say."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.traces.reading import names
from experiments.traces.reading.formats.arrays import Index, Variable, fields_of
from experiments.traces.reading.formats.interleaved import as_complex
from experiments.traces.reading.formats.stated import as_rate, text_of, unit_of
from experiments.traces.reading.tables import OpenFile, damage_reported, require

HDF5_FILE = "an HDF5 file"


def open_hdf5(source: OpenFile) -> Any:
    h5py = require("h5py")
    with damage_reported(HDF5_FILE):
        return source.stack.enter_context(h5py.File(source.path, "r"))


def is_group(item: Any) -> bool:
    return isinstance(item, Mapping)


def holds_samples(item: Any) -> bool:
    # External storage would let a file name any other file on this computer as its data.
    return getattr(item, "shape", None) is not None and not item.external


def complex_fields(dataset: Any) -> tuple[str, ...]:
    """The fields with the real and the imaginary part, if there are such."""
    fields: tuple[str, ...] = dataset.dtype.names or ()
    return fields if tuple(map(str.lower, fields)) in (*names.COMPLEX_PAIRS, ("r", "i")) else ()


def variables_of(
    name: str, dataset: Any, *, is_transposed: bool = False, fill: Any = None
) -> list[Variable]:
    """One variable, or one for each field of records. `fill` stands for no sample."""
    attributes = dataset.attrs
    order = -1 if is_transposed else 1
    pair = complex_fields(dataset)

    def take(index: Index) -> NDArray[Any]:
        with damage_reported(HDF5_FILE):
            stored = np.asarray(dataset[index[::order]])
            values = stored = stored.T if is_transposed else stored
            if pair:
                values = as_complex(stored[pair[0]], stored[pair[1]])
            elif stored.dtype.kind in "iuf":
                values = _unpacked(stored, attributes)
            return values if fill is None else np.where(stored == fill, np.nan, values)

    unit = text_of(attributes.get("units", attributes.get("unit", "")))
    group, _, short_name = name.rpartition("/")
    # Not `dataset.parent`, which searches the whole file for a dataset reached by a reference.
    owners = [attributes, dataset.file[group or "/"].attrs, dataset.file.attrs]
    unit = unit or unit_of(short_name, ChainMap(*owners))
    whole = Variable(name, dataset.shape[::order], take, unit, _stated_rate(owners))
    fields = [field for field in dataset.dtype.names or () if not dataset.dtype[field].shape]
    return [whole] if pair or not fields else fields_of(whole, fields)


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


def _stated_rate(owners: Sequence[Mapping[str, Any]]) -> float | None:
    for attributes in owners:
        if "sample_rate_numerator" in attributes:
            samples = as_rate(attributes["sample_rate_numerator"])
            seconds = as_rate(attributes.get("sample_rate_denominator"))
            return samples / seconds if samples and seconds else None
        for key in attributes:
            if key.lower() in (*names.RATE_NAMES, "samples_per_second"):
                return as_rate(attributes[key], unit_of(key, attributes))
    return None
