title: The CDFs of Trigui et al.
description: >-
  Equations (24), (26) and (32) under light shadowing, as our copy reads and corrected. Each is
  run on the model that it describes.
channel: {model: nakagami_ig, log_mean: 0.115, sigma: 0.115, doppler_ratio: 0.2633}
cases:
  - {label: "Nakagami, m = 1", m: 1, shadowing: power}
  - {label: "Nakagami, m = 3", m: 3, shadowing: power}
  - {label: "Eltoft, β = 1", model: rice_ig, k: 0.5647, shadowing: eltoft}
levels_db: {start: -30, stop: 10, step: 2}
formulas:
  - trigui2008_cdf_corrected
  - trigui2008
  - trigui2008_truncated
  - trigui2008_truncated_corrected
plot: {statistics: [cdf]}
seed: 1
