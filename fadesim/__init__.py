"""Monte Carlo simulation of the level crossings of time-correlated fading."""

from fadesim._version import __version__
from fadesim.channels.base import Channel
from fadesim.channels.composite import FComposite, KappaMuComposite, KappaMuShadowed
from fadesim.channels.inverse_gaussian import InverseGaussian, NakagamiIG, RiceIG
from fadesim.channels.multipath import InverseNakagami, KappaMu, Nakagami, Rayleigh, Rice
from fadesim.parameters import ParameterError

__all__ = [
    "Channel",
    "FComposite",
    "InverseGaussian",
    "InverseNakagami",
    "KappaMu",
    "KappaMuComposite",
    "KappaMuShadowed",
    "Nakagami",
    "NakagamiIG",
    "ParameterError",
    "Rayleigh",
    "Rice",
    "RiceIG",
    "__version__",
]
