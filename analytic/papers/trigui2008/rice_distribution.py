"""The Rice-IG pdf and CDF. They are those of Eltoft's model, `shadowing="eltoft"`."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e

from analytic.arrays import Floats
from analytic.laws.inverse_gaussian import RiceIG
from analytic.numerics.quadrature import log_cumulative
from analytic.papers.trigui2008.symbols import Symbols, taking_fields_of


@taking_fields_of(RiceIG)
def rice_pdf(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (25), as the density of rho, with χ = √(λ/θ²) + β² as it reads.

    With s = √(λ+R²), p(R) = √(2λ/π) e^(λ/θ) R (χ/s)^(3/2) K_(3/2)(χs) I₀(βR). The text's e^(λ/ν)
    defines no ν, and is read as e^(λ/θ). With this χ the area is not 1.

    >>> print(rice_pdf(1, k=0.5, sigma=0.8, shadowing="eltoft").round(4))
    0.1086
    """
    symbols = Symbols.of(law)
    return _pdf(rho, symbols, _published_chi(symbols))


@taking_fields_of(RiceIG)
def rice_pdf_corrected(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (25) with χ = √(λ/θ² + β²). It is exact for `shadowing="eltoft"`.

    >>> print(rice_pdf_corrected(1, k=0.5, sigma=0.8, shadowing="eltoft").round(4))
    0.4109
    """
    symbols = Symbols.of(law)
    return _pdf(rho, symbols, _chi(symbols))


@taking_fields_of(RiceIG)
def rice_cdf(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (26) with all its terms: the integral of `rice_pdf`. It does not rise to 1.

    >>> print(rice_cdf(1, k=0.5, sigma=0.8, shadowing="eltoft").round(4))
    0.3521
    """
    symbols = Symbols.of(law)
    return symbols.values(lambda log_r: _log_cdf(log_r, symbols, _published_chi(symbols)), rho)


@taking_fields_of(RiceIG)
def rice_cdf_corrected(rho: ArrayLike, law: RiceIG) -> Floats:
    """Equation (26) with χ = √(λ/θ² + β²). It is exact for `shadowing="eltoft"`.

    >>> print(rice_cdf_corrected(1, k=0.5, sigma=0.8, shadowing="eltoft").round(4))
    0.76
    """
    symbols = Symbols.of(law)
    return symbols.values(lambda log_r: log_rice_cdf(log_r, symbols), rho)


def log_rice_cdf(log_r: Floats, symbols: Symbols) -> Floats:
    return np.minimum(_log_cdf(log_r, symbols, _chi(symbols)), 0.0)


def _chi(symbols: Symbols) -> float:
    return math.hypot(math.sqrt(symbols.lam) / symbols.theta, symbols.beta)


def _published_chi(symbols: Symbols) -> float:
    return math.sqrt(symbols.lam) / symbols.theta + symbols.beta**2


def _pdf(rho: ArrayLike, symbols: Symbols, chi: float) -> Floats:
    return symbols.values(lambda log_r: _log_pdf(log_r, symbols, chi) + math.log(symbols.rms), rho)


def _log_cdf(log_r: Floats, symbols: Symbols, chi: float) -> Floats:
    return log_cumulative(lambda t: _log_pdf(t, symbols, chi) + t, log_r)


def _log_pdf(log_r: Floats, symbols: Symbols, chi: float) -> Floats:
    """K_(3/2)(x) is √(π/2x) e^(−x) (1 + 1/x)."""
    r, root_lam = np.exp(log_r), math.sqrt(symbols.lam)
    s = np.hypot(root_lam, r)
    exponent = symbols.lam / symbols.theta - chi * s + symbols.beta * r
    bessels = np.log(root_lam * (1 + chi * s) * i0e(symbols.beta * r)) - 3 * np.log(s)
    density: Floats = log_r + bessels + exponent
    return density
