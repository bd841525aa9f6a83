title: The LCRs and AFDs of Trigui et al.
description: >-
  Equations (16), for Nakagami fading of shape m, and (18), for Rice fading, under the paper's light
  and heavy shadowing, at n_c = 10. Levels are relative to each channel's rms.
# The paper's n_c = 10 is ln 2 / doppler_ratio².
channel: {model: nakagami_ig, doppler_ratio: 0.2633}
cases:
  - {label: "m = 1, light", m: 1, log_mean: 0.115, sigma: 0.115}
  - {label: "m = 1, heavy", m: 1, log_mean: -3.9, sigma: 0.8}
  - {label: "Rice, light", model: rice_ig, k: 0.5, log_mean: 0.115, sigma: 0.115}
  - {label: "Rice, heavy", model: rice_ig, k: 0.5, log_mean: -3.9, sigma: 0.8}
  - {label: "m = 3, light", m: 3, log_mean: 0.115, sigma: 0.115}
  - {label: "m = 3, heavy", m: 3, log_mean: -3.9, sigma: 0.8}
levels_db: {start: -30, stop: 10, step: 2}
formulas: [exact, trigui2008, trigui2008_corrected]
plot: {statistics: [lcr, afd]}
seed: 1
