title: The limits without shadowing
description: >-
  Where shadowing vanishes, the published formulas meet the classical ones. With a finite shadowing
  shape they part at high levels, so they must agree up to the rms, where they differ by under 0.15%.
channel: {model: kappa_mu_shadowed}
cases:
  - {kappa: 0, mu: 3, m: 1, formulas: [cotton2015, cotton2015_nakagami_limit]}
  - kappa: 0.5
    mu: 1
    m: 300
    formulas: [cotton2015_corrected, cotton2015_rice_limit, cotton2015_kappa_mu_limit]
    confirm: {start: -60, stop: 0}
  - model: f_composite
    m: 1
    ms: 500
    formulas: [yoo2020_rayleigh_limit, yoo2020_nakagami_limit]
    confirm: {start: -60, stop: 0}
levels_db: [-60, -40, -30, -20, -12, -6, -3, 0, 3, 6, 10, 15]
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
