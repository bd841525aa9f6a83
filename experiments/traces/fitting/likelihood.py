"""The misfit for few samples, whose bins would be too coarse or too empty: maximum likelihood."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import logsumexp, roots_legendre, softmax

from experiments.experiment import Doubles
from experiments.traces.fitting.candidates import Candidate
from experiments.traces.fitting.levels import RoundedValues
from experiments.traces.fitting.misfit import Misfit, Point
from experiments.traces.fitting.survey import Survey

# The laws that are integrals cost as much for each value as for a knot of a spline.
_KNOTS = 32
_NODES, _WEIGHTS = roots_legendre(8)
# Far below any density that matters, and high enough not to make the spline swing.
_LEAST_LOG_DENSITY = -1e4


class Likelihood(Misfit):
    """The deviance per sample, from the probability of each value as it was recorded.

    The residuals are not squared. They are linear in the log-likelihood, so that their slopes are
    the scores, as those of the Hellinger distance are near a good fit.
    """

    def __init__(self, candidate: Candidate, survey: Survey, values: RoundedValues) -> None:
        super().__init__(candidate, survey)
        lows, highs, self._shares = values
        self._has_zeros = not lows[0]
        lows, highs = np.log(lows[lows > 0]), np.log(highs[lows > 0])
        widths = (highs - lows)[:, np.newaxis]
        self._nodes = lows[:, np.newaxis] + widths * (1 + _NODES) / 2
        self._log_weights = np.log(widths * _WEIGHTS / 2)
        # Half the knots follow the values, and half are evenly spread to bridge the gaps.
        edges = np.sort(np.append(lows, highs))
        places = np.linspace(0, 1, edges.size) + (edges - edges[0]) / np.ptp(edges)
        self._knots = np.interp(np.linspace(0, 2, _KNOTS), places, edges)

    def _evaluate(self, position: Doubles, beside: Point | None = None) -> Point:
        law = self.candidate.law(self._values(position))
        knots = self._knots - position[-1]
        log_density = np.fmax(law.log_pdf(np.exp(knots)) + knots, _LEAST_LOG_DENSITY)
        spline = CubicSpline(self._knots, log_density)
        parts = spline(self._nodes) + self._log_weights
        logs, slopes = logsumexp(parts, 1), (softmax(parts, 1) * spline(self._nodes, 1)).sum(1)
        if self._has_zeros:
            below = float(np.fmax(law.log_cdf(np.exp(knots[0])), _LEAST_LOG_DENSITY))
            logs = np.append(below, logs)
            slopes = np.append(np.exp(log_density[0] - below), slopes)
        roots = np.sqrt(self._shares)
        residuals = roots * (np.log(self._shares) - logs)
        distance = float(2 * roots @ residuals)
        return Point(position, log_density, np.exp(logs), residuals, roots * slopes, distance)

    def gradient(self, point: Point, axes: list[int]) -> Doubles:
        return np.asarray(2 * np.sqrt(self._shares) @ self.slopes(point, axes))

    def overdispersion(self, best: Point) -> float:
        """Too few samples to show any."""
        return 1.0
