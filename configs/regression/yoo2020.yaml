title: F composite fading (Yoo et al.)
description: The closed forms hold at f = 1 only; the CDF and the corrected forms hold at any f.
channel: {model: f_composite, m: 1.5, ms: 3}
cases:
  - {doppler_ratio: 1}
  - {doppler_ratio: 0.2, expect: {yoo2020: {lcr: disagrees, afd: disagrees, cdf: agrees}}}
levels_db: [-60, -40, -30, -20, -12, -6, -3, 0, 3, 6, 10, 20, 30]
formulas: [exact, yoo2020, yoo2020_corrected]
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
