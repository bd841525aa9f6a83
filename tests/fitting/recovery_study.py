"""How well `fit` recovers known channels, over many seeds. Too slow to be a test.

python tests/fitting/recovery_study.py [MODEL ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from plain_traces import envelope

import experiments

SAMPLES, PER_PERIOD, DOPPLER_HZ = 10**6, 100, 10
CASES = [
    ("nakagami", {"m": 2}, 40),
    ("rice", {"k": 4}, 40),
    ("f_composite", {"m": 1.5, "ms": 3}, 20),
    ("kappa_mu", {"kappa": 2, "mu": 1.5}, 40),
    ("kappa_mu_shadowed", {"kappa": 3, "mu": 2, "m": 1.5}, 10),
    ("kappa_mu_shadowed", {"kappa": 0.5, "mu": 2, "m": 1}, 10),
    ("kappa_mu_composite", {"kappa": 1.5, "mu": 3, "shadow_kappa": 2.4, "shadow_mu": 1}, 10),
]


def study(model, parameters, seeds, path):
    fits = []
    for seed in range(1, seeds + 1):
        np.save(
            path, envelope(model, parameters, samples=SAMPLES, per_period=PER_PERIOD, seed=seed)
        )
        rate = PER_PERIOD * DOPPLER_HZ
        fits.append(experiments.fit(path, model, unit="amplitude", sample_rate=rate).best)
    print(f"{model}: agrees in {sum(fit.verdict == 'agrees' for fit in fits)} of {seeds}")
    for key, truth in (parameters | {"doppler_hz": DOPPLER_HZ}).items():
        found = np.array([{**fit.parameters, "doppler_hz": fit.doppler_hz}[key] for fit in fits])
        low, high = np.transpose([fit.intervals[key] for fit in fits])
        print(
            f"  {key} = {truth}: covered {np.sum((low <= truth) & (truth <= high))} times, "
            f"worst error {np.abs(found / truth - 1).max():.1%}, "
            f"median interval {np.median(low):.3g} to {np.median(high):.3g}",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            if case[0] in sys.argv[1:] or len(sys.argv) == 1:
                study(*case, Path(folder, "trace.npy"))
