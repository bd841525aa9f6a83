"""The quantities in which the paper's series and contour integral are written."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic import levels
from analytic.arrays import Floats
from analytic.numerics.precision import OutOfReachError
from analytic.parameters import ParameterError


@dataclass(frozen=True)
class Shapes:
    kappa: float
    mu: float
    shadow_kappa: float
    shadow_mu: float

    def values(self, log_expansion: Callable[[float], float], rho: ArrayLike) -> Floats:
        """Evaluate an expansion in ln z, where z = ρ² µS(1+κS) µL(1+κL), at the levels rho."""
        rates = self.mu * (1 + self.kappa) * self.shadow_mu * (1 + self.shadow_kappa)

        def at_level(u: float) -> float:
            try:
                return log_expansion(math.log(rates) + 2 * u)
            except OutOfReachError as error:
                rule = f"is out of this expansion's reach at these shapes ({error})"
                raise ParameterError("rho", rule, float(f"{math.exp(u):.6g}")) from None

        def at_levels(u: Floats) -> Floats:
            logs = np.empty(u.shape)
            # The highest level is the likeliest to be refused, so it goes first.
            for index in np.argsort(-u):
                logs[index] = at_level(float(u[index]))
            return logs

        return levels.values(at_levels, rho)
