title: The asymptotes of Yoo et al.
description: Each must agree at the levels where the terms that it drops are under 0.1%.
channel: {model: f_composite}
cases:
  - m: 3
    ms: 5
    formulas: [exact, yoo2020_low_level, yoo2020_low_level_corrected, yoo2020_large_m_corrected]
    expect: {yoo2020_low_level: {lcr: disagrees, afd: agrees}}
    confirm: {start: -60, stop: -40}
  - {m: 3, ms: 5, formulas: [exact, yoo2020_high_level], confirm: {start: 40, stop: 60}}
  - {m: 20, ms: 2, formulas: [exact, yoo2020_large_m], expect: {yoo2020_large_m: disagrees}}
levels_db: {start: -60, stop: 60, step: 10}
plot: {statistics: [afd]}
stop: {max_periods: 2e5}
confirm: all
seed: 1
