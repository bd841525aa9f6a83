"""Rice's formula by plain quadrature of SciPy's distributions, sharing no code with `analytic`."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

JAKES = math.sqrt(2) * math.pi
GAUSSIAN = 2 * math.pi / math.sqrt(2 * math.log(2))
LOG_GRID = np.linspace(-25, 12, 7401)


class Quadrature:
    """A process is a pair of functions: its density, and the deviation of its slope."""

    @staticmethod
    def kappa_mu(kappa, mu, f=1.0):
        rate = 2 * mu * (1 + kappa)
        power = stats.ncx2(2 * mu, 2 * mu * kappa) if kappa else stats.chi2(2 * mu)
        return lambda x: 2 * rate * x * power.pdf(rate * x**2), lambda x: f * JAKES / rate**0.5

    @staticmethod
    def inverse_nakagami(ms, f):
        power = stats.invgamma(ms, scale=ms - 1)
        return lambda y: 2 * y * power.pdf(y**2), lambda y: y**2 * f * JAKES / (2 * ms - 2) ** 0.5

    @staticmethod
    def inverse_gaussian(mean, sigma, f):
        law = stats.invgauss(math.expm1(sigma**2), scale=mean / math.expm1(sigma**2))

        def slope(y):
            gaussian = stats.norm.ppf(np.minimum(law.cdf(y), law.sf(y)))
            return f * GAUSSIAN * stats.norm.pdf(gaussian) / law.pdf(y)

        return law.pdf, slope

    @staticmethod
    def product_lcr(r, multipath, shadow):
        (p_x, s_x), (p_y, s_y) = multipath, shadow
        y = np.exp(LOG_GRID)
        y = y[p_y(y) > 1e-200]
        slope = np.hypot(y * s_x(r / y), r / y * s_y(y))
        return np.trapezoid(p_x(r / y) * p_y(y) * slope, np.log(y)) / math.sqrt(2 * math.pi)

    @staticmethod
    def kappa_mu_shadowed_lcr(rho, kappa, mu, m, f=1.0):
        r, d = rho * math.sqrt(2 * mu * (1 + kappa)), math.sqrt(2 * mu * kappa)
        log_xi = np.linspace(-70, 4, 3701)
        xi = np.exp(log_xi)
        weight = stats.nakagami(m).pdf(xi) * xi

        def at_cosine(c):
            gaussian = np.trapezoid(stats.norm.pdf(r * c - d * xi) * weight, log_xi)
            rest = math.exp(-(r**2) * (1 - c**2) / 2) * r ** (2 * mu - 1)
            rest /= 2 ** (mu - 1.5) * special.gamma(mu - 0.5)
            return gaussian * rest * JAKES * math.sqrt(1 + (c * d * f) ** 2 / (2 * m))

        ends = {"weight": "alg", "wvar": (mu - 1.5, mu - 1.5)}
        total = integrate.quad(at_cosine, -1, 1, epsabs=0, epsrel=1e-9, limit=200, **ends)[0]
        return total / math.sqrt(2 * math.pi)

    @classmethod
    def eltoft_lcr(cls, rho, k, sigma, f):
        p_z, s_z = cls.inverse_gaussian(1, sigma, f)
        beta, r = math.sqrt(2 * k), rho * math.sqrt(2 + 2 * k * math.exp(sigma**2))
        z = np.exp(LOG_GRID[::4])
        z = z[p_z(z) > 1e-100]
        c = np.cos(np.linspace(0, 2 * math.pi, 2000, endpoint=False))[:, None]
        joint = r / z * np.exp(-(r**2 + (beta * z) ** 2 - 2 * r * beta * z * c) / (2 * z))
        slope = np.sqrt(z * JAKES**2 + (r / z + beta * c) ** 2 * s_z(z) ** 2 / 4)
        given_z = (joint * slope).mean(axis=0)
        return np.trapezoid(given_z * p_z(z) * z, np.log(z)) / math.sqrt(2 * math.pi)


@pytest.fixture(scope="session")
def quadrature():
    return Quadrature
