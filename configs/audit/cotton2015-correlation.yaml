title: Cotton's LCR with correlated slopes
description: >-
  At the D2D shapes of Table I, a positive slope correlation ρ lowers (12), where the paper's own
  (9) implies that it raises the LCR. No process with such a correlation is defined, so this is
  theory only.
channel: {model: kappa_mu_shadowed, kappa: 1.39, mu: 1.78, m: 0.55}
sweep: {slope_correlation: [0, 0.29, 0.6]}
levels_db: {start: -20, stop: 10, step: 1}
formulas: [cotton2015_corrected, cotton2015]
plot: {statistics: [lcr]}
simulate: false
