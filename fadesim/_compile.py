"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums are never reordered, so a value does not depend on where in an array it falls.
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nsz", "nnan"},
}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk.

    A kernel may return numbers or one new array. If it returns several arrays, or one that it was
    given, Numba turns a Ctrl-C during the call into a SystemError.
    """
    return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile into each kernel that calls it."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
