"""The power series in z that come from summing residues. They cancel, so they need extra digits."""

import functools
import math
from collections.abc import Callable

from numpy.typing import ArrayLike

from analytic.arrays import Floats
from analytic.numerics.precision import Context, Number, OutOfReachError, with_enough_digits
from analytic.papers.composite_kappa_mu.shapes import Shapes
from analytic.parameters import Clusters, NonNegative, checked

_MOST_DIGITS = 480
_MOST_TERMS = 2000
# A power of two, so that the distance to each pole is exact.
_OFF_THE_POLE = 2.0**-56


@checked
def slow_shadowing_series_lcr(
    rho: ArrayLike,
    *,
    kappa: NonNegative,
    mu: Clusters,
    shadow_kappa: NonNegative,
    shadow_mu: Clusters,
) -> Floats:
    """Equation (22), with two of its three sums taken as ₁F₁ functions, as in (14): N/fS.

    The text's (k+µS) is read as Γ(k+µS); as it stands the series diverges for κSµS > 1. Where
    δ = µL−µS+½ is whole, pairs of poles cancel and the limit is taken. About 1.7√z digits cancel,
    with z = ρ² µS(1+κS) µL(1+κL); a level that needs more than 480 is refused.

    >>> shapes = dict(kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2)
    >>> print(slow_shadowing_series_lcr(1, **shapes).round(4))
    0.4327
    """
    shapes = Shapes(kappa, mu, shadow_kappa, shadow_mu)
    return math.sqrt(2 * math.pi) * _sum_residues(rho, shapes, 0.5, lambda _: 1)


@checked
def series_cdf(
    rho: ArrayLike,
    *,
    kappa: NonNegative,
    mu: Clusters,
    shadow_kappa: NonNegative,
    shadow_mu: Clusters,
) -> Floats:
    """Equation (12), derived again as our text lacks it: the residues of the pdf, integrated.

    It is the series of `slow_shadowing_series_lcr` with µS for µS−½, without √(2π), and with
    each z^p divided by p. It has the same reach.

    >>> print(series_cdf(1, kappa=1.5, mu=3.1, shadow_kappa=2.4, shadow_mu=1.2).round(4))
    0.6184
    """
    shapes = Shapes(kappa, mu, shadow_kappa, shadow_mu)
    return _sum_residues(rho, shapes, 0.0, lambda power: power)


def _sum_residues(
    rho: ArrayLike, shapes: Shapes, lowering: float, divisor: Callable[[Number], Number]
) -> Floats:
    """Σ c z^p / divisor(p) over the powers p = µS − lowering + n and p = µL + n."""
    residues = functools.cache(functools.partial(_residues, shapes, lowering))

    def partial_sums(log_z: float, mp: Context) -> tuple[Number, Number]:
        total = largest = mp.zero
        quiet = 0
        for n in range(_MOST_TERMS):
            terms = [c * mp.exp(p * log_z) / divisor(p) for p, c in residues(n, mp)]
            total += mp.fsum(terms)
            size = max(map(abs, terms))
            largest = max(largest, size)
            quiet = quiet + 1 if size < largest * mp.eps else 0
            # Terms may dip and then rise again, up to the first pole that both families share.
            if quiet >= 3 and n > abs(shapes.shadow_mu - shapes.mu) + math.exp(log_z / 2):
                return total, largest
        raise OutOfReachError(f"it needs more than {_MOST_TERMS} terms")

    def log_sum(log_z: float) -> float:
        least_loss = math.exp(log_z / 2) / 2
        total = with_enough_digits(functools.partial(partial_sums, log_z), _MOST_DIGITS, least_loss)
        return float(total.context.log(total))

    return shapes.values(log_sum, rho)


def _residues(shapes: Shapes, lowering: float, n: int, mp: Context) -> list[tuple[Number, Number]]:
    """The power of z and the coefficient at the nth pole of each family."""
    mu, shadow_mu = mp.mpf(shapes.mu), mp.mpf(shapes.shadow_mu)
    if mp.isint(shadow_mu - mu + lowering):
        shadow_mu += _OFF_THE_POLE
    delta = shadow_mu - mu + lowering
    dominant, shadow_dominant = mu * shapes.kappa, shadow_mu * shapes.shadow_kappa
    common = (-1) ** n * mp.exp(-dominant - shadow_dominant) / mp.factorial(n)
    common /= mp.gamma(mu) * mp.gamma(shadow_mu)

    def kummers(a: Number, shadow_a: Number) -> Number:
        # `zeroprec` lets a polynomial ₁F₁ be exactly zero, as it is at κ = 1.
        kummer = functools.partial(mp.hyp1f1, zeroprec=4 * mp.prec + 8 * n)
        return kummer(a, mu, dominant) * kummer(shadow_a, shadow_mu, shadow_dominant)

    return [
        (n + mu - lowering, common * mp.gamma(delta - n) * kummers(-n, delta - n)),
        (n + shadow_mu, common * mp.gamma(-delta - n) * kummers(-delta - n, -n)),
    ]
