title: Poles, corners and cusps
description: >-
  Paths that a polynomial cannot follow, from far below to far above their usual levels. A crossing
  that is counted where none is expected makes exact disagree.
channel: {}
cases:
  - {label: Rayleigh / one-sided Gaussian, model: ratio, of: [rayleigh, {model: nakagami, m: 0.5}]}
  - {label: Nakagami / Rayleigh, model: ratio, of: [{model: nakagami, m: 4}, rayleigh]}
  - {label: F composite with ms = 1.05, model: f_composite, m: 5, ms: 1.05}
  - label: poles under a stronger branch
    model: selection
    of: [rayleigh, {model: ratio, of: [rayleigh, rayleigh], power_db: -20}]
  - {label: Weibull with shape 10, model: weibull, shape: 10}
  - {label: EGC of 2 one-sided Gaussians, model: egc, of: [&one {model: nakagami, m: 0.5}, *one]}
level_axis: absolute
levels_db: {start: -60, stop: 30, step: 10}
plot: {statistics: [lcr]}
stop: {periods: 1e5}
tolerance: 0.025
confirm: {start: 0, stop: 0}
seed: 1
