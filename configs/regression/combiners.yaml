title: Composed channels
description: Each combiner, with unequal powers and Doppler frequencies, and one within another.
channel: {}
cases:
  - {label: double Rayleigh, model: product, of: [rayleigh, rayleigh]}
  - label: Rice × slower Nakagami
    model: product
    of: [{model: rice, k: 2}, {model: nakagami, m: 1.5, doppler_scale: 0.4, power_db: 3}]
  - label: Rayleigh / Nakagami
    model: ratio
    of: [rayleigh, {model: nakagami, m: 3, doppler_scale: 0.5, power_db: -6}]
  - {label: selection of 3 Rayleigh, model: selection, of: [rayleigh, rayleigh, rayleigh]}
  - label: selection of Nakagami and faster Rice
    model: selection
    of: [{model: nakagami, m: 2}, {model: rice, k: 1, doppler_scale: 1.5, power_db: -2}]
  - {label: MRC of 3 Rayleigh, model: mrc, of: [rayleigh, rayleigh, rayleigh]}
  - {label: MRC of 2 Nakagami, model: mrc, of: [&branch {model: nakagami, m: 0.8}, *branch]}
  - {label: EGC of 2 Rayleigh, model: egc, of: [rayleigh, rayleigh]}
  - label: selection of a cascade and a direct link
    model: selection
    of: [{model: product, of: [rayleigh, rayleigh]}, {model: rayleigh, power_db: -3}]
levels_db: [-60, -40, -30, -20, -12, -6, -3, 0, 3, 6, 10, 15]
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
