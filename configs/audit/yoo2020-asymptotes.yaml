title: The asymptotes of Yoo et al.
description: >-
  Each is judged only at the levels for which it is claimed, so the shapes are ones that cross
  those levels often. As our copy reads, (16) is √(m/(ms − 1)) times the limit of (14), and (22)
  is far from (18).
channel: {model: f_composite}
cases:
  - {m: 1, ms: 5, formulas: [exact, yoo2020_low_level, yoo2020_low_level_corrected]}
  - {m: 1, ms: 1.2, formulas: [exact, yoo2020_high_level]}
  - {m: 30, ms: 2, formulas: [exact, yoo2020_large_m, yoo2020_large_m_corrected]}
  - {m: 1, ms: 3, formulas: [exact, yoo2020_large_m_corrected]}
levels_db: {start: -30, stop: 24, step: 2}
formulas: [exact]
plot: {statistics: [lcr, afd]}
stop: {periods: 2e6}
tolerance: 0.02
seed: 1
