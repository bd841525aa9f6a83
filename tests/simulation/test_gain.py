"""The complex gain, and applying it to a signal."""

import gc
import pickle

import numpy as np
import pytest
from scipy.special import j0

import fadesim
from fadesim.channels import base

LINK = {"doppler_hz": 50, "sample_rate": 500, "seed": 1}
WITH_PHASE = [
    fadesim.Rayleigh(spectrum="asymmetric_jakes"),
    fadesim.Rice(k=2, los_doppler=0.4),
    fadesim.Hoyt(q=0.4),
    fadesim.Loo(k=2, sigma=0.4),
    fadesim.Suzuki(sigma=0.4, doppler_ratio=0.01),
    fadesim.FComposite(m=1, ms=2.2),
    fadesim.KappaMuComposite(kappa=1, mu=1, shadow_kappa=1, shadow_mu=2),
    fadesim.NakagamiIG(m=1, sigma=0.4),
    fadesim.RiceIG(k=1, sigma=0.4, shadowing="eltoft"),
    fadesim.KappaMuShadowed(kappa=2, mu=1, m=2.2),
    fadesim.Product(of=[fadesim.Suzuki(sigma=0.3), fadesim.Branch(fadesim.Rice(k=1), power_db=3)]),
]


@pytest.mark.parametrize("channel", WITH_PHASE, ids=lambda each: type(each).__name__)
def test_the_gain_has_the_envelope_and_passes_smoothly_through_its_fades(channel):
    link = {"doppler_hz": 1, "sample_rate": 1000, "seed": 1}
    gain = channel.sample(100_000, complex_gain=True, **link)
    envelope = channel.sample(100_000, **link)
    assert np.abs(gain) == pytest.approx(envelope)
    # A phase taken from another path would spin where this envelope is not small.
    assert np.abs(np.diff(np.angle(gain[1:] / gain[:-1]))[envelope[2:] > 0.3]).max() < 0.02


def autocorrelation(channel, lag):
    gain = channel.sample(500_000, complex_gain=True, **LINK)
    means = (gain[lag:] * gain[:-lag].conj())[:490_000].reshape(49, -1).mean(axis=1)
    return means.mean(), 4 * means.std(ddof=1) / 7


@pytest.mark.parametrize(
    ("channel", "expected"),
    [
        (fadesim.Rayleigh(), lambda t: j0(2 * np.pi * t)),
        (fadesim.Rayleigh(spectrum="flat"), lambda t: np.sinc(2 * t)),
        (
            fadesim.Rayleigh(spectrum={"name": "mobile_to_mobile", "speed_ratio": 0.6}),
            lambda t: j0(2 * np.pi * t) * j0(1.2 * np.pi * t),
        ),
        (
            fadesim.Rayleigh(
                spectrum={"name": "table", "frequencies": [0, 1], "densities": [1, 1]}
            ),
            lambda t: np.sinc(t) * np.exp(1j * np.pi * t),
        ),
        (
            fadesim.Rice(k=3, los_doppler=-0.7),
            lambda t: (j0(2 * np.pi * t) + 3 * np.exp(-1.4j * np.pi * t)) / 4,
        ),
    ],
)
def test_autocorrelation_of_the_gain(channel, expected):
    for lag in (2, 5, 13):
        found, bound = autocorrelation(channel, lag)
        assert abs(found - expected(lag / 10)) < bound < 0.04


def test_apply_goes_on_from_call_to_call_until_restarted():
    channel, signal = fadesim.Rice(k=1), np.exp(1j * np.arange(1000))
    pieces = [channel.apply(piece, **LINK) for piece in np.split(signal, [1, 400, 400])]
    whole = signal * channel.sample(1000, complex_gain=True, **LINK)
    assert np.concatenate(pieces) == pytest.approx(whole)
    assert channel.apply(signal, restart=True, **LINK) == pytest.approx(whole)
    assert pickle.loads(pickle.dumps(channel)).apply(signal, **LINK) == pytest.approx(whole)


def test_apply_keeps_nothing_once_its_channel_is_gone():
    channel = fadesim.RiceIG(k=1, sigma=0.3)
    channel.apply([1, 1], **LINK)
    identity = id(channel)
    del channel
    gc.collect()
    assert identity not in base._APPLIED


@pytest.mark.parametrize(
    "channel", [fadesim.Nakagami(m=2), fadesim.MRC(of=[fadesim.Rayleigh()] * 2)]
)
def test_a_model_with_no_phase_says_so(channel):
    assert not channel.has_phase
    with pytest.raises(fadesim.ParameterError, match="defines a phase"):
        channel.apply([1, 1], **LINK)
