"""Equation (32) at the levels rho of a `RiceIG` law, with N_t = 10. The paper gives no N_t."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic import levels
from analytic.arrays import Floats
from analytic.laws.inverse_gaussian import RiceIG
from analytic.papers.trigui2008.symbols import Symbols, taking_fields_of
from analytic.papers.trigui2008.truncation import (
    truncated_cdf,
    truncated_cdf_corrected,
    truncation_bound_corrected,
)

_LAST_TERM = 10
_NEGLECTED = 0.005


@taking_fields_of(RiceIG)
def rice_truncated_cdf(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (32) as it reads: `truncated_cdf` at the levels rho.

    >>> print(rice_truncated_cdf(1, k=0.5, sigma=0.8, shadowing="eltoft").round(4))
    0.4357
    """
    return _at_levels(truncated_cdf, rho, Symbols.of(law))


@taking_fields_of(RiceIG)
def rice_truncated_cdf_corrected(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (32), repaired: `truncated_cdf_corrected` at the levels rho.

    >>> print(rice_truncated_cdf_corrected(1, k=0.5, sigma=0.8, shadowing="eltoft").round(4))
    0.76
    """
    return _at_levels(truncated_cdf_corrected, rho, Symbols.of(law))


def is_ten_terms_enough(rho: ArrayLike, law: RiceIG) -> NDArray[np.bool_]:
    """Where the bound (29) on the truncation error is within 0.5% of the repaired (32).

    >>> is_ten_terms_enough([1, 10], RiceIG(k=0.5, sigma=0.8, shadowing="eltoft"))
    array([ True, False])
    """
    symbols = Symbols.of(law)
    if symbols.beta == 0:  # Only the first term is not 0.
        return np.ones(levels.as_levels(rho).shape, dtype=bool)
    bound = _at_levels(truncation_bound_corrected, rho, symbols)
    return bound <= _NEGLECTED * _at_levels(truncated_cdf_corrected, rho, symbols)


def _at_levels(equation: Callable[..., Floats], rho: ArrayLike, symbols: Symbols) -> Floats:
    return equation(
        levels.as_levels(rho) * symbols.rms,
        beta=symbols.beta,
        theta=symbols.theta,
        lam=symbols.lam,
        last_term=_LAST_TERM,
    )
