title: "Trigui et al., Figure 1: Nakagami-IG LCR"
description: >-
  Equation (16) and its 15-node quadrature (17), under the paper's light and heavy shadowing, with
  n_c = 10 and Ω = 1. The exact LCR is added. Assumed: the range of levels, m = 1 and 3, and
  shadowing of the amplitude, as in (16). Under light shadowing (17) lies below the frame.
# The paper's n_c = 10 is ln 2 / doppler_ratio².
channel: {model: nakagami_ig, doppler_ratio: 0.2633}
cases:
  - {label: "light, m = 1", m: 1, log_mean: 0.115, sigma: 0.115}
  - {label: "light, m = 3", m: 3, log_mean: 0.115, sigma: 0.115}
  - {label: "heavy, m = 1", m: 1, log_mean: -3.9, sigma: 0.8}
  - {label: "heavy, m = 3", m: 3, log_mean: -3.9, sigma: 0.8}
level_axis: absolute
levels_db: {start: -60, stop: 10, step: 1}
formulas: [exact, trigui2008, trigui2008_laguerre]
plot: {statistics: [lcr], lcr_range: [1e-4, 2]}
seed: 1
