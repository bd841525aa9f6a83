"""Spline coefficients of periodic Gaussian processes, by spectral synthesis."""

from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from fadesim.paths.times import Values
from fadesim.spectra import Spectrum

_ALIASES = np.arange(-3, 4)[:, np.newaxis]
_WEIGHTS_AT_A_KNOT = np.array([1, 26, 66, 26, 1]) / 120


def synthesise(
    spectrum: Spectrum,
    knots: int,
    count: int,
    generator: np.random.Generator,
    start: complex | None = None,
) -> Values:
    """One period of `count` independent unit Gaussian processes, as rows of coefficients.

    With `start`, a pair of processes is drawn given that they begin at its two parts.
    """
    amplitudes = _amplitudes(spectrum, knots)
    pairs, highest = (count + 1) // 2, amplitudes.size // 2
    normals = generator.standard_normal((pairs, 2 * amplitudes.size), dtype=np.float32)
    bins = normals.view(np.complex64)
    if start is not None:
        gains, pull = _conditioning(spectrum, knots)
        bins += pull * (np.complex64(start) - (bins * gains).sum())
    padded = np.zeros((pairs, knots), np.complex64)
    np.multiply(bins[:, highest:], amplitudes[highest:], out=padded[:, : highest + 1])
    np.multiply(bins[:, :highest], amplitudes[:highest], out=padded[:, -highest:])
    # The spectrum is symmetric, so the real and imaginary parts are independent.
    both = scipy.fft.ifft(padded, norm="forward", overwrite_x=True, workers=1)
    rows = np.empty((2 * pairs, knots), np.float32)
    rows[0::2], rows[1::2] = both.real, both.imag
    return rows[:count]


@lru_cache(maxsize=64)
def _amplitudes(spectrum: Spectrum, knots: int) -> Values:
    """The rms amplitude of each frequency bin that holds power, from the lowest to the highest.

    The LCR depends on a spectrum only through its variance and second moment. A slight tilt
    makes both exact for the interpolated path, the spline's aliases included.
    """
    highest = (knots - 1) // 2
    edges = (np.arange(-highest, highest + 2) - 0.5) * spectrum.knots_per_period / knots
    shares = np.diff(spectrum.share_below(edges))
    empty = int(np.argmax(shares > 0))
    shares = shares[empty : shares.size - empty]
    frequencies = np.arange(empty - highest, highest - empty + 1) / knots
    images = frequencies + _ALIASES
    responses = np.sinc(images) ** 12
    gains = responses.sum(axis=0)
    squares = (responses * images**2).sum(axis=0) / gains
    moments = [(shares * squares**power).sum() for power in range(3)]
    wanted = (spectrum.spread / spectrum.knots_per_period) ** 2
    level, tilt = np.linalg.solve([moments[:2], moments[1:]], [1, wanted])
    return np.asarray(np.sqrt(shares * (level + tilt * squares) / gains), dtype=np.float32)


@lru_cache(maxsize=64)
def _conditioning(
    spectrum: Spectrum, knots: int
) -> tuple[NDArray[np.complex64], NDArray[np.complex64]]:
    """Each bin's part in the value at time 0, and the bin's regression on that value."""
    amplitudes = _amplitudes(spectrum, knots)
    frequencies = (np.arange(amplitudes.size) - amplitudes.size // 2) / knots
    phasors = np.exp(2j * np.pi * frequencies)
    gains = amplitudes * np.polynomial.polynomial.polyval(phasors, _WEIGHTS_AT_A_KNOT)
    pull = gains.conj() / (np.abs(gains) ** 2).sum()
    return gains.astype(np.complex64), pull.astype(np.complex64)
