"""The density of a zero-mean Gaussian slope."""

import math

import numpy as np

from analytic.arrays import Floats

LOG_MEAN_POSITIVE_PART = -math.log(2 * math.pi) / 2
"""ln E[max(G, 0)] of a standard Gaussian slope: the constant in Rice's formula."""


def log_gaussian_pdf(x: Floats, deviation: float | Floats) -> Floats:
    density: Floats = -((x / deviation) ** 2) / 2 - np.log(deviation) - math.log(2 * math.pi) / 2
    return density
