"""The lognormal process, whose spread also describes inverse Gaussian shadowing."""

from functools import lru_cache

import numpy as np

from fadesim.parameters import Number
from fadesim.paths.copula import NORMAL_SCORES
from fadesim.paths.scene import Scene
from fadesim.paths.times import Doubles, Path

SIGMA = Number(at_least=0.001, at_most=3, because="in nepers; 1 Np is 8.686 dB")


def lognormal_envelope(scene: Scene, sigma: float) -> Path:
    """exp(σG), scaled to unit power."""
    return scene._copula(lambda: _quantiles(sigma))


@lru_cache(maxsize=16)
def _quantiles(sigma: float) -> Doubles:
    return np.asarray(np.exp(sigma * (NORMAL_SCORES - sigma)))
