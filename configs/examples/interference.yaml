title: Signal to interference ratio
description: >-
  The interferer is 10 dB weaker than the signal. With Rayleigh interference (m = 1) the ratio's rms
  is infinite, so levels are the ratio itself in dB.
channel:
  model: ratio
  of:
    - {model: rayleigh}
    - {model: nakagami, power_db: -10}
sweep: {of.2.m: [1, 4]}
level_axis: absolute
levels_db: {start: -15, stop: 30, step: 2.5}
seed: 1
