"""The functions that a formula may call: mpmath's value, and where possible a quicker one."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from experiments.expressions.formulas import quick
from experiments.expressions.formulas.quick import Quick

# mpmath has no type information.
Context = Any
Number = Any
Precise = Callable[..., Number]

LISTS = re.compile(r"\[[^]]*\]")
_MOST_EXACT_TERMS = 300
_MOST_MARCUM_TERMS = 100_000


class DomainError(ValueError):
    """Arguments for which a function is not defined, or not by all tools alike."""


@dataclass(frozen=True, eq=False)
class Special:
    """`precise` takes an mpmath context first. `exact` takes fractions, and may give None."""

    arguments: str
    precise: Precise
    quick: Quick | None = None
    exact: Callable[..., Fraction | None] | None = None
    is_quick_if_complex: bool = False
    has_parameters: bool = True
    """Whether the work grows with the arguments before the last."""

    @cached_property
    def lists(self) -> list[bool]:
        """Which arguments are lists."""
        return [each == "[]" for each in LISTS.sub("[]", self.arguments).split(", ")]


def _mp(name: str, **options: bool) -> Precise:
    return lambda mp, *arguments: getattr(mp, name)(*arguments, **options)


def _only(rule: str, holds: Callable[..., bool], function: Precise) -> Precise:
    def precise(mp: Context, *arguments: Number) -> Number:
        if any(each.imag for each in arguments) or not holds(*(x.real for x in arguments)):
            raise DomainError(f"an argument outside the domain of this function, which is {rule}")
        return function(mp, *(each.real for each in arguments))

    return precise


def _log_gamma(mp: Context, x: Number) -> Number:
    if not x.imag and x.real < 0:
        raise DomainError("a negative argument, where tools differ: write log(abs(gamma(x)))")
    return mp.loggamma(x)


def _bessel_i(mp: Context, order: Number, x: Number) -> Number:
    """mpmath 1.3 takes a limit at a negative whole order, for seconds, where I is even in it."""
    return mp.besseli(abs(order) if mp.isint(order) else order, x)


def _marcum(mp: Context, m: Number, a: Number, b: Number) -> Number:
    """The Poisson mixture of upper gamma functions, whose terms are all positive."""
    if not b:
        return mp.one
    log_bound, is_above = quick.marcum_bound(*map(np.float64, (m, a, b)))
    if not is_above and log_bound < -mp.prec:
        return 1 - mp.ldexp(1, -mp.prec)
    if a * max(a, b) > _MOST_MARCUM_TERMS:
        raise OverflowError
    with mp.extraprec(30):
        x, y = a * a / 2, b * b / 2
        weight, upper = mp.exp(-x), mp.gammainc(m, y, regularized=True)
        step, total = y**m * mp.exp(-y) * mp.rgamma(m + 1), mp.zero
        for k in range(1, 2 * _MOST_MARCUM_TERMS):
            term = weight * upper
            total += term
            weight, upper, step = weight * x / k, upper + step, step * y / (m + k)
            # The ratio of one term to the last only falls.
            if 2 * weight * upper <= term <= total * mp.eps or not weight:
                return total
    raise OverflowError


def _regularized(count_above: int) -> Precise:
    """A hypergeometric function over the gamma function of its lower parameter."""

    def precise(mp: Context, *arguments: Number) -> Number:
        def terms(below: Number) -> list[tuple[Any, ...]]:
            return [([], [], [], [below], arguments[:count_above], [below], arguments[-1])]

        return mp.hypercomb(terms, [arguments[-2]])

    return precise


def _meijer(mp: Context, a: list[Any], b: list[Any], c: list[Any], d: list[Any], z: Any) -> Number:
    if any(mp.isint(x - y) and (x - y).real > 0 for x in a for y in c):
        raise DomainError("poles that no contour separates: an a_j - b_k is a whole number above 0")
    is_outside = len(a + b) == len(c + d) >= len(a + c) and abs(z) > 1
    return mp.meijerg([a, b], [c, d], z, series=2 if is_outside else None)


def _is_count(n: Fraction) -> bool:
    return n.denominator == 1 and 0 <= n <= _MOST_EXACT_TERMS


def _rising(a: Fraction, n: Fraction) -> Fraction | None:
    return math.prod((a + k for k in range(int(n))), start=Fraction(1)) if _is_count(n) else None


def _factorial(n: Fraction) -> Fraction | None:
    return Fraction(math.factorial(int(n))) if _is_count(n) else None


def _binomial(n: Fraction, k: Fraction) -> Fraction | None:
    if n.denominator == 1 and _is_count(k) and n >= 0:
        return Fraction(math.comb(int(n), int(k)))
    return None if (top := _rising(n - k + 1, k)) is None else top / math.factorial(int(k))


def _polynomial(above: list[Fraction], below: list[Fraction], z: Fraction) -> Fraction | None:
    """A hypergeometric series that ends. mpmath cannot tell its zeros from cancellation."""
    degree = min((-a for a in above if _is_count(-a) and a > -40), default=None)
    if degree is None or any(b.denominator == 1 and b <= 0 for b in below):
        return None
    total = term = Fraction(1)
    for k in range(int(degree)):
        term *= z / (k + 1) * math.prod(a + k for a in above) / math.prod(b + k for b in below)
        total += term
    return total


def _laguerre(n: Fraction, a: Fraction, x: Fraction) -> Fraction | None:
    series, factor = _polynomial([-n], [a + 1], x), _binomial(n + a, n)
    return None if series is None or factor is None else factor * series


def _elementary(name: str, estimate: Quick, rule: str = "", holds: Any = None) -> Special:
    return Special("x", _only(rule, holds, _mp(name)) if rule else _mp(name), estimate)


_MARCUM = _only("m > 0, a >= 0 and b >= 0", lambda m, a, b: m > 0 and min(a, b) >= 0, _marcum)
_WITHIN_1 = ("-1 to 1", lambda x: abs(x) <= 1)
_gamma = partial(Special, "x", is_quick_if_complex=True)
_ratio = partial(Special, has_parameters=False)
_incomplete = quick.incomplete_gamma

SPECIAL: dict[str, Special] = {
    **{name: _elementary(name, getattr(np, name)) for name in ("sin", "cos", "tan", "tanh")},
    "cot": _elementary("cot", lambda x: 1 / np.tan(x)),
    "sec": _elementary("sec", lambda x: 1 / np.cos(x)),
    "csc": _elementary("csc", lambda x: 1 / np.sin(x)),
    "sinh": _elementary("sinh", quick.growing(np.sinh, 1)),
    "cosh": _elementary("cosh", quick.growing(np.cosh, 1)),
    "coth": _elementary("coth", lambda x: 1 / np.tanh(x)),
    "sech": _elementary("sech", quick.growing(np.cosh, -1)),
    "csch": _elementary("csch", quick.growing(np.sinh, -1)),
    # Tools take different sides of the branch cuts.
    "asin": _elementary("asin", np.arcsin, *_WITHIN_1),
    "acos": _elementary("acos", np.arccos, *_WITHIN_1),
    "atan": _elementary("atan", np.arctan, "the real numbers", lambda x: True),
    "asinh": _elementary("asinh", np.arcsinh, "the real numbers", lambda x: True),
    "acosh": _elementary("acosh", np.arccosh, "1 and above", lambda x: x >= 1),
    "atanh": _elementary("atanh", np.arctanh, *_WITHIN_1),
    "log2": Special("x", lambda mp, x: mp.log(x, 2), np.log2),
    "log10": _elementary("log10", np.log10),
    "log1p": _elementary("log1p", np.log1p),
    "expm1": _elementary("expm1", np.expm1),
    "gamma": _gamma(_mp("gamma"), quick.gamma, lambda x: _factorial(x - 1)),
    "factorial": _gamma(_mp("factorial"), quick.factorial, _factorial),
    "gammaln": Special("x", _log_gamma, quick.gammaln),
    "digamma": Special("x", _mp("digamma")),
    "polygamma": Special(
        "n, x", _only("n = 0, 1, 2, ... and a real x", lambda n, x: 0 <= n == int(n), _mp("psi"))
    ),
    "binomial": _ratio("n, k", _mp("binomial"), quick.binomial, _binomial),
    "pochhammer": _ratio("a, n", _mp("rf"), quick.pochhammer, _rising),
    "beta": _ratio("a, b", _mp("beta"), quick.beta),
    "gamma_lower": Special(
        "a, x",
        lambda mp, a, x: mp.gammainc(a, 0, x),
        _incomplete(special.gammainc, is_regularized=False),
    ),
    "gamma_upper": Special(
        "a, x", _mp("gammainc"), _incomplete(special.gammaincc, is_regularized=False)
    ),
    "gamma_p": Special(
        "a, x",
        lambda mp, a, x: mp.gammainc(a, 0, x, regularized=True),
        _incomplete(special.gammainc, is_regularized=True),
    ),
    "gamma_q": Special(
        "a, x",
        _mp("gammainc", regularized=True),
        _incomplete(special.gammaincc, is_regularized=True),
    ),
    "beta_x": Special(
        "x, a, b",
        lambda mp, x, a, b: mp.betainc(a, b, 0, x),
        quick.incomplete_beta(is_regularized=False),
    ),
    "beta_i_x": Special(
        "x, a, b",
        lambda mp, x, a, b: mp.betainc(a, b, 0, x, regularized=True),
        quick.incomplete_beta(is_regularized=True),
    ),
    "erf": _elementary("erf", special.erf),
    "erfc": _elementary("erfc", quick.erfc),
    "erfcx": Special("x", lambda mp, x: mp.exp(mp.fmul(x, x, exact=True)) * mp.erfc(x)),
    "erfi": Special("x", _mp("erfi")),
    "erfinv": _elementary("erfinv", quick.usual(special.erfinv), *_WITHIN_1),
    "qfunc": Special("x", lambda mp, x: mp.erfc(x / mp.sqrt(2)) / 2, quick.qfunc),
    "besseli": Special("nu, x", _bessel_i, quick.modified_bessel(special.ive, 1)),
    "besselk": Special("nu, x", _mp("besselk"), quick.modified_bessel(special.kve, -1)),
    "besselj": Special("nu, x", _mp("besselj"), quick.bessel(special.jv)),
    "bessely": Special("nu, x", _mp("bessely"), quick.bessel(special.yv)),
    "marcumq": _ratio(
        "a, b",
        lambda mp, a, b: _MARCUM(mp, mp.one, a, b),
        lambda a, b: quick.marcum(np.ones_like(a), a, b),
    ),
    "marcum_q_m": Special("m, a, b", _MARCUM, quick.marcum),
    "hyp0f1": Special("b, z", _mp("hyp0f1")),
    "hyp1f1": Special("a, b, z", _mp("hyp1f1"), exact=lambda a, b, z: _polynomial([a], [b], z)),
    "hyp2f1": Special(
        "a, b, c, z", _mp("hyp2f1"), exact=lambda a, b, c, z: _polynomial([a, b], [c], z)
    ),
    "hyp0f1_regularized": Special("b, z", _regularized(0)),
    "hyp1f1_regularized": Special("a, b, z", _regularized(1)),
    "hyp2f1_regularized": Special("a, b, c, z", _regularized(2)),
    "hypergeom": Special("[a_1..a_p], [b_1..b_q], z", _mp("hyper"), exact=_polynomial),
    "hyperu": Special("a, b, z", _mp("hyperu")),
    "meijerg": Special("[a_1..a_n], [a_n+1..a_p], [b_1..b_m], [b_m+1..b_q], z", _meijer),
    "whittaker_m": Special("kappa, mu, z", _mp("whitm")),
    "whittaker_w": Special("kappa, mu, z", _mp("whitw")),
    "laguerre_n": Special(
        "n, x",
        lambda mp, n, x: mp.laguerre(n, 0, x),
        exact=lambda n, x: _laguerre(n, Fraction(0), x),
    ),
    "laguerre_n_a": Special("n, a, x", _mp("laguerre"), exact=_laguerre),
    "hermite_h": Special("n, x", _mp("hermite")),
    "parabolic_d": Special("nu, x", _mp("pcfd")),
    "expint_n": Special("n, x", _mp("expint")),
    "ei": Special("x", _mp("ei")),
    "elliptic_k_m": Special("m", _mp("ellipk"), quick.usual(special.ellipk)),
    "elliptic_e_m": Special("m", _mp("ellipe"), quick.usual(special.ellipe)),
}
