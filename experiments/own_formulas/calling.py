"""A user's function at every level, whether it takes arrays or one number at a time.

An exception in their code is told as their own line, and not as a traceback.
"""

import linecache
import re
import reprlib
import site
import sysconfig
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles
from experiments.own_formulas.importing import clash_behind

_ROOT = Path(__file__).parents[2]
_LIBRARIES = (
    *(_ROOT / package for package in ("analytic", "experiments", "fadesim")),
    *map(Path, (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())),
)

FAILURES = (Exception, SystemExit)
"""All that a user's code may raise, short of Ctrl-C."""

CARET_HINT = "In Python a power is written **, and ^ is a bitwise xor"
_CARET = re.compile(r"for \^:|'bitwise_xor'")
_WANTS_AN_ARRAY = re.compile(
    "'float' (object (is not subscriptable|is not iterable|has no attribute|does not support)"
    "|has no len)|0-dimensional|invalid index to scalar|'numpy.float64' object does not support"
)


def named(error: BaseException) -> str:
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    if isinstance(error, TypeError) and _CARET.search(words):
        words += f". {CARET_HINT}"
    words += clash_behind(error)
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


@dataclass(frozen=True)
class Fault:
    """Why a function gave no value, in words that follow its name."""

    what: str
    line: str = ""
    is_of_shape: bool = False


Outcome = complex | Fault


def call_at(
    function: Callable[[Any], object], rho: Doubles
) -> tuple[NDArray[np.complex128], dict[int, Fault]]:
    """The values, NaN where there is none, and what went wrong at each of those places."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # NumPy's, when `math` is handed an array of one level.
        warnings.simplefilter("ignore", DeprecationWarning)
        outcomes = _outcomes(function, rho)
    values = np.array([np.nan if isinstance(x, Fault) else x for x in outcomes], dtype=complex)
    return values, {place: each for place, each in enumerate(outcomes) if isinstance(each, Fault)}


def _outcomes(function: Callable[[Any], object], rho: Doubles) -> list[Outcome]:
    at_once = _attempt(function, rho.copy())
    if not isinstance(at_once, Fault):
        return list(at_once)
    singly = [_only(_attempt(function, float(level))) for level in rho]
    faults = [each for each in singly if isinstance(each, Fault)]
    if len(faults) < len(singly):
        return singly
    if at_once.is_of_shape:
        return [at_once] * rho.size
    if _WANTS_AN_ARRAY.search(faults[0].what):
        return [_only(_attempt(function, np.array([level]))) for level in rho]
    return singly


def _attempt(
    function: Callable[[Any], object], rho: Doubles | float
) -> NDArray[np.complex128] | Fault:
    try:
        returned = function(rho)
    except FAILURES as error:
        return Fault(f"raised {named(error)}", own_line(error))
    try:
        cells = np.atleast_1d(np.asarray(returned, dtype=object))
        if any(isinstance(cell, str | bytes) for cell in cells.flat):
            raise TypeError
        numbers = np.array([complex(cell) for cell in cells.flat])
    except (TypeError, ValueError, OverflowError):
        return Fault(f"returned {reprlib.repr(returned)}, which is not a number")
    if cells.shape != (np.size(rho),):
        shapes = f"shape {cells.shape} for a rho of shape {np.shape(rho)}"
        return Fault(f"returned {shapes}; it must give one value for each level", is_of_shape=True)
    return numbers


def _only(outcome: NDArray[np.complex128] | Fault) -> Outcome:
    return outcome if isinstance(outcome, Fault) else complex(outcome[0])
