title: "Trigui et al., Figure 3: Rice-IG LCR"
description: >-
  Equation (18) under the paper's light and heavy shadowing, with n_c = 10 and Ω = 1. The exact
  LCR is added. Assumed: the range of levels, β = 0 and 2, and shadowing of the amplitude, as in
  (18).
# The paper's n_c = 10 is ln 2 / doppler_ratio².
channel: {model: rice_ig, doppler_ratio: 0.2633}
# k is β²/2. The paper's Rice process has the power 2 + β², which power_db restores.
cases:
  - {label: "light, β = 0", k: 0, power_db: 3.0103, log_mean: 0.115, sigma: 0.115}
  - {label: "light, β = 2", k: 2, power_db: 7.7815, log_mean: 0.115, sigma: 0.115}
  - {label: "heavy, β = 0", k: 0, power_db: 3.0103, log_mean: -3.9, sigma: 0.8}
  - {label: "heavy, β = 2", k: 2, power_db: 7.7815, log_mean: -3.9, sigma: 0.8}
level_axis: absolute
levels_db: {start: -60, stop: 20, step: 1}
formulas: [exact, trigui2008]
plot: {statistics: [lcr], lcr_range: [1e-4, 2]}
seed: 1
