title: A relayed link as its second hop speeds up
channel:
  model: product
  of:
    - {model: rice, k: 3}
    - {model: nakagami, m: 2}
sweep: {of.2.doppler_scale: [0.2, 1, 3]}
levels_db: {start: -30, stop: 10, step: 2}
seed: 1
