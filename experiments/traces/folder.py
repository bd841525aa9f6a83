"""What the trace commands leave: a progress bar, and a folder that is written whole."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from experiments.errors import InputError
from experiments.files import check_replaceable, staged
from experiments.text import printable
from experiments.traces.reading import Reading
from fadesim import __version__

PathLike = str | os.PathLike[str]

_FORMAT_VERSION = 1


def progress_bar(is_wanted: bool) -> Progress:
    console = Console(stderr=True)
    is_shown = is_wanted and console.is_interactive
    return Progress(console=console, transient=True, disable=not is_shown)


class ResultFolder:
    """Raises `InputError` at once if its files may not be written. The last is the JSON record."""

    def __init__(
        self,
        out: PathLike,
        recording: PathLike,
        figures: Sequence[str],
        files: Sequence[str],
        *,
        overwrite: bool,
    ) -> None:
        self._folder, self._recording = Path(out).expanduser(), Path(recording).expanduser()
        drawn = (f"{name}.{kind}" for name in figures for kind in ("png", "pdf"))
        self._targets = [self._folder / name for name in (*drawn, *files)]
        self._overwrite = overwrite
        self._check_free()

    @contextmanager
    def writing(
        self,
        reading: Reading,
        hysteresis_db: float,
        facts: Mapping[str, object],
        failure: type[Exception],
    ) -> Iterator[Path]:
        """Where to write all but the record of `facts`. A fault of the disk raises `failure`."""
        options = {
            key: _for_json(value)
            for key, value in asdict(reading).items()
            if value not in (None, (), {})
        }
        record = {
            "format_version": _FORMAT_VERSION,
            "fadesim": __version__,
            "file": printable(self._recording.name),
            "options": options | {"hysteresis_db": hysteresis_db},
            **facts,
        }
        text = json.dumps(record, indent=2, allow_nan=False) + "\n"
        try:
            with staged(self._targets) as staging:
                (staging / self._targets[-1].name).write_bytes(text.encode())
                yield staging
                self._check_free()
        except OSError as error:
            shown = printable(str(self._folder))
            raise failure(f"{shown}: cannot write here: {error.strerror}") from None

    def _check_free(self) -> None:
        nearest = next(x for x in (self._folder, *self._folder.parents) if os.path.lexists(x))
        if not nearest.is_dir():
            raise InputError(f"{printable(str(nearest))}: --out takes a folder, and this is a file")
        for path in reversed(self._targets):
            if path.exists() and self._recording.exists() and path.samefile(self._recording):
                shown = printable(str(path))
                raise InputError(f"{shown}: is the recording itself. Give another --out")
            check_replaceable(path, self._overwrite)


def _for_json(option: object) -> object:
    if isinstance(option, tuple):
        return list(map(_for_json, option))
    return str(option) if option in (math.inf, -math.inf) else option
