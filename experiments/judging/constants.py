"""The factors that most often go astray in a derivation."""

import math
from collections.abc import Mapping

from experiments.judging.shapes import Fit

_USUAL = {
    "2": 2.0,
    "√2": math.sqrt(2),
    "2√2": math.sqrt(8),
    "4": 4.0,
    "10": 10.0,
    "π": math.pi,
    "√π": math.sqrt(math.pi),
    "2π": math.tau,
    "√(2π)": math.sqrt(math.tau),
    "2√π": 2 * math.sqrt(math.pi),
    "π√2": math.pi * math.sqrt(2),
    "4π": 2 * math.tau,
    "π/2": math.pi / 2,
    "√(π/2)": math.sqrt(math.pi / 2),
    "√(ln 2)": math.sqrt(math.log(2)),
}
# A wider interval would hold one of these constants by chance as often as not.
_WIDEST_INTERVAL = 1.06
_MOST_NAMES = 3


def names_for(factor: Fit, parameters: Mapping[str, object]) -> list[str]:
    """The usual constants, and the parameters and their roots, that lie in the interval."""
    if factor.high / factor.low > _WIDEST_INTERVAL:
        return []
    candidates = dict(_USUAL)
    for key, value in parameters.items():
        if isinstance(value, float) and value > 0 and not key.endswith("_db"):
            candidates |= {key: value, f"√{key}": math.sqrt(value)}
    candidates |= {_inverse(name): 1 / value for name, value in candidates.items()}
    names = [name for name, value in candidates.items() if factor.admits(value) and value != 1]
    return names[:_MOST_NAMES]


def _inverse(name: str) -> str:
    if "π/2" in name:
        return name.replace("π/2", "2/π")
    return f"1/({name})" if name in ("2√2", "2π", "2√π", "π√2", "4π") else f"1/{name}"
