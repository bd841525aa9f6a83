"""HDF5 files, which include netCDF-4, Digital RF, and what Octave saves with `-hdf5`."""

from dataclasses import replace
from typing import Any

import numpy as np

from experiments.text import counted
from experiments.traces.reading.formats.arrays import ARRAY_OPTIONS, Variable, table_of
from experiments.traces.reading.formats.datasets import (
    HDF5_FILE,
    complex_fields,
    holds_samples,
    open_hdf5,
    variables_of,
)
from experiments.traces.reading.formats.interleaved import SampleType
from experiments.traces.reading.formats.matlab import in_hdf5
from experiments.traces.reading.formats.matlab.workspace import workspace_table
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
)

_RF_DATA, _RF_INDEX = "rf_data", "rf_data_index"


def read_hdf5(source: OpenFile) -> Columnar:
    file = open_hdf5(source)
    variables: list[Variable] = []

    def collect(name: str, item: Any) -> None:
        if not holds_samples(item):
            return
        if name == _RF_DATA:
            variables.extend(_digital_rf(item, source))
        elif name != _RF_INDEX:
            variables.extend(variables_of(name, item))
        if pair := complex_fields(item):
            SampleType("", item.dtype[pair[0]], is_complex=True).report(source.account)

    with damage_reported(HDF5_FILE):
        if workspace := in_hdf5.any_workspace(file):
            source.account.note("Format: HDF5, as MATLAB or Octave saves it")
            return workspace_table(workspace, source)
        source.account.note("Format: HDF5")
        file.visititems(collect)
        if not variables and "digital_rf_version" in file.attrs:
            raise Unreadable("describes a Digital RF channel. Give one of its rf@….h5 files")
    return table_of(variables, source.reading, source.account)


def _digital_rf(dataset: Any, source: OpenFile) -> list[Variable]:
    """A column for each subchannel. Lost samples are either filled in or left out."""
    # Where nothing is filled in, the fill value is a sample at the end of the range.
    is_filled = np.any(dataset.attrs.get("is_continuous", False))
    variables = variables_of(_RF_DATA, dataset, fill=dataset.fillvalue if is_filled else None)
    breaks = []
    if _RF_INDEX in dataset.file and holds_samples(index := dataset.file[_RF_INDEX]):
        # Each row has a block's first sample since the epoch, and its place in the file.
        since_epoch, places = index[()].astype(np.int64).T
        breaks = places[1:][np.diff(since_epoch) != np.diff(places)].tolist()
    if others := sum(path != source.path for path in source.path.parent.glob("rf@*.h5")):
        source.account.warn(
            f"This Digital RF recording goes on in {counted(others, 'more file')}, not read"
        )
    along = 0 if len(dataset.shape) == 2 and _RF_INDEX in dataset.file else None
    return [replace(variable, along=along, breaks=breaks) for variable in variables]


HDF5 = FileFormat(
    "HDF5", read_hdf5, rb"\x89HDF\r\n\x1a\n", (".h5", ".hdf5", ".hdf", ".he5"), ARRAY_OPTIONS
)
