title: "Cotton, Figure 4: LCR of the two measured channels"
description: >-
  Equation (12) at the fitted parameters of Table I, normalised by the Doppler frequency, which is
  2.40 Hz for the device-to-device (D2D) channel and 4.68 Hz on the body. We do not have the
  measurements. The same shapes are added at ρ = 0, where they can be simulated; the on-body
  points fall on the curve for ρ = 0.05 by coincidence. Assumed: the range of levels, and that
  they are relative to the rms of the data, so that the fitted rms shifts each curve.
channel: {model: kappa_mu_shadowed}
# power_db is the fitted rms: 1.14 and 1.03.
cases:
  - &d2d {label: "D2D, ρ = 0", kappa: 1.39, mu: 1.78, m: 0.55, power_db: 1.1381}
  - &body {label: "on-body, ρ = 0", kappa: 0.66, mu: 1.39, m: 0.36, power_db: 0.2567}
  - {<<: *d2d, label: "D2D, ρ = 0.29", slope_correlation: 0.29, simulate: false}
  - {<<: *body, label: "on-body, ρ = 0.05", slope_correlation: 0.05, simulate: false}
level_axis: absolute
levels_db: {start: -30, stop: 10, step: 1}
formulas: [cotton2015]
plot: {statistics: [lcr]}
seed: 1
