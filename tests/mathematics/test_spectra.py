"""The moments of each spectrum, and where an asymmetric one is allowed."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import analytic
from analytic.spectra import moments_of

ONE_SIDED = "asymmetric_jakes"


class Given(analytic.Spectrum):
    def __init__(self, function, *support):
        self.function, self.support = function, support

    def density(self, f):
        return self.function(f)


def jakes(f):
    return 1 / np.sqrt(1 - f**2)


def lobes(f):
    return stats.norm.pdf(f, -0.8, 0.05) + 0.1 * stats.norm.pdf(f, 0.4, 0.1)


TWO_LOBES = {
    "name": "bi_gaussian",
    "standard_deviations": [0.05, 0.1],
    "center_frequencies": [-0.8, 0.4],
    "power_gains": [1, 0.1],
}
DENSITIES = [
    ("jakes", jakes, [-1, 1], True),
    ("gaussian", lambda f: 2 ** -(f**2), [-9, 9], True),
    ("flat", lambda f: 1, [-1, 1], True),
    ("rounded", lambda f: 1 - 1.72 * f**2 + 0.785 * f**4, [-1, 1], True),
    ({"name": "rounded", "polynomial": [1, -1, 0]}, lambda f: 1 - f**2, [-1, 1], True),
    ("bell", lambda f: 1 / (1 + 9 * f**2), [-1, 1], True),
    ({"name": "bell", "coefficient": 9e-6}, lambda f: 1 / (1 + 9e-6 * f**2), [-1, 1], True),
    (ONE_SIDED, jakes, [0, 1], False),
    ({"name": ONE_SIDED, "frequency_interval": [-1, 0.3]}, jakes, [-1, 0.3], False),
    ({"name": ONE_SIDED, "frequency_interval": [-0.5, 0.5]}, jakes, [-0.5, 0.5], True),
    ("restricted_jakes", jakes, [-1, 1], True),
    (
        {"name": "restricted_jakes", "frequency_interval": [0.3, 0.8]},
        lambda f: jakes(f) * (abs(f) > 0.3),
        [-0.8, -0.3, 0.3, 0.8],
        True,
    ),
    ("bi_gaussian", lambda f: np.exp(-(f**2)), [-7, 7], True),
    (
        {"name": "bi_gaussian", "center_frequencies": [-1, 1]},
        lambda f: np.exp(-((f - 1) ** 2)) + np.exp(-((f + 1) ** 2)),
        [-8, 8],
        True,
    ),
    (TWO_LOBES, lobes, [-1.5, 0, 1.5], False),
    (
        {"name": "table", "frequencies": [-1, 0, 0.5, 1], "densities": [0, 2, 1, 0]},
        lambda f: 1 - abs(f),
        [-1, 0, 1],
        True,
    ),
    (
        {"name": "table", "frequencies": np.array([-0.2, 0.7]), "densities": np.array([1, 10])},
        lambda f: f + 0.3,
        [-0.2, 0.7],
        False,
    ),
]


@pytest.mark.parametrize(("spectrum", "density", "edges", "symmetric"), DENSITIES)
def test_moments_are_those_of_the_density(spectrum, density, edges, symmetric):
    power, first, second = (
        integrate.quad(lambda f, n=n: f**n * density(f), edges[0], edges[-1], points=edges)[0]
        for n in range(3)
    )
    mean = first / power
    expected = (math.sqrt(second / power - mean**2), mean, symmetric)
    assert moments_of(spectrum) == pytest.approx(expected, abs=1e-8)
    assert moments_of(Given(density, edges[0], edges[-1])) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("ratio", [0, 0.4, 1])
def test_mobile_to_mobile_has_the_curvature_of_its_autocorrelation(ratio):
    lag = 1e-4
    correlation = special.j0(2 * math.pi * lag) * special.j0(2 * math.pi * ratio * lag)
    omega = math.sqrt(2 * (1 - correlation)) / lag
    law = analytic.Rayleigh(spectrum={"name": "mobile_to_mobile", "speed_ratio": ratio})
    assert law.lcr(1) == pytest.approx(omega / math.sqrt(math.pi) / math.e, rel=1e-6)


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        (3, " must be a name, a mapping with a name, or an analytic.Spectrum"),
        ({"coefficient": 9}, ".name must be one of jakes"),
        ({"name": "bell", "width": 1}, ".width is not a key of bell, which takes coefficient"),
        ({"name": "bell", "coefficient": -1}, ".coefficient must be at least 0"),
        ({"name": "rounded", "polynomial": [1, 2]}, ".polynomial must be a list of 3 numbers"),
        ({"name": "rounded", "polynomial": [1, -5, 5]}, ".polynomial must not be negative"),
        ({"name": "rounded", "polynomial": [0, 0, 0]}, ".polynomial must not be 0"),
        ({"name": ONE_SIDED, "frequency_interval": [1, 0]}, ".frequency_interval must rise"),
        ({"name": "restricted_jakes", "frequency_interval": [-1, 1]}, ".frequency_interval must"),
        ({"name": "bi_gaussian", "power_gains": [0, 0]}, ".power_gains must not both be 0"),
        ({"name": "bi_gaussian", "power_gains": "12"}, ".power_gains must be a list"),
        ({"name": "mobile_to_mobile", "speed_ratio": 2}, ".speed_ratio must be at most 1"),
        ("table", ".frequencies must be given"),
        ({"name": "table", "frequencies": [0, 1], "densities": [1] * 3}, ".densities must have"),
        ({"name": "table", "frequencies": [0, 1], "densities": [0, 0]}, ".densities must not"),
        (Given(jakes, -1, math.inf), ".support must be finite"),
        (Given(lambda f: f, -1, 1), ".density must be finite and not negative"),
        (Given(lambda f: 0, -1, 1), ".density must have some power"),
    ],
)
@pytest.mark.parametrize("key", ["spectrum", "shadow_spectrum"])
def test_errors_name_the_nested_key(key, spectrum, message):
    with pytest.raises(analytic.ParameterError) as caught:
        analytic.FComposite(m=1, ms=2, **{key: spectrum})
    assert str(caught.value).startswith(key + message)


@pytest.mark.parametrize(
    ("law", "fields", "key"),
    [
        (analytic.Nakagami, {"m": 1.5}, "spectrum"),
        (analytic.Hoyt, {"q": 0.5}, "spectrum"),
        (analytic.Lognormal, {"sigma": 1}, "spectrum"),
        (analytic.Suzuki, {"sigma": 1}, "shadow_spectrum"),
        (analytic.NakagamiIG, {"m": 1, "sigma": 1}, "shadow_spectrum"),
        (analytic.FComposite, {"m": 1, "ms": 2.5}, "shadow_spectrum"),
    ],
)
def test_real_gaussian_paths_refuse_an_asymmetric_spectrum(law, fields, key):
    with pytest.raises(analytic.ParameterError, match=f"^{key} must be symmetric"):
        law(**fields, **{key: ONE_SIDED})


@pytest.mark.parametrize(
    ("law", "fields"),
    [
        (analytic.Rice, {"k": 0}),
        (analytic.Weibull, {"shape": 3}),
        (analytic.EtaMu, {"eta": 3, "mu": 2}),
        (analytic.InverseNakagami, {"ms": 2}),
        (analytic.FComposite, {"m": 2, "ms": 2.5, "doppler_ratio": 0}),
        (analytic.RiceIG, {"k": 0, "sigma": 1, "doppler_ratio": 0}),
    ],
)
def test_without_a_dominant_part_only_the_spread_matters(law, fields):
    slower = math.sqrt(1 - 8 / math.pi**2)
    assert law(**fields, spectrum=ONE_SIDED).lcr(0.5) == pytest.approx(
        slower * law(**fields).lcr(0.5)
    )


@pytest.mark.parametrize(
    "law",
    [
        analytic.RiceIG(k=1, sigma=1, spectrum=ONE_SIDED),
        analytic.KappaMuShadowed(kappa=1, mu=2, m=1, spectrum=ONE_SIDED),
        analytic.KappaMuComposite(kappa=1, mu=1, shadow_kappa=0, shadow_mu=1, spectrum=ONE_SIDED),
        analytic.KappaMuComposite(
            kappa=0, mu=1, shadow_kappa=1, shadow_mu=1, shadow_spectrum=ONE_SIDED
        ),
    ],
)
def test_a_shadowed_dominant_part_has_no_lcr_under_an_asymmetric_spectrum(law):
    assert law.statistics == {"pdf", "cdf"}
    for statistic in (law.lcr, law.log_lcr, law.afd):
        with pytest.raises(analytic.Unavailable, match="asymmetric spectrum"):
            statistic(1)


def test_a_law_with_a_mapping_can_be_a_key():
    laws = [analytic.Rayleigh(spectrum={"name": "bell", "coefficient": a}) for a in (1, 1, 2)]
    assert len(set(laws)) == 2
