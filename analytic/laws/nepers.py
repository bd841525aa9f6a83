"""What to say of a `sigma`, which is in nepers, that was probably meant in dB."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

from analytic.parameters import ParameterError

# Shadowing is usually put at 4 to 12 dB, and a sigma of 1.5 Np is already 13 dB.
_WIDEST_USUAL_DB = 12.5
_WIDEST_OFFERED_NEPERS = 3

_log = logging.getLogger(__name__)
_warned: set[str] = set()
_is_silenced = ContextVar("is_silenced", default=False)


def with_db_offered(error: ParameterError, db_per_neper: float) -> ParameterError:
    """The same error, with `sigma_db` named if the value of `sigma` could be one in dB."""
    if error.name != "sigma" or not isinstance(error.value, Real):
        return error
    if not 1 < (value := float(error.value)) <= _WIDEST_OFFERED_NEPERS * db_per_neper:
        return error
    offer = f"for {value:g} dB, give sigma_db={value:g}"
    return ParameterError("sigma", f"{error.rule} ({offer})", error.value)


def warn_if_meant_in_db(sigma: float, db_per_neper: float) -> None:
    """Once in a process, since a sweep or a search builds many laws."""
    spread_db = sigma * db_per_neper
    if spread_db > _WIDEST_USUAL_DB and "sigma" not in _warned and not _is_silenced.get():
        _warned.add("sigma")
        _log.warning(
            "sigma is in nepers, so sigma=%g is a spread of %.3g dB. For %g dB, give sigma_db=%g",
            *(sigma, spread_db, sigma, sigma),
        )


@contextmanager
def taken_as_meant() -> Iterator[None]:
    """For a caller that chose the value itself, or has warned of it."""
    earlier = _is_silenced.set(True)
    try:
        yield
    finally:
        _is_silenced.reset(earlier)
