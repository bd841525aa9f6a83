title: "Trigui et al., Figure 2: Nakagami-IG AFD"
description: >-
  The CDF (24), corrected, over the LCR (16), with n_c = 10 and Ω = 1. The exact AFD is added.
  Assumed: the cases and levels of Figure 1. The CDF takes the shadowing as a factor of the power,
  and the LCR and the simulation as a factor of the amplitude.
# The paper's n_c = 10 is ln 2 / doppler_ratio².
channel: {model: nakagami_ig, doppler_ratio: 0.2633}
cases:
  - {label: "light, m = 1", m: 1, log_mean: 0.115, sigma: 0.115}
  - {label: "light, m = 3", m: 3, log_mean: 0.115, sigma: 0.115}
  - {label: "heavy, m = 1", m: 1, log_mean: -3.9, sigma: 0.8}
  - {label: "heavy, m = 3", m: 3, log_mean: -3.9, sigma: 0.8}
level_axis: absolute
levels_db: {start: -60, stop: 10, step: 1}
formulas: [exact, trigui2008]
plot: {statistics: [afd], afd_range: [1e-4, 1e3]}
seed: 1
