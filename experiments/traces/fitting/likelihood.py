"""The misfit for few samples, whose bins would be too coarse or too empty: maximum likelihood."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import roots_legendre

from experiments.experiment import Doubles
from experiments.traces.fitting.candidates import Candidate
from experiments.traces.fitting.levels import RoundedValues
from experiments.traces.fitting.misfit import Misfit, Point
from experiments.traces.fitting.survey import Survey

# The laws that are integrals cost as much for each value as for a knot of a spline.
_KNOTS = 32
_NODES, _WEIGHTS = roots_legendre(8)
# No sample of a law has a density this low, so a value that does is wild. It counts as this,
# however far out it lies, and so cannot pull the fit after it.
_WILD_LOG_DENSITY = -30.0
_SHIFT = 1e-6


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
        self._weights = widths * _WEIGHTS / 2
        # Half the knots follow the values, and half are evenly spread to bridge the gaps.
        marks = np.concatenate([lows[:1], (lows + highs) / 2, highs[-1:]])
        places = np.linspace(0, 1, marks.size) + (marks - marks[0]) / np.ptp(marks)
        self._knots = np.interp(np.linspace(0, 2, _KNOTS), places, marks)

    def _evaluate(self, position: Doubles, beside: Point | None = None) -> Point:
        law = self.candidate.law(self._values(position))
        knots = self._knots - position[-1]
        log_density = np.fmax(law.log_pdf(np.exp(knots)) + knots, 1e6 * _WILD_LOG_DENSITY)
        # The steep tails are compressed, or they would make the spline swing.
        spline = CubicSpline(self._knots, np.arcsinh(log_density / _WILD_LOG_DENSITY))
        inner = np.minimum(np.sinh(spline([self._nodes, self._nodes + _SHIFT])), 1)
        logs, shifted = np.log(np.sum(np.exp(_WILD_LOG_DENSITY * inner) * self._weights, axis=2))
        slopes = (shifted - logs) / _SHIFT
        if self._has_zeros:
            below = float(law.log_cdf(np.exp(knots[0])))
            is_wild = below < _WILD_LOG_DENSITY
            logs = np.append(_WILD_LOG_DENSITY if is_wild else below, logs)
            slopes = np.append(0 if is_wild else np.exp(log_density[0] - below), slopes)
        roots = np.sqrt(self._shares)
        residuals = roots * (np.log(self._shares) - logs)
        distance = float(2 * roots @ residuals)
        return Point(position, log_density, np.exp(logs), residuals, roots * slopes, distance)

    def gradient(self, point: Point, axes: list[int]) -> Doubles:
        return np.asarray(2 * np.sqrt(self._shares) @ self.slopes(point, axes))

    def overdispersion(self, best: Point) -> float:
        """Too few samples to show any."""
        return 1.0
