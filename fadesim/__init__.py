"""Monte Carlo simulation of the level crossings of time-correlated fading."""

from fadesim._version import __version__
from fadesim.channels.base import Channel
from fadesim.channels.composite import FComposite, KappaMuComposite, KappaMuShadowed
from fadesim.channels.inverse_gaussian import InverseGaussian, NakagamiIG, RiceIG
from fadesim.channels.multipath import InverseNakagami, KappaMu, Nakagami, Rayleigh, Rice
from fadesim.crossings.sampled import Crossings, count_crossings
from fadesim.montecarlo.estimates import Estimate
from fadesim.montecarlo.simulation import Simulation, simulate
from fadesim.parameters import ParameterError

__all__ = [
    "Channel",
    "Crossings",
    "Estimate",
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
    "Simulation",
    "__version__",
    "count_crossings",
    "simulate",
]
