title: Composite κ-µ fading
description: Every form of the slow-shadowing approximation holds at f = 0.001 and fails at f = 0.6.
channel: {model: kappa_mu_composite, kappa: 1.5, mu: 3.1, shadow_kappa: 2.4, shadow_mu: 1.2}
cases:
  - {doppler_ratio: 0.001}
  - doppler_ratio: 0.6
    expect:
      slow_shadowing: {lcr: disagrees, afd: disagrees}
      slow_shadowing_series: disagrees
      slow_shadowing_fox_h: disagrees
      slow_shadowing_bessel: disagrees
levels_db: {start: -32, stop: 8, step: 4}
formulas:
  - exact
  - slow_shadowing
  - slow_shadowing_series
  - slow_shadowing_fox_h
  - slow_shadowing_bessel
  - cdf_series
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
