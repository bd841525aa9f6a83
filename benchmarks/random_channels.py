"""Random channels as a config gives them: any combiner of any laws, with extreme parameters."""

import dataclasses
import math
from typing import Any

import numpy as np

from experiments.catalogue import MODELS

Config = dict[str, Any]
_COMBINERS = [name for name, model in MODELS.items() if "of" in model.process.rules()]
_LAWS = [name for name in MODELS if name not in _COMBINERS]
# `exact` has the LCR of any combiner of two of these, so they are drawn more often.
_PLAIN_LAWS = ["rayleigh", "rice", "nakagami", "inverse_nakagami", "kappa_mu", "alpha_mu"]
_PLAIN_LAWS += ["weibull", "lognormal", "inverse_gaussian"]
_SPECTRA = ["jakes", "jakes", "jakes", "gaussian", "flat", "bell", "mobile_to_mobile"]


class Dice:
    def __init__(self, *seed: int) -> None:
        self._generator = np.random.default_rng(seed)

    def chance(self, probability: float) -> bool:
        return bool(self._generator.random() < probability)

    def among(self, *values: Any) -> Any:
        return values[self._generator.integers(len(values))]

    def beyond(self, least: float, most: float) -> float:
        """From 0.01 to `most` above `least`, evenly on a log scale."""
        return round(least + math.exp(self._generator.uniform(math.log(0.01), math.log(most))), 3)

    def law(self, model: str) -> Config:
        def clusters(*whole: float) -> float:
            return float(self.among(*whole) if self.chance(0.4) else self.beyond(0.5, 8))

        draws = {
            **{key: self.beyond(0, 1000) for key in ("k", "kappa", "shadow_kappa")},
            **{key: self.among(*_SPECTRA) for key in ("spectrum", "shadow_spectrum")},
            **{key: self.beyond(0.2, 30) for key in ("alpha", "shape")},
            **{key: self.beyond(0, 1) for key in ("eta", "q")},
            "mu": clusters(0.5, 1, 2) if model in ("alpha_mu", "eta_mu") else clusters(1, 1.5, 2),
            "shadow_mu": clusters(1, 2),
            "m": self.beyond(0.25, 5) if model == "kappa_mu_shadowed" else clusters(0.5, 1, 4, 20),
            "los_doppler": self.among(0, 0, 0, -0.4, 1),
            "ms": self.beyond(1, 10),
            "sigma": self.beyond(0, 3),
            "doppler_ratio": self.among(0, 0.003, 0.05, 0.07, 0.3, 1, 2.7, 10),
            "shadowing": self.among("amplitude", "power", *["eltoft"] * (model == "rice_ig")),
        }
        keys = [field.name for field in dataclasses.fields(MODELS[model].process)]
        return {"model": model, **{key: draws[key] for key in keys if key in draws}}

    def composed(self, depth: int = 3) -> Config:
        """Ratios and selections are drawn twice as often: one makes poles, and one hides them."""
        model = self.among(*_COMBINERS, "ratio", "selection")
        count = 2 if model == "ratio" or self.chance(0.85) else self.among(3, 4)
        nests = 0.0 if depth == 1 else 0.45 if model == "selection" else 0.1
        branches = []
        for number in range(count):
            laws = _PLAIN_LAWS if self.chance(0.7) else _LAWS
            branch = self.composed(depth - 1) if self.chance(nests) else self.law(self.among(*laws))
            branch["power_db"] = self.among(0, 0, 0, -3, 6, -10, 20, -20, -40)
            if number:
                branch["doppler_scale"] = self.among(1, 1, 1, 0, 0.01, 0.1, 0.5, 2, 7)
            branches.append(branch)
        return {"model": model, "of": branches}

    def levels_db(self) -> list[float]:
        """A few levels far apart are the harder case: no other level makes the counter look."""
        if self.chance(0.7):
            return [float(level) for level in range(-60, 31, 5)]
        return sorted(map(float, self._generator.choice(np.arange(-60, 31), 4, replace=False)))
