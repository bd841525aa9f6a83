title: "Trigui et al., Figure 4: Rice-IG CDF and its truncated series"
description: >-
  The CDF (26) and the truncated series (32) under light shadowing. With the misprints of our copy
  repaired, they coincide, as the paper says; (32) is also drawn as it reads. Assumed: the range
  of levels, β = 1, N_t = 10 and Eltoft's model, whose pdf the paper uses.
channel:
  model: rice_ig
  shadowing: eltoft
  log_mean: 0.115
  sigma: 0.115
  k: 0.5647  # β²θ/2
  power_db: 4.9546  # 2 + 2k
  doppler_ratio: 0.2633
level_axis: absolute
levels_db: {start: -20, stop: 15, step: 1}
formulas: [trigui2008_cdf_corrected, trigui2008_truncated_corrected, trigui2008_truncated]
plot: {statistics: [cdf]}
seed: 1
