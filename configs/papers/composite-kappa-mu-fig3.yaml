title: "Composite κ-µ, Figure 3: exact and approximate LCR at f = 0.01"
description: >-
  The exact LCR and the slow-shadowing approximation under slow shadowing. Assumed: the range of
  levels and the four sets of shapes. The first is that of Figure 1, and the second swaps its
  multipath and shadowing.
channel: {model: kappa_mu_composite, doppler_ratio: 0.01}
cases:
  - {kappa: 1.5, mu: 3.1, shadow_kappa: 2.4, shadow_mu: 1.2}
  - {kappa: 2.4, mu: 1.2, shadow_kappa: 1.5, shadow_mu: 3.1}
  - {kappa: 1, mu: 1, shadow_kappa: 1, shadow_mu: 1}
  - {kappa: 5, mu: 5, shadow_kappa: 1, shadow_mu: 1}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact, slow_shadowing]
plot: {statistics: [lcr]}
seed: 1
