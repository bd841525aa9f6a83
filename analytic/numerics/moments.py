"""Moments of a positive variable by quadrature, including those that barely exist."""

import math

import numpy as np
from scipy.special import expit, log_expit, logsumexp

from analytic.arrays import Elementwise, Floats
from analytic.numerics.quadrature import log_integral

_REACH = 60.0
_LEAST_DECAY = 1e-6
_TOLERANCE = 1e-5


def log_moment(log_pdf: Elementwise, order: float, centre: float = 0.0) -> float:
    """ln E[X^order], from ln p(x) as a function of u = ln x; infinity if the moment diverges.

    Sixty nepers from `centre`, each tail is continued as a power of x. Raises ArithmeticError
    if a tail that matters has not become one.
    """

    def log_integrand(offset: Floats) -> Floats:
        return log_pdf(centre + offset) + (order + 1) * (centre + offset)

    def log_bulk(t: Floats, _: Floats) -> Floats:
        stretch: Floats = math.log(2 * _REACH) + log_expit(t) + log_expit(-t)
        return log_integrand(_REACH * (2 * expit(t) - 1)) + stretch

    tails, doubts = [], [-math.inf]
    with np.errstate(over="ignore", under="ignore", divide="ignore"):
        for side in (-1, 1):
            inner, end, outer = log_integrand(side * (_REACH + np.array([-1.0, 0, 1])))
            if outer == -math.inf:
                continue
            decay = (inner - outer) / 2
            if decay < _LEAST_DECAY:
                return math.inf
            tails.append(end - math.log(decay))
            doubts.append(tails[-1] + np.log(abs(inner - 2 * end + outer)) - 2 * math.log(decay))
        total = float(logsumexp([*tails, *log_integral(log_bulk, np.zeros(1), -40.0, 40.0)]))
    if max(doubts) > total + math.log(_TOLERANCE):
        raise ArithmeticError("a tail falls too slowly to integrate")
    return total
