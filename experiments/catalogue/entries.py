"""What the catalogue records about a model and about a formula."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic import Law
from analytic.laws.nepers import taken_as_meant
from experiments.errors import InputError
from experiments.experiment import Statistic
from experiments.text import fold
from fadesim import Channel
from fadesim.channels.system import Output

Levels = NDArray[np.float64]
Function = Callable[[Levels, Any], NDArray[np.float64]]
"""A statistic at the levels rho, given the model's law, which carries the parameters."""

BRANCH_DEFAULTS = {"power_db": 0.0, "doppler_scale": 1.0}
"""What a branch takes beside the parameters of its model."""
SPECTRUM_KEYS = ("spectrum", "shadow_spectrum")
_KEPT_KEYS = ("model", *BRANCH_DEFAULTS)
CONFIG_KEYS = (
    *("name", "title", "description", "channel", "sweep", "cases", "levels_db", "level_axis", "of"),
    *("formulas", "simulate", "stop", "tolerance", "seed", "expect", "confirm", "plot", "label"),
    "method",
)
"""A user's field of one of these names is left as it is. One named `levels` can still be set."""


@dataclass(frozen=True, kw_only=True)
class Formula:
    """Closed forms under one `name`, with a `summary` for reports.

    `statistics` and `pdf` are functions of rho and the law. LCR is per Doppler frequency and AFD
    in Doppler periods.
    """

    name: str
    summary: str
    statistics: Mapping[Statistic, Function]
    pdf: Function | None = None
    claim: str | None = None
    """For an asymptote or approximation: where it is meant to hold, in words."""
    holds: Callable[[Levels, Any], NDArray[np.bool_]] | None = None
    """The levels at which the formula is judged; all of them when None."""


EXACT = Formula(
    name="exact",
    summary="Rice's formula for the process that is simulated",
    statistics={
        "lcr": lambda rho, law: law.lcr(rho),
        "afd": lambda rho, law: law.afd(rho),
        "cdf": lambda rho, law: law.cdf(rho),
    },
    pdf=lambda rho, law: law.pdf(rho),
)


@dataclass(frozen=True)
class Model:
    """A `name` for configs, joined to a `process` and, if there is one, its `law`.

    Both classes take the same keys. `summary` is shown by `fadesim list`, and `published` holds
    the formulas that can be judged beside the law's. A model that `is_system` has no `exact`.
    """

    name: str
    process: type[Channel]
    law: type[Law] | None = None
    summary: str = ""
    published: tuple[Formula, ...] = field(default=())
    is_system: bool = field(default=False, kw_only=True)

    @property
    def formulas(self) -> dict[str, Formula]:
        exact = () if self.is_system else (EXACT,)
        return {each.name: each for each in (*exact, *self.published)}

    def output(self, parameters: Mapping[str, Any]) -> Output | None:
        """What a system with these keys gives."""
        return None

    @property
    def fields(self) -> Mapping[str, Any]:
        """The defaults of those that a config may set."""
        return parameters_of(self.process)

    @property
    def fixed(self) -> Mapping[str, Any]:
        """The other fields, as data that tells one such model from another."""
        return {}

    @cached_property
    def names(self) -> dict[str, str]:
        """The field of each key. A config ignores letter case, and keeps a few keys to itself."""
        if self.is_system:
            return {name: name for name in self.fields}
        kept = _KEPT_KEYS if self.law else (*_KEPT_KEYS, *CONFIG_KEYS)
        folded = [fold(name) for name in self.fields]
        pairs = zip(folded, self.fields, strict=True)
        return {x: y for x, y in pairs if x not in kept and (x == y or folded.count(x) == 1)}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """By key: MISSING if it is required, None if it may be left out."""
        return {key: self.fields[name] for key, name in self.names.items()}

    def arguments(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return {self.names.get(key, key): value for key, value in parameters.items()}

    def build(self, parameters: Mapping[str, Any]) -> Channel:
        return self.process(**self.arguments(parameters))

    def law_with(self, parameters: Mapping[str, Any]) -> Law:
        if self.law is None:
            raise InputError(f"{self.name} has no law; it can only be simulated")
        # A config warns of the user's own sigma, and a fit tries many.
        with taken_as_meant():
            return self.law(**self.arguments(parameters))


@cache
def parameters_of(kind: type) -> dict[str, Any]:
    """The defaults of a process or a spectrum: MISSING if required, None if it may be left out."""
    own = fields(kind) if is_dataclass(kind) else ()
    return {each.name: each.default for each in own if each.init}


def by_name(function: Callable[..., NDArray[np.float64]]) -> Function:
    """Call `function(rho, **parameters)` with those parameters of the law that it names."""
    names = list(inspect.signature(function).parameters)[1:]

    def of_law(rho: Levels, law: Any) -> NDArray[np.float64]:
        with taken_as_meant():
            return function(rho, **{x: getattr(law, x) for x in names if hasattr(law, x)})

    return of_law
