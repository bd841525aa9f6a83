"""One step of weighted expectation-maximisation: components move to the states they explain."""

import numpy as np
from scipy.special import digamma, gammaln

from fadesim._compile import kernel
from fadesim.paths.times import Doubles
from fadesim.weighting.mixture import Mixture, Singles

# A gamma's shape goes by rungs, since each needs a table. It is raised only for a peak, and to a
# rung short of the fit: elsewhere its tail towards 0 must be no thinner than the true one.
_RUNG, _LOWEST_SHAPE, _MOST_RUNGS_UP, _PEAK = 1.5, 0.08, 8, 1.5
# Gains cost time, and are kept where they take away this share of a variance.
_WORTHWHILE = 0.3
_NEGLIGIBLE = 1e-3
_SMALLEST_SCALE = 1e-150


def refitted(
    mixture: Mixture, states: Doubles, logs: Doubles, weights: Doubles, parts: Singles
) -> Mixture:
    """To weighted `states`, of which each component has its row of `parts`.

    The first stays the true law. One that few states weigh on moves part of the way, and widens.
    """
    chi, rows = logs.shape[0], states.shape[0]
    old_means, old_covariances = _moments(mixture)
    width = old_covariances.shape[2]
    sums = _sums(states.T.copy(), logs.T.copy(), weights, parts, old_means, width)
    masses = np.maximum(sums[:, 0], 1e-300)
    effective = masses**2 / np.maximum(sums[:, 1], 1e-300)
    trust = (effective / (effective + max(4, rows)))[:, np.newaxis]
    averages = sums[:, 2:] / masses[:, np.newaxis]
    log_means, squares, moves, products = np.split(averages, np.cumsum([chi, chi, rows]), axis=1)

    means = trust * squares + (1 - trust) * mixture.shapes * mixture.scales
    log_means = trust * log_means + (1 - trust) * (digamma(mixture.shapes) + np.log(mixture.scales))
    shapes = _shapes(mixture.shapes[0], means, np.log(means) - log_means)

    moves, trust = moves * trust, trust[..., np.newaxis]
    covariances = trust * products.reshape(old_covariances.shape) + (1 - trust) * old_covariances
    covariances -= moves[..., np.newaxis] * (
        moves[:, np.newaxis] if width > 1 else moves[..., None]
    )
    gains, variances = regressions(covariances, mixture.gains.shape)
    centres = old_means + moves
    offsets = centres[:, chi:] - (gains * centres[:, np.newaxis, : gains.shape[2]]).sum(2)
    scales = np.maximum(means / shapes, _SMALLEST_SCALE)
    fitted = Mixture(mixture.shares, shapes, scales, offsets, np.sqrt(variances), gains)
    return Mixture.joined([mixture[:1], fitted[1:]], mixture.shares)


def _shapes(true_shapes: Doubles, means: Doubles, gaps: Doubles) -> Doubles:
    """From the gap between the logarithm of the mean and the mean logarithm (Minka, 2002)."""
    gaps = np.maximum(gaps, 1e-9)
    likeliest = (3 - gaps + np.sqrt((gaps - 3) ** 2 + 24 * gaps)) / (12 * gaps)
    rungs = np.log(true_shapes / np.maximum(likeliest, _LOWEST_SHAPE)) / np.log(_RUNG)
    rungs = np.round(rungs)
    raised = np.where(means > _PEAK * true_shapes, np.clip(rungs + 1, -_MOST_RUNGS_UP, 0), 0)
    return np.asarray(true_shapes / _RUNG ** np.where(rungs > 0, rungs, raised))


def _moments(mixture: Mixture) -> tuple[Doubles, Doubles]:
    """Each component's means and covariances; with no gains, a column of the variances."""
    shapes, scales, gains = mixture.shapes, mixture.scales, mixture.gains
    chi_means = np.sqrt(2 * scales) * np.exp(gammaln(shapes + 0.5) - gammaln(shapes))
    means = np.hstack([chi_means, mixture.offsets])
    variances = np.hstack([2 * shapes * scales - chi_means**2, mixture.deviations**2])
    if not gains.size:
        return means, variances[..., np.newaxis]
    spread = np.tile(np.eye(means.shape[1]), (len(mixture), 1, 1))
    for row in range(gains.shape[1]):
        spread[:, shapes.shape[1] + row] += np.einsum("ki,kij->kj", gains[:, row], spread)
    covariances = np.einsum("kij,kj,klj->kil", spread, variances, spread)
    return np.einsum("kij,kj->ki", spread, means), covariances


def regressions(covariances: Doubles, shape: tuple[int, ...]) -> tuple[Doubles, Doubles]:
    """Of each Gaussian row on the rows before it: the gains, and the variance that is left."""
    chi, gains = covariances.shape[1] - shape[1], np.zeros(shape)
    if not gains.size:
        return gains, np.maximum(covariances[:, chi:, 0], _SMALLEST_SCALE)
    variances = np.maximum(np.einsum("kii->ki", covariances), _SMALLEST_SCALE)
    sizes = np.sqrt(variances)
    correlations = covariances / sizes[:, np.newaxis] / sizes[..., np.newaxis]
    for row in range(max(chi, 1), shape[2]):
        among, with_row = (
            correlations[:, :row, :row] + 1e-13 * np.eye(row),
            correlations[:, row, :row],
        )
        fit = np.linalg.solve(among, with_row[..., np.newaxis])[..., 0]
        explained = (fit * with_row).sum(1)
        kept = explained > _WORTHWHILE
        gains[kept, row - chi, :row] = (fit * sizes[:, [row]] / sizes[:, :row])[kept]
        variances[kept, row] *= np.maximum(1 - explained[kept], 1e-13)
    return gains, variances[:, chi:]


@kernel
def _sums(
    states: Doubles, logs: Doubles, weights: Doubles, parts: Singles, centres: Doubles, width: int
) -> Doubles:
    """By component: Σw, Σw², and Σw of ln x, x, the moves from its centre and their products."""
    chi, rows = logs.shape[1], states.shape[1]
    sums = np.zeros((parts.shape[0], 2 + 2 * chi + rows + rows * width))
    moves = np.empty(rows)
    for k in range(parts.shape[0]):
        total = sums[k]
        for i in range(weights.size):
            if parts[k, i] < _NEGLIGIBLE:
                continue
            weight = weights[i] * parts[k, i]
            total[0] += weight
            total[1] += weight * weight
            for row in range(chi):
                total[2 + row] += weight * logs[i, row]
                total[2 + chi + row] += weight * 0.5 * states[i, row] ** 2
            for row in range(rows):
                moves[row] = states[i, row] - centres[k, row]
                total[2 + 2 * chi + row] += weight * moves[row]
            for row in range(rows):
                for other in range(width):
                    product = moves[row] * moves[other if width > 1 else row]
                    total[2 + 2 * chi + rows + row * width + other] += weight * product
    return sums
