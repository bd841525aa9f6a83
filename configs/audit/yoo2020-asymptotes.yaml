title: The asymptotes of Yoo et al.
description: >-
  Each is judged only at the levels for which it is claimed. As our copy reads, (16) is
  √(m/(ms − 1)) times the limit of (14), and (22) is far from (18).
channel: {model: f_composite}
cases:
  - m: 1
    ms: 5
    formulas: &both_ends [exact, yoo2020_low_level, yoo2020_low_level_corrected, yoo2020_high_level]
  - {m: 3, ms: 30, formulas: *both_ends}
  - {m: 30, ms: 2, formulas: [exact, yoo2020_large_m, yoo2020_large_m_corrected]}
  - {m: 1, ms: 2, formulas: *both_ends}
levels_db: {start: -60, stop: 60, step: 5}
formulas: [exact]
plot: {statistics: [lcr, afd], lcr_range: [1e-25, 100], afd_range: [1e-5, 1e25]}
seed: 1
