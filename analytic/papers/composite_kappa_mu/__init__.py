"""Second-order statistics of composite κ-µ fading."""

from analytic.papers.composite_kappa_mu.integrals import slow_shadowing_afd, slow_shadowing_lcr

__all__ = ["slow_shadowing_afd", "slow_shadowing_lcr"]
