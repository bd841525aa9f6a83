title: The limits without shadowing
description: >-
  Where shadowing vanishes, the published formulas meet the classical ones. A shadowing shape of 100
  takes 200 Gaussian processes, so this run is short and its tolerance wide.
channel: {model: kappa_mu_shadowed}
cases:
  - {kappa: 0, mu: 3, m: 1, formulas: [cotton2015, cotton2015_nakagami_limit]}
  - kappa: 0.5
    mu: 1
    m: 100
    formulas: [cotton2015_corrected, cotton2015_rice_limit, cotton2015_kappa_mu_limit]
  - model: f_composite
    m: 1
    ms: 150
    formulas: [yoo2020_rayleigh_limit, yoo2020_nakagami_limit]
levels_db: [-4, -2, 0, 2]
plot: {statistics: [lcr]}
stop: {periods: 6e4}
tolerance: 0.05
seed: 1
