"""An exception in a user's code, told as their own line and not as a traceback."""

import linecache
import site
import sysconfig
import traceback
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_LIBRARIES = (
    *(_ROOT / package for package in ("analytic", "experiments", "fadesim")),
    *map(Path, (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())),
)

FAILURES = (Exception, SystemExit)
"""All that a user's code may raise, short of Ctrl-C."""


def named(error: BaseException) -> str:
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    return type(error).__name__ + (f": {' '.join(words.split())}" if words else "")


def own_line(error: BaseException) -> str:
    """The last line of the user's that led to `error`, to follow a message; or nothing."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return quoted_line(error.filename, error.lineno)
    for frame, number in reversed(list(traceback.walk_tb(error.__traceback__))):
        file = frame.f_code.co_filename
        if linecache.getline(file, number) and not _is_library(Path(file)):
            return quoted_line(file, number)
    return ""


def quoted_line(file: str, number: int) -> str:
    return f"\n  {short_path(file)}, line {number}: {linecache.getline(file, number).strip()}"


def short_path(file: str) -> str:
    path, here = Path(file), Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def _is_library(file: Path) -> bool:
    return any(file.is_relative_to(folder) for folder in _LIBRARIES)
