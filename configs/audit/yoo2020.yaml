title: For which f does the closed form of Yoo et al. hold?
description: >-
  Equation (14) is exact when the shadowing has the multipath's Doppler frequency, f = 1. Under
  slower shadowing it stays close in deep fades and is too high at high levels.
channel: {model: f_composite, m: 1, ms: 2}
sweep: {doppler_ratio: [0.01, 0.1, 0.5, 1]}
levels_db: {start: -30, stop: 10, step: 2}
formulas: [yoo2020, yoo2020_corrected]
plot: {statistics: [lcr]}
seed: 1
