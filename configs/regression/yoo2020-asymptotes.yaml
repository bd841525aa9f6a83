title: The asymptotes of Yoo et al.
description: >-
  The shapes are ones that often cross the levels for which each is claimed. Crossings are still
  scarcer there, so the tolerance is wider.
channel: {model: f_composite}
cases:
  - m: 1
    ms: 5
    formulas: [yoo2020_low_level, yoo2020_low_level_corrected, yoo2020_large_m_corrected]
    expect: {yoo2020_low_level: {lcr: disagrees, afd: agrees}}
  - {m: 1, ms: 1.2, formulas: [yoo2020_high_level]}
  - {m: 20, ms: 2, formulas: [yoo2020_large_m], expect: {yoo2020_large_m: disagrees}}
levels_db: [-30, -26, -24, -10, 0, 17, 20]
plot: {statistics: [afd]}
stop: {periods: 6e5}
tolerance: 0.06
seed: 1
