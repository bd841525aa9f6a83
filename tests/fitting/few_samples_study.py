"""How often the intervals cover the truth when the distribution is fitted alone. Too slow to test.

python tests/fitting/few_samples_study.py [KIND ...]
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
from plain_traces import draws, envelope

import experiments

CHANNELS = [("rice", "k", 8), ("rice", "k", 1), ("nakagami", "m", 2)]
SEEDS = 60
SIZES = (10, 50, 300, 1000)


def correlated(per_period):
    def make(model, parameters, *, samples, seed):
        # A stretch of a longer trace, since the whole of one is periodic.
        whole = envelope(model, parameters, samples=2**14, per_period=per_period, seed=seed)
        return whole[:samples]

    return make


def whole_db(model, parameters, *, samples, seed):
    offset = seed * 0.618 % 1
    levels = 20 * np.log10(draws(model, parameters, samples=samples, seed=seed))
    return 10 ** ((np.round(levels + offset) - offset) / 20)


KINDS = {
    "independent": draws,
    "whole_db": whole_db,
    **{f"{count}_per_period": correlated(count) for count in (3, 10, 30)},
}


def study(kind, samples, path):
    shapes, scales, rejected = [], [], []
    for model, key, truth in CHANNELS:
        fits = []
        for seed in range(1, SEEDS + 1):
            np.save(path, KINDS[kind](model, {key: truth}, samples=samples, seed=seed))
            fits.append(experiments.fit(path, model, unit="amplitude").best)
        shapes += [covers(fit.intervals[key], truth) for fit in fits]
        scales += [covers(fit.intervals["rms_db"], 0) for fit in fits]
        rejected += [fit.verdict == "disagrees" for fit in fits]
    print(
        f"{kind:<14} {samples:>5}  covered: shape {np.mean(shapes):.1%}, "
        f"rms {np.mean(scales):.1%}; rejected {sum(rejected)} of {len(rejected)}",
        flush=True,
    )


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        for kind in sys.argv[1:] or KINDS:
            for samples in SIZES:
                study(kind, samples, Path(folder, "trace.npy"))
