title: When is shadowing slow enough to ignore its motion?
description: >-
  A κ-µ channel under κ-µ shadowing whose Doppler frequency is f times the multipath's.
  The slow-shadowing formula holds while f is small and fails as f grows, first in deep fades.
  Rice's formula, exact, holds throughout.
channel: {model: kappa_mu_composite, kappa: 1.5, mu: 3.1, shadow_kappa: 2.4, shadow_mu: 1.2}
sweep: {doppler_ratio: [0.001, 0.01, 0.1, 0.6]}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact, slow_shadowing]
seed: 1
