"""Choosing a run's folder, and claiming it without harm to what is there."""

import errno
import hashlib
import itertools
import json
import logging
import math
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from experiments.catalogue.building import law_of, model_of, models_in, without_defaults
from experiments.catalogue.systems import SYSTEM
from experiments.config import load
from experiments.errors import InputError
from experiments.experiment import Case, Experiment
from experiments.files import PARTIAL_SUFFIX, write_whole
from experiments.storage import FORMAT_VERSION
from experiments.storage.counts import CountsLog, Header, header_of, read_header
from experiments.storage.record import RECORD, read_record
from fadesim.traces import entropy

COUNTS = "counts.log"
RESULTS = "results.csv"
_EARLIER = "earlier"
_LOCK = ".fadesim-lock"
# As NFS and SMB answer. On ENOSYS, as from Lustre, filelock finds another way by itself.
_NO_LOCKS = {errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP}
_NOT_CONTENT = {_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini"}

_log = logging.getLogger(__name__)


def fingerprint(experiment: Experiment) -> str:
    """A hash of the channels and levels. The budget and the formulas may change under it.

    It leaves out a composed channel's rms, which is computed and may be corrected. Each batch
    records the levels that it was simulated at.
    """
    is_absolute = experiment.level_axis == "absolute"
    offsets_db = [
        round(case.rms_db - 20 * math.log10(law_of(case).unit), 9) + 0.0
        if is_absolute and "of" in case.parameters
        else case.rms_db
        for case in experiment.cases
    ]
    return _fingerprint(experiment, offsets_db)


def holds(folder: Path, header: Header, experiment: Experiment) -> bool:
    """Whether the run in `folder`, which has this `header`, has these channels and levels."""
    ours, as_first_released = fingerprint(experiment), _first_fingerprint(experiment)
    if header.experiment in (ours, as_first_released):
        return True
    # The first release hashed an rms that may have changed since, but it stored its config too.
    record = read_record(folder) or {}
    if ours == as_first_released or record.get("experiment") != header.experiment:
        return False
    try:
        return fingerprint(load(record.get("config") or {})) == ours
    except InputError:
        return False


def default_name(experiment: Experiment, parent: Path) -> str:
    stem = re.sub(r"[^\w.-]+", "-", experiment.name).strip(".-")[:60] or "run"
    name, first_name = (
        f"{stem}-{_digest([hashed(experiment), experiment.seed])[:8]}"
        for hashed in (fingerprint, _first_fingerprint)
    )
    return first_name if (parent / first_name).is_dir() else name


def set_aside(folder: Path, counts: CountsLog, cases: Collection[int]) -> Path:
    """Copy the run to a new folder within its own, and then drop the counts of `cases`."""
    names = (folder / f"{_EARLIER}-{number}" for number in itertools.count(1))
    aside = next(name for name in names if not name.exists())
    aside.mkdir()
    for name in (COUNTS, RECORD, RESULTS):
        if (folder / name).is_file():
            with (folder / name).open("rb") as file:
                write_whole(aside / name, file)
    counts.drop(cases)
    return aside


@contextmanager
def claimed(
    folder: Path, experiment: Experiment, *, overwrite: bool = False
) -> Iterator[tuple[CountsLog, int]]:
    """Hold `folder` for one run. Gives the counts that it already has, and the seed."""
    if folder.is_file():
        raise InputError(f"{folder}: is a file, and a run needs a folder. Give another --out.")
    if not overwrite:
        _earlier_run(folder, experiment)
    with _locked(folder):
        earlier = None if overwrite else _earlier_run(folder, experiment)
        if earlier is None:
            for name in (RECORD, RESULTS, COUNTS):
                (folder / name).unlink(missing_ok=True)
        elif experiment.seed is None:
            _log.warning("Using seed %d, that of the run in %s", earlier.seed, folder)
        header = earlier or Header(
            FORMAT_VERSION, fingerprint(experiment), entropy(experiment.seed)
        )
        yield CountsLog(folder / COUNTS, header), header.seed


def check_format(folder: Path, header: Header) -> None:
    if header.format_version > FORMAT_VERSION:
        raise InputError(
            f"{folder}: has format version {header.format_version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade fadesim to open it."
        )


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / _LOCK, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        # Without flock the file itself is the lock, and outlives a run that another machine lost.
        advice = f"If none is, on any machine, delete {folder / _LOCK}"
        raise InputError(f"{folder}: another run is writing to this folder. {advice}") from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise InputError(f"{folder}: cannot write a run here: {error.strerror}") from None
        _log.warning("%s: this file system has no locks, so start no second run there", folder)
    try:
        yield
    finally:
        lock.release()


def _earlier_run(folder: Path, experiment: Experiment) -> Header | None:
    """The header of this same run, or None for an empty folder. Anything else is refused."""
    if not folder.is_dir():
        return None
    advice = "Give another --out, or --overwrite to start this folder again."
    header = read_header(folder / COUNTS) or header_of(read_record(folder))
    if header is None:
        names = sorted(entry.name for entry in folder.iterdir() if entry.name not in _NOT_CONTENT)
        if others := [name for name in names if not name.endswith(PARTIAL_SUFFIX)]:
            raise InputError(
                f"{folder}: holds files that are no run, such as {others[0]}. {advice}"
            )
        return None
    check_format(folder, header)
    if not holds(folder, header, experiment):
        raise InputError(f"{folder}: holds a run with other channels or levels. {advice}")
    if experiment.seed not in (None, header.seed):
        raise InputError(f"{folder}: holds a run with another seed, {header.seed}. {advice}")
    return header


def _first_fingerprint(experiment: Experiment) -> str:
    return _fingerprint(experiment, [case.rms_db for case in experiment.cases])


def _fingerprint(experiment: Experiment, offsets_db: Sequence[float]) -> str:
    cases = [
        [case.model, _chosen(case), case.doppler_hz, offset and round(offset, 9)]
        for case, offset in zip(experiment.cases, offsets_db, strict=True)
    ]
    axis = experiment.level_axis if experiment.in_db else "levels"
    return _digest([cases, experiment.levels_db, axis])


def _chosen(case: Case) -> dict[str, Any]:
    """Defaults are left out, so that a model can gain a parameter and still open its old runs."""
    chosen = without_defaults(case.channel)
    if "of" not in chosen:
        del chosen["model"]
    if case.view:
        chosen["time keys"] = case.time_keys
    if model_of(case) is SYSTEM:
        # It chooses their random streams, and the digest sorts every mapping.
        chosen["order of sources"] = list(chosen["sources"])
    fixed = [model.fixed for model in models_in(case) if model.fixed]
    return chosen | {"fixed fields": fixed} if fixed else chosen


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
