"""What the catalogue records about a model and about a formula."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic import Law
from experiments.experiment import Statistic
from fadesim import Channel

Levels = NDArray[np.float64]
Function = Callable[[Levels, Any], NDArray[np.float64]]
"""A statistic at the levels rho, given the model's law, which carries the parameters."""


@dataclass(frozen=True, kw_only=True)
class Formula:
    """A named set of closed forms. LCR is per Doppler frequency and AFD in Doppler periods."""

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
    """A name joined to a process, a law and the published formulas. Both take the same keys."""

    name: str
    process: type[Channel]
    law: type[Law]
    summary: str
    published: tuple[Formula, ...] = field(default=())

    @property
    def formulas(self) -> dict[str, Formula]:
        return {formula.name: formula for formula in (EXACT, *self.published)}


@cache
def parameters_of(kind: type) -> dict[str, Any]:
    """The defaults of a process or a spectrum: MISSING if required, None if it may be left out."""
    own = fields(kind) if is_dataclass(kind) else ()
    return {each.name: each.default for each in own if each.init}


def by_name(function: Callable[..., NDArray[np.float64]]) -> Function:
    """Call `function(rho, **parameters)` with those parameters of the law that it names."""
    names = list(inspect.signature(function).parameters)[1:]
    return lambda rho, law: function(
        rho, **{name: getattr(law, name) for name in names if hasattr(law, name)}
    )
