title: "Cotton, Figure 1: κ-µ shadowed LCR"
description: >-
  Equations (12) and (13) at κ = 0.5 and µ = 2, as the shadowing's m varies and, at m = 1, as the
  slope correlation ρ does. The exact LCR is added at ρ = 0; the paper defines no process for any
  other ρ, so those curves are theory only. Assumed: the range of levels and the values of m and
  ρ.
channel: {model: kappa_mu_shadowed, kappa: 0.5, mu: 2}
cases:
  - {m: 0.5}
  - {m: 1}
  - {m: 10}
  - {m: 1, slope_correlation: 0.2, formulas: [cotton2015], simulate: false}
  - {m: 1, slope_correlation: 0.6, formulas: [cotton2015], simulate: false}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact, cotton2015]
plot: {statistics: [lcr], lcr_range: [1e-4, 2]}
seed: 1
