title: κ-µ shadowed fading (Cotton)
description: The LCR is too high under heavy shadowing. The CDF is exact.
channel: {model: kappa_mu_shadowed}
cases:
  - kappa: 0.5
    mu: 2
    m: 1
    formulas: [exact, cotton2015, cotton2015_corrected]
    expect:
      cotton2015: &upper_bound {lcr: disagrees, afd: disagrees, cdf: agrees}
      cotton2015_corrected: *upper_bound
  - {kappa: 0.66, mu: 1.39, m: 0.36, formulas: [exact, cotton2015], expect: {cotton2015: *upper_bound}}
levels_db: {start: -30, stop: 9, step: 3}
plot: {statistics: [lcr]}
stop: {periods: 4e5}
tolerance: 0.015
seed: 1
