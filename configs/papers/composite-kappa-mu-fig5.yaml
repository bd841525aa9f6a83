title: "Composite κ-µ, Figure 5: LCR of the SNR of a cascaded channel"
description: >-
  Equation (19) at f = 0.6, with the SNR relative to Es/Nt. Assumed: the range of levels and the
  four sets of shapes. The approximation is close only where the shadowing's shapes are much the
  larger.
channel: {model: kappa_mu_composite, doppler_ratio: 0.6, mean_snr_db: 0}
cases:
  - {kappa: 1, mu: 1, shadow_kappa: 1, shadow_mu: 1}
  - {kappa: 1.5, mu: 3.1, shadow_kappa: 2.4, shadow_mu: 1.2}
  - {kappa: 1, mu: 1, shadow_kappa: 10, shadow_mu: 10}
  - {kappa: 10, mu: 10, shadow_kappa: 10, shadow_mu: 10}
level_axis: snr
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact, slow_shadowing]
plot: {statistics: [lcr], lcr_range: [1e-4, 2]}
seed: 1
