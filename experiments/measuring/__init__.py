"""LCR, AFD and CDF of a recording, with their intervals and the reasons to doubt them."""

from experiments.measuring.api import measure
from experiments.measuring.measurement import Measurement, measure_envelope

__all__ = ["Measurement", "measure", "measure_envelope"]
