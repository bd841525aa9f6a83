"""`experiments.measure`."""

import logging
from typing import Any

from experiments import scalars
from experiments.config import schema
from experiments.config.spelling import folded_data
from experiments.drawing import collector_paused
from experiments.errors import InputError, broken
from experiments.traces.folder import PathLike, ResultFolder
from experiments.traces.measuring.measurement import Measurement, measure_envelope
from experiments.traces.reading import Reading, open_envelope
from experiments.traces.reading.options import blaming

_FURTHEST_DB = 300  # Far beyond any receiver, and well within a double.
_FIGURES = ("trace", "lcr", "afd", "cdf")
_TABLE, _RECORD = "measurement.csv", "measurement.json"
_FACTS = ("samples", "gaps", "sample_rate", "duration", "axis_unit", "rms_db", "notes", "warnings")

_log = logging.getLogger(__name__)


def measure(
    path: PathLike,
    levels_db: object = None,
    *,
    hysteresis_db: float = 0,
    out: PathLike | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Measurement:
    """The LCR, AFD and CDF of the recording at `path`, at levels in dB relative to its rms.

    `levels_db` is a number, a sequence or a range such as `{"start": -30, "stop": 10, "step": 1}`
    (the default). With `hysteresis_db`, a fade starts half of it below a level and ends half of
    it above. `out` is a folder for the table and the plots; files of the same names are replaced
    only with `overwrite`.

    The keywords in `reading` are the reading options of `fadesim measure`: `column`,
    `time_column`, `variable`, `sheet`, `where` (a mapping), `unit`, `sample_rate`, `time_unit`,
    `distance_column`, `distance_unit`, `sample_spacing`, `missing`, `valid_range`, `max_gap`,
    `day_first`, `decimal`, `dtype`, `time_axis`, `local_mean`, `local_mean_wavelengths`,
    `speed_mps` and `carrier_hz`.

    Warnings are logged and kept in the result. Raises `InputError` for a file that is damaged
    or ambiguous.

    >>> measure("walk.csv", [-10, 0], column="rssi").table.lcr  # doctest: +SKIP
    """
    options = Reading(**reading)
    with blaming("levels_db"):
        data = folded_data(schema.DEFAULT_LEVELS if levels_db is None else levels_db, "levels_db")
        levels = schema.list_or_range(data, _decibels, schema.MAX_LEVELS)
    with blaming("hysteresis_db"):
        width = _decibels(str(hysteresis_db))
        if width < 0:
            raise broken("must be 0 or more", hysteresis_db)
    folder = None
    if out is not None:
        folder = ResultFolder(out, path, _FIGURES, [_TABLE, _RECORD], overwrite=overwrite)
    with open_envelope(path, options, hysteresis_db=width) as envelope:
        measurement = measure_envelope(envelope, levels, width)
    if folder:
        facts = {fact: getattr(measurement, fact) for fact in _FACTS}
        with collector_paused(), folder.writing(options, width, facts, InputError) as staging:
            # Matplotlib is slow to import, and most measurements draw nothing.
            from experiments.traces.measuring.figures import write_figures

            measurement.table.to_csv(staging / _TABLE, index=False, lineterminator="\n")
            write_figures(measurement, envelope.axis, envelope.name, staging)
    for warning in measurement.warnings:
        _log.warning("%s", warning)
    return measurement


def _decibels(value: object) -> float:
    number = float(scalars.number(value))
    if abs(number) > _FURTHEST_DB:
        raise broken(f"must be within {_FURTHEST_DB} dB of 0", value)
    return number
