title: Cotton's κ-µ shadowed LCR
description: >-
  Equation (13) at the shapes of the paper's Figure 1 and Table I. It adds the whole slope of the
  dominant part to the envelope's, which makes it an upper bound, tight at high levels.
channel: {model: kappa_mu_shadowed}
cases:
  - {label: Figure 1, kappa: 0.5, mu: 2, m: 1}
  - {label: D2D, kappa: 1.39, mu: 1.78, m: 0.55}
  - {label: on-body, kappa: 0.66, mu: 1.39, m: 0.36}
levels_db: {start: -30, stop: 10, step: 2}
formulas: [exact, cotton2015]
plot: {statistics: [lcr]}
seed: 1
