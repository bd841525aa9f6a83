title: "Yoo et al., Figure 2: the Nakagami and Rayleigh limits"
description: >-
  Without shadowing, (14) and (18) become the Rayleigh and Nakagami formulas. They are drawn over
  those two channels, which are simulated. Assumed: the range of levels, m = 3 for Nakagami, and
  ms = 10,000 for the paper's "large value".
channel: {model: f_composite, ms: 10000}
cases:
  - {model: rayleigh, label: Rayleigh}
  - {model: nakagami, m: 3, label: "Nakagami, m = 3"}
  - {label: "F, m = 1", m: 1, formulas: [yoo2020], simulate: false}
  - {label: "F, m = 3", m: 3, formulas: [yoo2020], simulate: false}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact]
plot: {statistics: [lcr, afd], lcr_range: [1e-4, 2], afd_range: [3e-3, 1e3]}
seed: 1
