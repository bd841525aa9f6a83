"""Monte Carlo simulation of the level crossings of time-correlated fading."""

from fadesim._version import __version__
from fadesim.channels.base import Channel
from fadesim.channels.combiners import EGC, MRC, Branch, Product, Ratio, Selection
from fadesim.channels.composite import FComposite, KappaMuComposite, KappaMuShadowed
from fadesim.channels.further import AlphaMu, EtaMu, Hoyt, Lognormal, Loo, Suzuki, Weibull
from fadesim.channels.inverse_gaussian import InverseGaussian, NakagamiIG, RiceIG
from fadesim.channels.multipath import InverseNakagami, KappaMu, Nakagami, Rayleigh, Rice
from fadesim.crossings.sampled import Crossings, count_crossings
from fadesim.graph.nodes import Node
from fadesim.graph.scene import Scene
from fadesim.montecarlo.crosscheck import CrossCheck
from fadesim.montecarlo.durations import FadeDurations, fade_durations
from fadesim.montecarlo.estimates import Estimate
from fadesim.montecarlo.simulation import Simulation, simulate
from fadesim.parameters import ParameterError
from fadesim.spectra import Spectrum

__all__ = [
    "EGC",
    "MRC",
    "AlphaMu",
    "Branch",
    "Channel",
    "CrossCheck",
    "Crossings",
    "Estimate",
    "EtaMu",
    "FComposite",
    "FadeDurations",
    "Hoyt",
    "InverseGaussian",
    "InverseNakagami",
    "KappaMu",
    "KappaMuComposite",
    "KappaMuShadowed",
    "Lognormal",
    "Loo",
    "Nakagami",
    "NakagamiIG",
    "Node",
    "ParameterError",
    "Product",
    "Ratio",
    "Rayleigh",
    "Rice",
    "RiceIG",
    "Scene",
    "Selection",
    "Simulation",
    "Spectrum",
    "Suzuki",
    "Weibull",
    "__version__",
    "count_crossings",
    "fade_durations",
    "simulate",
]
