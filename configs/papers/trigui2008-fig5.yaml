title: "Trigui et al., Figure 5: Rice-IG AFD as the shadowing spreads"
description: >-
  The CDF (32), corrected and summed in full, over the LCR (18), with n_c = 10, Ω = 1 and β = 1.
  The exact AFD is added. Assumed: the range of levels, the three spreads σ, a log mean of 0, and
  shadowing of the amplitude, as in (18).
# The paper's n_c = 10 is ln 2 / doppler_ratio².
# k is β²/2. The paper's Rice process has the power 2 + β², which power_db restores.
channel: {model: rice_ig, k: 0.5, power_db: 4.7712, log_mean: 0, doppler_ratio: 0.2633}
sweep: {sigma: [0.115, 0.4, 0.8]}
level_axis: absolute
levels_db: {start: -30, stop: 15, step: 1}
formulas: [exact, trigui2008]
plot: {statistics: [afd], afd_range: [1e-3, 1e3]}
seed: 1
