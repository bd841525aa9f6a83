title: "Composite κ-µ, Figure 2: exact and approximate AFD as f varies"
description: >-
  The exact AFD and the slow-shadowing approximation at the paper's shapes: κ = 1.5 and µ = 3.1
  for the multipath, 2.4 and 1.2 for the shadowing. Assumed: the range of levels and the values of
  f.
channel: {model: kappa_mu_composite, kappa: 1.5, mu: 3.1, shadow_kappa: 2.4, shadow_mu: 1.2}
sweep: {doppler_ratio: [0.01, 0.1, 0.6, 1]}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact, slow_shadowing]
plot: {statistics: [afd]}
seed: 1
