title: "Cotton, Figure 2: the Nakagami, Rice and κ-µ limits"
description: >-
  Equation (13) where it reduces to a known LCR, drawn over those three channels, which are
  simulated. Assumed: the range of levels, the shapes, and m = 10,000 for m = ∞. The paper writes
  the Nakagami case as κ = m = 0; it needs κ = 0 with m above 0.
channel: {model: kappa_mu_shadowed}
cases:
  - {model: nakagami, m: 3, label: "Nakagami, m = 3"}
  - {model: rice, k: 2, label: "Rice, K = 2"}
  - {model: kappa_mu, kappa: 0.5, mu: 2, label: "κ-µ, κ = 0.5, µ = 2"}
  - {label: κ = 0, kappa: 0, mu: 3, m: 1, formulas: [cotton2015], simulate: false}
  - {label: "µ = 1, m → ∞", kappa: 2, mu: 1, m: 10000, formulas: [cotton2015], simulate: false}
  - {label: m → ∞, kappa: 0.5, mu: 2, m: 10000, formulas: [cotton2015], simulate: false}
levels_db: {start: -30, stop: 10, step: 1}
formulas: [exact]
plot: {statistics: [lcr], lcr_range: [1e-4, 2]}
seed: 1
