title: The models without shadowing
description: Whole and fractional shapes, and both spectra.
channel: {model: rayleigh}
cases:
  - {model: rayleigh}
  - {model: rayleigh, spectrum: gaussian}
  - {model: rice, k: 3}
  - {model: nakagami, m: 2}
  - {model: nakagami, m: 0.75}
  - {model: inverse_nakagami, ms: 2.5}
  - {model: inverse_gaussian, sigma: 0.8}
  - {model: kappa_mu, kappa: 1.5, mu: 3.1}
  - {model: kappa_mu, kappa: 2, mu: 0.8}
levels_db: {start: -30, stop: 9, step: 3}
plot: {statistics: [lcr]}
stop: {periods: 6e5}
tolerance: 0.015
seed: 1
