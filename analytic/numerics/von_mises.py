"""Averages over the phase of scatter about a line of sight."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from analytic.arrays import Floats

_NODES, _WEIGHTS = leggauss(40)
_NEGLIGIBLE = 30.0


def von_mises_rule(concentration: Floats, corner: float | Floats) -> tuple[Floats, Floats]:
    """Nodes and unnormalised weights in (0, π), in two panels that meet where the slope bends."""
    end = 2 * np.arcsin(np.sqrt(np.minimum(_NEGLIGIBLE / (2 * concentration), 1)))
    split = np.where(corner < end, corner, end / 2)
    share, weight = (1 + _NODES[:, None]) / 2, _WEIGHTS[:, None]
    phase = np.concatenate([split * share, split + (end - split) * share])
    lengths = np.concatenate([split * weight, (end - split) * weight])
    return phase, lengths * np.exp(-2 * concentration * np.sin(phase / 2) ** 2)
