"""Further laws, spectra and combiners against textbook forms that are written out here."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import integrate, special

import fadesim
from fadesim import Branch, Nakagami, Rayleigh

ROOT_2PI = np.sqrt(2 * np.pi)
LEVELS_DB = np.array([-20.0, -8, 0, 4])
RHO = 10 ** (LEVELS_DB / 20)


def nakagami_lcr(r, m=1):
    return ROOT_2PI * m ** (m - 0.5) * r ** (2 * m - 1) * np.exp(-m * r**2) / special.gamma(m)


def assert_lcr(channel, expected, **options):
    found = fadesim.simulate(channel, LEVELS_DB, periods=1e5, seed=1, **options)
    enough = found.crossings > 1000
    assert enough.sum() >= 2
    assert np.all((np.abs(found.lcr.value - expected) < 4 * found.lcr.standard_error)[enough])


def spread_of(density, low, high):
    area, first, second = (
        integrate.quad(lambda f, n=n: f**n * density(f), low, high)[0] for n in range(3)
    )
    return np.sqrt(second / area - (first / area) ** 2)


def jakes(f):
    return (1 - f * f) ** -0.5


class Triangle(fadesim.Spectrum):
    def density(self, f):
        return 1 - np.abs(f)


@pytest.mark.parametrize(
    ("spectrum", "spread"),
    [
        ("flat", 3**-0.5),
        ("rounded", spread_of(lambda f: 1 - 1.72 * f**2 + 0.785 * f**4, -1, 1)),
        ({"name": "bell", "coefficient": 400}, spread_of(lambda f: 1 / (1 + 400 * f * f), -1, 1)),
        ({"name": "asymmetric_jakes", "frequency_interval": [-0.3, 1]}, spread_of(jakes, -0.3, 1)),
        ({"name": "asymmetric_jakes", "frequency_interval": [0.9, 1]}, spread_of(jakes, 0.9, 1)),
        (
            {"name": "restricted_jakes", "frequency_interval": [0.98, 1]},
            np.sqrt(integrate.quad(lambda a: np.sin(a) ** 2, np.arcsin(0.98), np.pi / 2)[0])
            / np.sqrt(np.arccos(0.98)),
        ),
        (
            {
                "name": "bi_gaussian",
                "standard_deviations": [0.05, 0.1],
                "center_frequencies": [-0.8, 0.4],
                "power_gains": [3, 1],
            },
            np.sqrt(0.75 * 0.05**2 + 0.25 * 0.1**2 + 0.75 * 0.25 * 1.2**2),
        ),
        ({"name": "mobile_to_mobile", "speed_ratio": 0.5}, np.sqrt(1.25 / 2)),
        ({"name": "table", "frequencies": [-2, 0, 2], "densities": [0, 5, 0]}, 2 / 6**0.5),
        (Triangle(), 6**-0.5),
    ],
)
def test_rayleigh_crosses_in_proportion_to_the_spread(spectrum, spread):
    assert_lcr(Rayleigh(spectrum=spectrum), nakagami_lcr(RHO) * spread * 2**0.5)


@pytest.mark.parametrize(("alpha", "mu"), [(0.8, 2), (3.5, 1), (2.6, 0.7)])
def test_alpha_mu(alpha, mu):
    scale = np.sqrt(special.gamma(mu + 2 / alpha) / special.gamma(mu)) / mu ** (1 / alpha)
    channel = fadesim.Weibull(shape=alpha) if mu == 1 else fadesim.AlphaMu(alpha=alpha, mu=mu)
    assert_lcr(channel, nakagami_lcr((RHO * scale) ** (alpha / 2), mu))


def test_lognormal():
    assert_lcr(fadesim.Lognormal(sigma=1.2), np.exp(-((np.log(RHO) / 1.2 + 1.2) ** 2) / 2) / 2**0.5)


@pytest.mark.parametrize("channel", [fadesim.Hoyt(q=0.3), fadesim.EtaMu(eta=0.09, mu=0.5)])
def test_hoyt(channel):
    wide, narrow = 1 / 1.09, 0.09 / 1.09
    cosine = np.cos(np.linspace(0, 2 * np.pi, 400, endpoint=False))[:, np.newaxis] ** 2
    density = RHO * np.exp(-(RHO**2) / 2 * (cosine / wide + (1 - cosine) / narrow))
    slope = np.sqrt(np.pi * (wide * cosine + narrow * (1 - cosine)))
    assert_lcr(channel, (density * slope).mean(axis=0) / np.sqrt(wide * narrow))


def test_double_rayleigh_with_unequal_doppler():
    def integrand(y, r):
        return 4 * r * np.exp(-((r / y) ** 2) - y * y) / y * np.pi * np.hypot(y, 0.4 * r / y)

    expected = [integrate.quad(integrand, 0, 8, args=(r,))[0] / ROOT_2PI for r in RHO]
    second = Branch(Rayleigh(), power_db=7, doppler_scale=0.4)
    assert_lcr(fadesim.Product(of=[Rayleigh(), second]), expected)


def test_ratio_of_rayleighs():
    channel = fadesim.Ratio(of=[Rayleigh(), Rayleigh()])
    assert_lcr(channel, np.pi / 2**0.5 * RHO / (1 + RHO**2), level_axis="absolute")


def test_selection_with_unequal_branches():
    channel = fadesim.Selection(
        of=[Rayleigh(), Branch(Nakagami(m=2), power_db=-3, doppler_scale=2)]
    )
    weak = RHO * 10 ** (3 / 20)
    expected = nakagami_lcr(RHO) * special.gammainc(2, 2 * weak**2)
    expected -= 2 * nakagami_lcr(weak, 2) * np.expm1(-(RHO**2))
    assert_lcr(channel, expected, level_axis="absolute")


def test_nested_mrc_is_nakagami():
    pair = fadesim.MRC(of=[Rayleigh(), Rayleigh()])
    assert_lcr(fadesim.MRC(of=[pair, Rayleigh()]), nakagami_lcr(RHO, 3))


def test_egc_of_two_rayleighs():
    def density(r):
        total = r * 2**0.5
        both = integrate.quad(
            lambda x: x * (total - x) * np.exp(-x * x - (total - x) ** 2), 0, total
        )
        return 4 * 2**0.5 * both[0]

    expected = [density(r) * np.pi / ROOT_2PI for r in RHO]
    assert_lcr(fadesim.EGC(of=[Rayleigh(), Rayleigh()]), expected, level_axis="absolute")


@dataclass(frozen=True, kw_only=True)
class OneSided(fadesim.Channel):
    spoilt: bool = False

    def power_path(self, scene):
        gaussian = scene.gaussian()
        return lambda times: gaussian(times).astype(float) ** 2 * (np.nan if self.spoilt else 1)


def test_a_users_own_process():
    assert_lcr(OneSided(), nakagami_lcr(RHO, 0.5))
    with pytest.raises(ValueError, match="NaN"):
        fadesim.simulate(OneSided(spoilt=True), [0], periods=10)


def test_an_rms_that_is_not_known_is_not_guessed():
    with pytest.raises(ValueError, match="absolute"):
        fadesim.simulate(fadesim.Selection(of=[Rayleigh(), Rayleigh()]), [0])


@pytest.mark.parametrize(
    ("build", "name"),
    [
        (lambda: Nakagami(m=1.5, spectrum="asymmetric_jakes"), "spectrum"),
        (lambda: fadesim.Suzuki(sigma=1, shadow_spectrum="asymmetric_jakes"), "shadow_spectrum"),
        (lambda: Rayleigh(spectrum={"name": "bell", "a": 1}), "spectrum.a"),
        (lambda: Rayleigh(spectrum={"name": "bell", "coefficient": -1}), "spectrum.coefficient"),
        (
            lambda: Rayleigh(spectrum={"name": "rounded", "polynomial": [1, -2, 0]}),
            "spectrum.polynomial",
        ),
        (lambda: Rayleigh(spectrum="table"), "spectrum.(frequencies|densities)"),
        (
            lambda: Rayleigh(spectrum={"name": "bi_gaussian", "standard_deviations": [1e-6] * 2}),
            "spectrum",
        ),
        (lambda: fadesim.Ratio(of=[Rayleigh()] * 3), "of"),
        (lambda: fadesim.MRC(of=[Rayleigh()]), "of"),
        (lambda: fadesim.MRC(of=[Branch(Rayleigh(), doppler_scale=2)] * 2), "of.1.doppler_scale"),
    ],
)
def test_a_bad_parameter_is_named(build, name):
    with pytest.raises(fadesim.ParameterError, match=f"^{name} must be"):
        build()
