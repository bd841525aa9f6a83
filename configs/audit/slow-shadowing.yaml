title: For which f does the slow-shadowing formula hold?
description: >-
  The composite κ-µ paper's approximation (11), at its own shapes. It leaves out the shadowing's
  slope, so it is too low, and first in deep fades.
channel: {model: kappa_mu_composite, kappa: 1.5, mu: 3.1, shadow_kappa: 2.4, shadow_mu: 1.2}
sweep: {doppler_ratio: [0.001, 0.01, 0.1, 0.6]}
levels_db: {start: -30, stop: 10, step: 2}
formulas: [exact, slow_shadowing]
plot: {statistics: [lcr]}
seed: 1
