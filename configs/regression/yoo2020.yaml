title: F composite fading (Yoo et al.)
description: The closed forms hold at f = 1 only; the CDF and the corrected forms hold at any f.
channel: {model: f_composite, m: 1.5, ms: 3}
cases:
  - {doppler_ratio: 1}
  - {doppler_ratio: 0.2, expect: {yoo2020: {lcr: disagrees, afd: disagrees, cdf: agrees}}}
levels_db: {start: -30, stop: 9, step: 3}
formulas: [exact, yoo2020, yoo2020_corrected]
plot: {statistics: [lcr]}
stop: {periods: 7e5}
tolerance: 0.015
seed: 1
