"""The mathematics of fading: pdf, CDF, level crossing rate (LCR) and average fade duration (AFD).

Each law is Rice's formula for one channel model. Levels `rho` are relative to the rms envelope,
the LCR is per multipath Doppler frequency and the AFD is in Doppler periods. Published formulas,
right or wrong, are in `analytic.papers`.

>>> import analytic
>>> analytic.FComposite(m=1.5, ms=3, doppler_ratio=0.1).lcr([0.1, 1.0]).round(4)
array([0.0618, 0.6811])
"""

from analytic.laws.base import Law
from analytic.laws.composite import FComposite, KappaMuComposite
from analytic.laws.inverse_gaussian import InverseGaussian, NakagamiIG, RiceIG
from analytic.laws.kappa_mu_shadowed import KappaMuShadowed
from analytic.laws.simple import InverseNakagami, KappaMu, Nakagami, Rayleigh, Rice
from analytic.parameters import ParameterError

__all__ = [
    "FComposite",
    "InverseGaussian",
    "InverseNakagami",
    "KappaMu",
    "KappaMuComposite",
    "KappaMuShadowed",
    "Law",
    "Nakagami",
    "NakagamiIG",
    "ParameterError",
    "Rayleigh",
    "Rice",
    "RiceIG",
]
