title: The 15-node quadrature of Trigui et al.
description: >-
  Equation (17) is meant to equal (16), so both are drawn with no simulation. Under light
  shadowing its nodes miss the peak of the integrand.
# The paper's n_c = 10 is ln 2 / doppler_ratio².
channel: {model: nakagami_ig, doppler_ratio: 0.2633}
cases:
  - {label: "light, m = 1", m: 1, log_mean: 0.115, sigma: 0.115}
  - {label: "heavy, m = 1", m: 1, log_mean: -3.9, sigma: 0.8}
  - {label: "heavy, m = 3", m: 3, log_mean: -3.9, sigma: 0.8}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [trigui2008, trigui2008_laguerre]
plot: {statistics: [lcr], lcr_range: [1e-9, 1]}
simulate: false
