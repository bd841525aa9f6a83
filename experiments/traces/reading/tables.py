"""The shapes that data takes on its way from a file, and the account that the user is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from experiments.errors import InputError, RunError
from experiments.experiment import Doubles, Mask
from experiments.text import excerpt, one_line
from experiments.traces.reading.options import Reading

_MOST_LISTED = 12

Cells = Sequence[str] | NDArray[Any]
"""Part of a column: text as it was typed, or an array of numbers or date-times."""

HEAD_ROWS = 2000
"""How much of a file is looked at to choose columns and units."""
CHUNK_SAMPLES = 2**17


class Unreadable(InputError):
    """A fault in a recording, found by code that does not know the file's name."""


@dataclass
class Account:
    notes: list[str] = field(default_factory=list)
    """What was read and what was dropped."""
    warnings: list[str] = field(default_factory=list)
    """Reasons to doubt it."""
    clues: list[str] = field(default_factory=list)
    """Those of either that may be the cause of a later refusal, and are given with it."""
    suspects_misreading: bool = False

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def suspect(self, text: str) -> None:
        """Warn that the samples may not be those meant, so that no level is called reliable."""
        self.warn(text)
        self.clues.append(text)
        self.suspects_misreading = True


def quoted(text: object) -> str:
    return f"'{excerpt(str(text))}'"


def listed(items: Sequence[str]) -> str:
    left_out = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {left_out} more" if left_out > 0 else "")


@dataclass(frozen=True)
class Column:
    index: int
    name: str = ""
    unit: str = ""
    """As the file's metadata states it."""
    is_beside: bool = False
    """Whether it is another variable, as long as the chosen one, that may hold its times."""
    entry: int | None = None
    """Where each cell holds a list, the place in it, from 1."""

    @property
    def typed(self) -> str:
        """As an option names it."""
        return self.name if self.name.isprintable() and self.name else str(self.index + 1)

    def __str__(self) -> str:
        entry = f"[{self.entry}]" if self.entry else ""
        return quoted(self.name + entry) if self.name else f"{self.index + 1}{entry}"


class Slab(NamedTuple):
    cells: Mapping[int, Cells]
    rows: Sequence[int] | NDArray[Any]
    """Each row's number in the file, from 1."""
    follows_break: bool = False


class Columnar(ABC):
    """Any format, as columns that can be read from the top any number of times."""

    columns: Sequence[Column]
    row_word = "row"
    sample_rate: float | None = None
    signal: Sequence[Column] = ()
    """The column, or the real and the imaginary part, that the format itself points to."""
    decimal: str | None = None
    """The decimal mark that the file as a whole points to."""
    is_parsed = False
    """Whether reading is so slow that the samples are better kept in a temporary file."""

    @abstractmethod
    def head(self, column: Column) -> Cells: ...

    @abstractmethod
    def slabs(self, columns: Sequence[Column]) -> Iterator[Slab]: ...


class Chunk(NamedTuple):
    """Consecutive valid samples; never empty."""

    values: Doubles
    times: Doubles
    """In seconds."""
    after_gap: Mask
    """Where a sample does not follow on from the one before it."""


@dataclass(frozen=True)
class OpenFile:
    path: Path
    start: bytes
    """The file's first few kilobytes."""
    reading: Reading
    account: Account
    stack: ExitStack
    """Closes what the reader opens."""


@dataclass(frozen=True)
class FileFormat:
    name: str
    read: Callable[[OpenFile], Columnar]
    signature: bytes | None = None
    """A regular expression for the first bytes. It counts for more than the file's name."""
    suffixes: Sequence[str] = ()
    options: Sequence[str] = ()
    """The reading options that only some formats take."""


def require(module: str, purpose: str = "", extra: str = "formats") -> Any:
    """A library of an extra. With no `purpose`, the file's name goes in front."""
    try:
        return import_module(module)
    except ImportError:
        rule = f"needs the {module} package. Install it with: pip install 'fadesim[{extra}]'"
        raise Unreadable(f"{purpose} {rule}".lstrip()) from None


@contextmanager
def full_disk_reported() -> Iterator[None]:
    """Around the writing of a temporary file."""
    try:
        yield
    except OSError as error:
        raise RunError(
            f"cannot write a temporary file: {error.strerror}. Set TMPDIR to a folder with room"
        ) from None


@contextmanager
def damage_reported(format_name: str) -> Iterator[None]:
    """Libraries raise errors of every type on a damaged file, so all are caught."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = one_line(str(error))[:200] or type(error).__name__
        raise Unreadable(f"is truncated, damaged or not {format_name} ({cause})") from error
