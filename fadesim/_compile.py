"""The one way in which kernels are compiled, and a cache of them that a run can do without."""

import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums are never reordered, so a value does not depend on where in an array it falls.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nsz", "nnan"},
}

cache_log = logging.getLogger(__name__)
_told: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk if that can be done.

    A kernel may return numbers or one new array. If it returns several arrays, or one that it was
    given, Numba turns a Ctrl-C during the call into a SystemError.
    """
    return _compiled(function)


def inlined(function: Function) -> Function:
    """Compile into each kernel that calls it."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    try:
        cache: object = _OptionalCache(function)
    except (RuntimeError, OSError):
        cache = _AbsentCache()
    # All that `cache=True` does. Numba has no public way to choose the cache's class.
    vars(dispatcher)["_cache"] = cache
    return cast(Function, dispatcher)


def _tell_once(message: str, *details: object) -> None:
    if message not in _told:
        _told.add(message)
        cache_log.warning(message, *details)


def _tell_of_no_cache(cause: object) -> None:
    _tell_once(
        "Compiled kernels cannot be saved (%s), so every run compiles them again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written.",
        cause,
    )


class _AbsentCache(caching.NullCache):
    def save_overload(self, sig: object, cres: object) -> None:
        _tell_of_no_cache("no cache folder is writable")


class _OptionalCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: object, data: object) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            _tell_of_no_cache(f"{self.cache_path}: {error.strerror}")


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba would run damaged machine code, or an older kernel's if only the index was saved.

    So each file has a checksum, and says what it was compiled from.
    """

    def __init__(self, folder: str, stem: str, source_stamp: object) -> None:
        super().__init__(folder, f"{stem}.crc", source_stamp)
        self._folder, self._origin = folder, (numba.__version__, source_stamp)

    def save(self, key: object, data: object) -> None:
        content = serialize.dumps((self._origin, key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: object) -> object:
        try:
            if (stored := super().load(key)) is None:
                return None
            checksum, content = stored
            if zlib.crc32(content) == checksum:
                origin, its_key, data = pickle.loads(content)
                return data if (origin, its_key) == (self._origin, key) else None
        except OSError:
            return None
        except Exception:  # A damaged pickle may raise anything.
            pass
        _tell_once(
            "A cached kernel in %s is damaged, and is compiled again. "
            "If this recurs, set NUMBA_CACHE_DIR to another folder.",
            self._folder,
        )
        with suppress(OSError):
            self.flush()
        return None
