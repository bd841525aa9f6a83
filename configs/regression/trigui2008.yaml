title: Inverse Gaussian shadowing (Trigui et al.)
description: >-
  The published LCRs and AFDs fail. The corrected ones hold under light shadowing, and each
  corrected CDF holds for the one model that it describes.
channel: {model: nakagami_ig, log_mean: 0.115, sigma: 0.115, doppler_ratio: 0.2633}
cases:
  - {m: 1}
  - {model: rice_ig, k: 0.5}
  - m: 2
    sigma: 0.8
    formulas: [exact, trigui2008_cdf_corrected]
    expect: {trigui2008_cdf_corrected: disagrees}
  - {m: 2, sigma: 0.8, shadowing: power, formulas: [exact, trigui2008_cdf_corrected]}
  - model: rice_ig
    k: 2
    sigma: 0.8
    shadowing: power
    formulas: [exact, trigui2008_cdf_corrected]
    expect: {trigui2008_cdf_corrected: disagrees}
  - model: rice_ig
    k: 0.5
    sigma: 0.8
    shadowing: eltoft
    formulas: [exact, trigui2008_cdf_corrected, trigui2008_truncated, trigui2008_truncated_corrected]
    confirm: {start: -40, stop: 10}  # where ten terms are enough
# At −60 dB, weighting gives the last case only 1%, after 20 s.
levels_db: [-40, -30, -20, -12, -6, -3, 0, 3, 6, 10, 15]
formulas: [exact, trigui2008, trigui2008_laguerre, trigui2008_corrected]
expect:
  trigui2008: {lcr: disagrees, afd: disagrees, cdf: disagrees}
  trigui2008_laguerre: disagrees
  trigui2008_truncated: disagrees
plot: {statistics: [lcr]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
