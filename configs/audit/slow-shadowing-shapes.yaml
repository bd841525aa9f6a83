title: For which shapes does the slow-shadowing formula hold?
description: >-
  The composite κ-µ paper finds f = 0.01 enough for any shapes, and f = 0.6 for large ones. What
  matters is how the shadowing's shapes compare with the multipath's.
channel: {model: kappa_mu_composite, doppler_ratio: 0.6}
cases:
  - {kappa: 5, mu: 5, shadow_kappa: 1, shadow_mu: 1, doppler_ratio: 0.01}
  - {kappa: 1, mu: 1, shadow_kappa: 10, shadow_mu: 10}
  - {kappa: 10, mu: 10, shadow_kappa: 10, shadow_mu: 10}
  - {kappa: 10, mu: 10, shadow_kappa: 1, shadow_mu: 1}
  - {kappa: 2.4, mu: 1.2, shadow_kappa: 1.5, shadow_mu: 3.1}
levels_db: {start: -30, stop: 10, step: 2}
formulas: [exact, slow_shadowing]
plot: {statistics: [lcr], lcr_range: [1e-5, 2]}
seed: 1
