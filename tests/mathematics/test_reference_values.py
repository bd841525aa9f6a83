"""The laws against values from an independent quadrature of Rice's formula."""

import csv
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import analytic

LAWS = {
    "rayleigh": analytic.Rayleigh,
    "rice": analytic.Rice,
    "nakagami": analytic.Nakagami,
    "kappa_mu": analytic.KappaMu,
    "f_composite": analytic.FComposite,
    "kappa_mu_composite": analytic.KappaMuComposite,
    "nakagami_ig": analytic.NakagamiIG,
    "rice_ig": analytic.RiceIG,
    "kappa_mu_shadowed": analytic.KappaMuShadowed,
}


def read_channels():
    channels = defaultdict(list)
    path = Path(__file__).parents[1] / "data" / "reference-values.csv"
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            channels[row["model"], row["parameters"]].append(row)
    return channels


CHANNELS = read_channels()


@pytest.mark.parametrize(("model", "parameters"), CHANNELS)
def test_law_matches_reference_values(model, parameters):
    rows = CHANNELS[model, parameters]
    law = LAWS[model](**json.loads(parameters))
    rho = 10 ** (np.array([float(row["level_db"]) for row in rows]) / 20)
    for statistic in ("lcr", "cdf", "afd"):
        expected = [float(row[statistic]) for row in rows]
        np.testing.assert_allclose(getattr(law, statistic)(rho), expected, rtol=2e-8)
