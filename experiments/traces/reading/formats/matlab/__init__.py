"""MAT files: each version becomes the same tree of values, from which the signal is chosen."""

import re

from scipy.io.matlab import matfile_version

from experiments.traces.reading.formats.arrays import ARRAY_OPTIONS, Variable
from experiments.traces.reading.formats.datasets import HDF5_FILE, open_hdf5
from experiments.traces.reading.formats.matlab import in_hdf5, version5
from experiments.traces.reading.formats.matlab.workspace import (
    MAT_FILE,
    Struct,
    table_variables,
    workspace_table,
)
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
)

_VERSION_5, _VERSION_7_3 = 1, 2
# Version 4 has no mark of its own, so this is the header of a first matrix of doubles or text.
_SIGNATURE = rb"MATLAB (5\.0|7\.)|[\0\x01]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0[A-Za-z]\w*\0"
_TEXT = re.compile(rb"[\t\r -~]*\n[\t\n\r -~]*")


def read_mat(source: OpenFile) -> Columnar:
    return workspace_table(_workspace(source), source)


def mat_variables(source: OpenFile) -> list[Variable]:
    """Arrays, text, and cell and struct arrays that hold one value in each place."""
    return table_variables(_workspace(source, with_text=True))


def _workspace(source: OpenFile, *, with_text: bool = False) -> Struct:
    if _TEXT.fullmatch(source.start):
        raise Unreadable("is text, not a MAT file. Name it .txt, or save it with -v7")
    with damage_reported(MAT_FILE), source.path.open("rb") as file:
        version, _ = matfile_version(file)
    if version == _VERSION_7_3:
        source.account.note("Format: MATLAB v7.3")
        with damage_reported(HDF5_FILE):
            return in_hdf5.matlab_workspace(open_hdf5(source))
    source.account.note("Format: MATLAB v7 or earlier")
    with damage_reported(MAT_FILE):
        return version5.workspace(source.path, has_tags=version == _VERSION_5, with_text=with_text)


MATLAB = FileFormat("MATLAB", read_mat, _SIGNATURE, (".mat",), ARRAY_OPTIONS)
