title: Three ways to combine three Rayleigh branches
description: Levels are relative to the rms of one branch, so that the combiners' gains show.
channel: {of: [rayleigh, rayleigh, rayleigh]}
sweep: {model: [selection, egc, mrc]}
level_axis: absolute
levels_db: {start: -12, stop: 10, step: 1}
stop: {periods: 3e5}
tolerance: 0.02
seed: 1
