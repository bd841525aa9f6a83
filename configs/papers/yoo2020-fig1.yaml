title: "Yoo et al., Figure 1: F composite LCR and AFD"
description: >-
  Equations (14) and (18) for the paper's m and ms, with the asymptotes for m = 1, ms = 2.
  Assumed: the range of levels, and shadowing with the multipath's Doppler frequency, as the
  derivation has it. The asymptotes are judged only below −26 dB and above +26 dB. The upper one
  is thus out of this figure's range; audit/yoo2020-asymptotes judges it.
channel: {model: f_composite}
cases:
  - {m: 1, ms: 2, formulas: [yoo2020, yoo2020_low_level, yoo2020_high_level]}
  - {m: 3, ms: 2}
  - {m: 30, ms: 2}
  - {m: 1, ms: 30}
  - {m: 3, ms: 30}
  - {m: 30, ms: 30}
levels_db: {start: -30, stop: 20, step: 1}
formulas: [yoo2020]
plot: {statistics: [lcr, afd], lcr_range: [1e-4, 3], afd_range: [1e-2, 1e3]}
seed: 1
