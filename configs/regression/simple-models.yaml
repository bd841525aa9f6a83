title: The models without shadowing
description: Whole and fractional shapes, and both spectra.
channel: {model: rayleigh}
cases:
  - {model: rayleigh}
  - {model: rayleigh, spectrum: gaussian}
  - {model: rice, k: 3}
  - {model: nakagami, m: 2}
  - {model: nakagami, m: 0.75}
  # From −30 dB down, its LCR is too small for a float.
  - {model: inverse_nakagami, ms: 2.5, confirm: {start: -20, stop: 15}}
  - {model: inverse_gaussian, sigma: 0.8}
  - {model: kappa_mu, kappa: 1.5, mu: 3.1}
  - {model: kappa_mu, kappa: 2, mu: 0.8}
levels_db: [-60, -40, -30, -20, -12, -6, -3, 0, 3, 6, 10, 15]
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
