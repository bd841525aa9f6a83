title: Three ways to combine three Rayleigh branches
description: Levels are relative to the rms of one branch, so that the combiners' gains show.
channel: {of: [rayleigh, rayleigh, rayleigh]}
sweep: {model: [selection, egc, mrc]}
level_axis: absolute
levels_db: {start: -30, stop: 14, step: 2}
seed: 1
