title: The limits of Yoo et al. and of Cotton
description: >-
  Each paper's Figure 2 has its LCR become a classical one as the shadowing vanishes. Here the
  shadowed channel is simulated with a shape of 1000, or with κ = 0. A limit is judged where the
  terms that it drops are under 0.5%.
channel: {model: kappa_mu_shadowed}
cases:
  - {label: "F, m = 1", model: f_composite, m: 1, ms: 1000, formulas: [exact, yoo2020_rayleigh_limit]}
  - {label: "F, m = 3", model: f_composite, m: 3, ms: 1000, formulas: [exact, yoo2020_nakagami_limit]}
  - {label: "κ = 0, µ = 3", kappa: 0, mu: 3, m: 1, formulas: [exact, cotton2015_nakagami_limit]}
  - {label: "κ = 2, µ = 1", kappa: 2, mu: 1, m: 1000, formulas: [exact, cotton2015_rice_limit]}
  - {label: "κ = 0.5, µ = 2", kappa: 0.5, mu: 2, m: 1000, formulas: [exact, cotton2015_kappa_mu_limit]}
levels_db: {start: -30, stop: 10, step: 2}
plot: {statistics: [lcr]}
seed: 1
