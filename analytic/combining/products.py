"""Products and ratios of envelopes."""

from dataclasses import dataclass

from analytic.combining.base import Output, PairwiseCombiner
from analytic.envelopes.pairs import Over, Times
from analytic.parameters import ParameterError


@dataclass(frozen=True, kw_only=True)
class Product(PairwiseCombiner):
    """R = R₁R₂…, as in cascaded and relayed links.

    For two branches whose slopes are Gaussian with deviations s₁(x) and s₂(y),
    N(r) = (1/√(2π)) ∫ p₁(x) p₂(y) √(s₁² + x² s₂²/y²) dy, at x = r/y. Other products have a pdf
    and a CDF only.

    >>> from analytic import Rayleigh
    >>> print(Product(of=[Rayleigh(), Rayleigh()]).lcr(1).round(4))
    0.8887
    """

    @property
    def _output(self) -> Output:
        return Times(*(part.operand for part in self._operands))

    def _log_combined_moment(self, order: int) -> float:
        return sum(part.log_moment(order) for part in self._inputs)


@dataclass(frozen=True, kw_only=True)
class Ratio(PairwiseCombiner):
    """R = R₁/R₂, as of a signal to its interference.

    For branches whose slopes are Gaussian with deviations s₁(x) and s₂(y),
    N(r) = (1/√(2π)) ∫ p₁(x) p₂(y) √(s₁² + r² s₂²) dy, at x = ry. Other ratios have a pdf and a
    CDF only. If R₂ fades as deeply as Rayleigh does, the rms is infinite and `rho` is R itself.

    >>> from analytic import Rayleigh
    >>> print(Ratio(of=[Rayleigh(), Rayleigh()]).lcr(1).round(4))
    1.1107
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.of) != 2:
            raise ParameterError("of", "must have exactly two branches", len(self.of))

    @property
    def _output(self) -> Output:
        return Over(*(part.operand for part in self._operands))

    def _log_combined_moment(self, order: int) -> float:
        signal, interference = self._inputs
        return signal.log_moment(order) + interference.log_moment(-order)
