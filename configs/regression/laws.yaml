title: Further laws
description: Whole and fractional shapes, shadowing at several speeds, and a moving line of sight.
channel: {}
cases:
  - {model: alpha_mu, alpha: 1.5, mu: 2}
  - {model: alpha_mu, alpha: 3, mu: 0.8}
  - {model: weibull, shape: 3}
  - {model: eta_mu, eta: 0.3, mu: 1}
  - {model: eta_mu, eta: 4, mu: 0.8}
  - {model: hoyt, q: 0.4}
  - {model: lognormal, sigma: 0.6}
  - {model: suzuki, sigma: 0.5}
  - {model: suzuki, sigma: 0.5, doppler_ratio: 0.2, shadow_spectrum: gaussian}
  - {model: loo, k: 3, sigma: 0.4}
  - {model: loo, k_db: 5, sigma: 0.4, doppler_ratio: 0.3}
  - {model: rice, k: 2, los_doppler: 0.7}
# At −60 dB, weighting takes up to 25 s on a Loo case, and may fall short of its precision.
levels_db: [-40, -30, -20, -12, -6, -3, 0, 3, 6, 10, 15]
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
