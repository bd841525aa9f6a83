"""Fading traces made from the models' definitions with NumPy alone, and without the simulator."""

import numpy as np


def gaussians(generator, count, samples, doppler):
    """Unit Gaussian processes with Jakes' spectrum. `doppler` is in cycles per sample."""
    edges = (np.arange(samples // 2 + 2) - 0.5) / samples
    power = np.diff(np.arcsin(np.clip(edges / doppler, 0, 1))) / (np.pi / 2)
    lines = np.flatnonzero(power)
    for _ in range(count):
        spectrum = np.zeros(power.size, complex)
        spectrum[lines] = np.sqrt(power[lines]) * (generator.normal(size=(lines.size, 2)) @ [1, 1j])
        yield np.fft.irfft(spectrum, samples) * samples / 2


def envelope(model, parameters, *, samples, per_period, seed):
    """Of unit power. Twice each number of clusters must be whole."""
    generator = np.random.default_rng(seed)
    speed = parameters.get("doppler_ratio", 1)

    def power(kappa, mu, speed=1, dominant=1):
        first, *rest = gaussians(generator, round(2 * mu), samples, speed / per_period)
        total = (first + dominant * np.sqrt(2 * mu * kappa)) ** 2 + sum(each**2 for each in rest)
        return total / (2 * mu * (1 + kappa))

    match {"model": model, **parameters}:
        case {"model": "rayleigh"}:
            squared = power(0, 1)
        case {"model": "nakagami", "m": m}:
            squared = power(0, m)
        case {"model": "rice", "k": k}:
            squared = power(k, 1)
        case {"model": "kappa_mu", "kappa": kappa, "mu": mu}:
            squared = power(kappa, mu)
        case {"model": "f_composite", "m": m, "ms": ms}:
            squared = power(0, m) * (ms - 1) / (ms * power(0, ms, speed))
        case {"model": "kappa_mu_shadowed", "kappa": kappa, "mu": mu, "m": m}:
            squared = power(kappa, mu, dominant=np.sqrt(power(0, m, speed)))
        case {"model": "kappa_mu_composite", "kappa": kappa, "mu": mu}:
            shadow = power(parameters["shadow_kappa"], parameters["shadow_mu"], speed)
            squared = power(kappa, mu) * shadow
    return np.sqrt(squared)


def draws(model, parameters, *, samples, seed):
    """Independent amplitudes of unit power."""
    generator = np.random.default_rng(seed)
    if model == "nakagami":
        return np.sqrt(generator.gamma(parameters["m"], 1 / parameters["m"], samples))
    scatter = generator.normal(size=(samples, 2)) @ [1, 1j] / np.sqrt(2)
    return np.abs(np.sqrt(parameters["k"]) + scatter) / np.sqrt(1 + parameters["k"])
