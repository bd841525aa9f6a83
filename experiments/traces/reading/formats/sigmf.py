"""SigMF recordings, archives and collections.

The library names the sample types. Its reader is not used: it rounds to single precision, takes
an archive for one recording, unpacks it into memory, and ignores `core:offset`.
"""

import hashlib
import json
import re
import tarfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from functools import partial
from io import SEEK_END
from itertools import pairwise
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from experiments.text import did_you_mean, excerpt
from experiments.traces.reading.formats.arrays import ArrayTable
from experiments.traces.reading.formats.interleaved import SampleBytes, SampleType, channels_of
from experiments.traces.reading.formats.stated import as_rate
from experiments.traces.reading.formats.unpacking import unpacked
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
    listed,
    quoted,
    require,
)

Facts = Mapping[str, Any]
Opener = Callable[[], IO[bytes]]

_META, _DATA, _COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".sigmf.tar")
_SIGMF = "a SigMF recording"
_START, _INDEX, _TIME = "core:sample_start", "core:global_index", "core:datetime"
_FRACTION = re.compile(r"\.(\d+)")
# Stamps with fewer digits may have been exact, and lost only their last zeros.
_LEAST_DIGITS = 6
# Just under one, so that a single lost sample shows although the stamps are rounded.
_MOST_SAMPLES_OFF = 0.9


class _SigmfFiles(NamedTuple):
    """A folder or an archive. Names have `/` between their parts."""

    recordings: Sequence[str]
    """The names of the metadata files."""
    find: Callable[[str], Opener | None]


def read_sigmf(source: OpenFile) -> Columnar:
    library = require("sigmf").sigmffile
    account = source.account
    with damage_reported(_SIGMF):
        is_archive = source.path.name.lower().endswith(ARCHIVES)
        files = _archive(source) if is_archive else _folder(source)
        name = _choose(files.recordings, source)
        metadata = json.load(_open_first(files, [name]), parse_float=_number)
        facts = metadata["global"]
        datatype = facts["core:datatype"].lower()
        about = library.dtype_info(datatype)
        kind = SampleType(datatype, about["component_dtype"], about["is_complex"])
        channels = facts.get("core:num_channels", 1)
        if not isinstance(channels, int) or channels < 1:
            raise Unreadable(f"is damaged: core:num_channels is {quoted(channels)}")
        file = _open_dataset(files, name, facts)
        captures = sorted(metadata.get("captures") or [{}], key=lambda each: each.get(_START, 0))
        captures = [{_START: 0} | capture for capture in captures]
        stored, starts = _locate(file, metadata, captures, kind.size * channels)
        variable = channels_of(stored, kind.decode, kind.size, channels)
        _check_sum(file, facts)
        rate = as_rate(facts.get("core:sample_rate"))
        breaks = [
            start
            for start, (before, after) in zip(starts[1:], pairwise(captures), strict=True)
            if not _runs_on(before, after, rate or source.reading.sample_rate)
        ]
        frequencies = {capture.get("core:frequency") for capture in captures} - {None}
    account.note(f"Format: SigMF, {excerpt(datatype)}")
    kind.report(account, stored)
    if len(frequencies) > 1:
        account.suspect(
            f"The captures are at {len(frequencies):,} frequencies, which fade apart, and were "
            "pooled. Save those of each frequency as a recording of their own"
        )
    return ArrayTable([replace(variable, sample_rate=rate, breaks=breaks)], account)


def _number(text: str) -> float:
    """JSON has one type of number, so an index may be written as 1e6."""
    return int(value) if (value := float(text)).is_integer() else value


def _folder(source: OpenFile) -> _SigmfFiles:
    folder, path = source.path.parent, source.path

    def find(name: str) -> Opener | None:
        if not (folder / name).is_file():
            return None
        return lambda: source.stack.enter_context((folder / name).open("rb"))

    if path.suffix.lower() != _COLLECTION:
        return _SigmfFiles([path.name if path.suffix.lower() == _META else path.stem + _META], find)
    recordings = []
    for stream in json.loads(path.read_bytes())["collection"]["core:streams"]:
        stem = _plain(stream["name"] if isinstance(stream, dict) else stream[0]).removesuffix(_META)
        # An unpacked archive has a folder for each recording.
        within = f"{_plain(stem)}/{stem}{_META}"
        recordings.append(within if find(within) and not find(stem + _META) else stem + _META)
    return _SigmfFiles(recordings, find)


def _archive(source: OpenFile) -> _SigmfFiles:
    """Nothing is unpacked under its own name, and links are not followed."""
    stack = source.stack
    members: dict[str, Any]
    if source.start.startswith(b"PK"):
        zipped = stack.enter_context(ZipFile(source.path))

        def unzip(name: str) -> IO[bytes]:
            return stack.enter_context(unpacked(zipped.open(name), stack).open("rb"))

        members = {name: partial(unzip, name) for name in zipped.namelist()}
    else:
        tar = stack.enter_context(tarfile.TarFile(source.path))
        members = {each.name: partial(tar.extractfile, each) for each in tar if each.isfile()}
    # macOS keeps each file's attributes in a twin, whose name starts with "._".
    members = {x: each for x, each in members.items() if not re.search(r"(^|/)\._[^/]*$", x)}
    recordings = [name for name in members if name.endswith(_META)]
    datasets = [name for name in members if name.endswith(_DATA)]
    if len(recordings) == len(datasets) == 1:
        members[recordings[0].removesuffix(_META) + _DATA] = members[datasets[0]]
    return _SigmfFiles(recordings, members.get)


def _plain(name: str) -> str:
    if re.search(r"[/\\:\0]", name) or not name.strip("."):
        raise Unreadable(f"names the file {quoted(name)}, but may name only one in its own folder")
    return name


def _choose(recordings: Sequence[str], source: OpenFile) -> str:
    if not recordings:
        raise Unreadable(f"is truncated, or holds no recording: it has no {_META} file")
    paths = {name[: -len(_META)].removeprefix("./"): name for name in recordings}
    stems = {path.rpartition("/")[2]: name for path, name in paths.items()}
    labels = stems if len(stems) == len(paths) else paths
    choices = listed(list(map(quoted, labels)))
    if source.reading.variable is None:
        if len(labels) > 1:
            raise Unreadable(f"holds several recordings: {choices}. Choose one with --variable")
        return recordings[0]
    wanted = source.reading.variable.removesuffix(_META).removesuffix(_DATA)
    if not (name := labels.get(wanted) or paths.get(wanted)):
        raise Unreadable(
            f"--variable: there is no recording {quoted(wanted)}."
            f"{did_you_mean(wanted, filter(str.isprintable, labels))} Choose from: {choices}"
        )
    source.account.note(f"Recording: {quoted(wanted)}")
    return name


def _open_first(files: _SigmfFiles, names: Sequence[str]) -> IO[bytes]:
    for name in names:
        if opener := files.find(name):
            return opener()
    raise Unreadable(f"needs {quoted(names[0])} beside it")


def _open_dataset(files: _SigmfFiles, name: str, facts: Facts) -> IO[bytes]:
    names = [name[: -len(_META)] + _DATA]
    if stated := facts.get("core:dataset"):
        folder, slash, _ = name.rpartition("/")
        names.insert(0, folder + slash + _plain(stated))
    elif facts.get("core:metadata_only") and not files.find(names[0]):
        raise Unreadable("is metadata only: it was published without its samples")
    return _open_first(files, names)


def _locate(
    file: IO[bytes], metadata: Facts, captures: Sequence[Facts], frame_size: int
) -> tuple[SampleBytes, list[int]]:
    """The samples between any headers, and the one at which each capture starts."""
    facts = metadata["global"]
    headers = [capture.get("core:header_bytes", 0) for capture in captures]
    trailer, offset = facts.get("core:trailing_bytes", 0), facts.get("core:offset", 0)
    starts = [capture[_START] for capture in captures]
    if not all(isinstance(x, int) and x >= 0 for x in (*headers, *starts, trailer, offset)):
        raise Unreadable("is damaged: an index or a count of bytes is not a whole number from 0")
    size = file.seek(0, SEEK_END) - trailer - sum(headers)
    # Indices should count from the offset, but some writers count from the file's first sample.
    if starts[0] >= offset or starts[-1] * frame_size > size:
        starts = [max(start - offset, 0) for start in starts]
    notes = metadata.get("annotations") or ()
    ends = [note.get(_START, 0) + note.get("core:sample_count", 0) - offset for note in notes]
    if max(starts + ends) * frame_size > size:
        raise Unreadable("is truncated: a capture or an annotation lies after the last sample")
    stretches, position, skipped = [], 0, 0
    for start, header in zip(starts, headers, strict=True):
        if header:
            stretches.append(range(position, start * frame_size + skipped))
            skipped += header
            position = start * frame_size + skipped
    return SampleBytes(file, [*stretches, range(position, size + skipped)]), starts


def _check_sum(file: Any, facts: Facts) -> None:
    if stated := facts.get("core:sha512"):
        file.seek(0)
        if hashlib.file_digest(file, "sha512").hexdigest() != stated.lower():
            raise Unreadable("is truncated or damaged: its samples do not match core:sha512")


def _runs_on(before: Facts, after: Facts, rate: float | None) -> bool:
    """Whether no sample was lost between two captures. An omitted index is the sample's own."""
    samples = after[_START] - before[_START]
    if before.get("core:frequency") != after.get("core:frequency"):
        return False
    if after.get(_INDEX, after[_START]) - before.get(_INDEX, before[_START]) != samples:
        return False
    if _INDEX in after or not (rate and _TIME in before and _TIME in after):
        return True
    try:
        (first, digits), (second, more) = _moment(before[_TIME]), _moment(after[_TIME])
    except ValueError:
        return False
    rounding = rate * 10.0 ** -max(digits, more, _LEAST_DIGITS)
    return bool(abs(float(second - first) * rate - samples) < max(_MOST_SAMPLES_OFF, rounding))


def _moment(stamp: str) -> tuple[Fraction, int]:
    """Seconds since 1970 with every digit, which `datetime` would cut; and how many there are."""
    digits = found[1] if (found := _FRACTION.search(stamp)) else ""
    whole = datetime.fromisoformat(_FRACTION.sub("", stamp))
    seconds = round(whole.replace(tzinfo=whole.tzinfo or UTC).timestamp())
    return seconds + Fraction(f"0.{digits}0"), len(digits)


SIGMF = FileFormat("SigMF", read_sigmf, None, (_META, _DATA, _COLLECTION, *ARCHIVES), ("variable",))
