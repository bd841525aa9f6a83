"""Published formulas, one subpackage a paper.

A function is its equation as our text of the paper has it, even where that is wrong; a repaired
form stands beside it with the suffix `_corrected`. The texts are extractions, so some faults may
not be the authors'. Where an equation cannot be evaluated as it reads, its docstring says how it
was read.

Keyword parameters are named as the fields of the matching law. Levels `rho` are relative to the
rms envelope, the LCR is per multipath Doppler frequency, the AFD is in Doppler periods, and a
slope is in rms envelopes per Doppler period.
"""

from analytic.papers import composite_kappa_mu, cotton2015, trigui2008, yoo2020

__all__ = ["composite_kappa_mu", "cotton2015", "trigui2008", "yoo2020"]
