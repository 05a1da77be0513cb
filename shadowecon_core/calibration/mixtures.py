"""Quantiles of mixtures of normal distributions, found without draws."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from shadowecon_core.messages import InputError

_STEPS, _REACH = 1024, 8  # of the table of the normal distribution: steps in one sd, and sds each way
_BLOCK = 32  # columns, which stay in the processor's cache
_LAST_MISS = 2e-3  # of the tails' probability. The step taken from there squares it, to about the table's own error.


@cache
def _normal_table() -> tuple[np.ndarray, np.ndarray]:
    points = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS
    below = np.array([math.erfc(point) / 2 for point in (-points / math.sqrt(2)).tolist()])
    return below, np.diff(below)


def normal(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The normal distribution function, to 3e-8, and its slope. NumPy has none, and SciPy is slow to load."""
    below, rises = _normal_table()
    position = np.clip(x, -_REACH, _REACH)
    position += _REACH
    position *= _STEPS
    cell = position.astype(np.intp)
    position -= cell
    rise = rises.take(cell)
    position *= rise
    position += below.take(cell)
    rise *= _STEPS
    return position, rise


def _ends(
    level: float,
    distribution: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    centre: np.ndarray,
    sd: np.ndarray,
    start: np.ndarray | None = None,
) -> np.ndarray:
    """The two quantiles (2, columns) of a `distribution` that gives probability and density.

    Newton's method in a bracket, on the log odds, which are nearly straight. `start` is in sds from the centre.
    """
    if not 0 < level < 1:
        raise InputError("An interval's level must lie between 0 and 1, such as 0.9.", topic="bad_level")
    wanted = np.array([[(1 - level) / 2], [(1 + level) / 2]])
    reach = 2 * sd / math.sqrt((1 - level) / 2)  # twice Chebyshev's bound
    low, high = np.stack([centre - reach] * 2), np.stack([centre + reach] * 2)
    log_odds = np.log(wanted / (1 - wanted))
    x = centre + sd * (0.55 * log_odds if start is None else start)
    for _ in range(60):
        probability, density = distribution(x)
        miss, inside = probability - wanted, np.clip(probability, 1e-15, 1 - 1e-15)
        low, high = np.where(miss < 0, x, low), np.where(miss > 0, x, high)
        step = x - (np.log(inside / (1 - inside)) - log_odds) * inside * (1 - inside) / np.maximum(density, 1e-200)
        x = np.where((low <= step) & (step <= high), step, (low + high) / 2)
        if (np.abs(miss) < _LAST_MISS * (1 - level)).all() and (x == step).all():
            break
    return x


def normal_mixture_ends(level: float, weights: np.ndarray, means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """For each column of (points, columns), whose mixture has a mean of zero. One with no variance gives zeros."""
    ends, sd = np.zeros((2, means.shape[1])), np.sqrt(weights @ (means**2 + variances))
    unknown = np.flatnonzero(variances.any(axis=0))
    means, inverse_sds = np.ascontiguousarray(means.T), 1 / np.sqrt(np.add(variances.T, 1e-30, order="C"))

    def solve(columns: np.ndarray, start: np.ndarray | None) -> None:
        mean, inverse_sd = means[columns], inverse_sds[columns]

        def distribution(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            probability, density = normal((x[:, :, None] - mean) * inverse_sd)
            return probability @ weights, (density * inverse_sd) @ weights

        ends[:, columns] = _ends(level, distribution, np.zeros(len(columns)), sd[columns], start)

    # Neighbouring periods have nearly the same shape. So a few go first, and the rest start from theirs.
    first = unknown[np.linspace(0, len(unknown) - 1, min(len(unknown), _BLOCK)).astype(np.intp)]
    solve(first, None)
    rest = np.setdiff1d(unknown, first)
    for block in (rest[start : start + _BLOCK] for start in range(0, len(rest), _BLOCK)):
        solve(block, np.array([np.interp(block, first, end) for end in ends[:, first] / sd[first]]))
    return ends


def difference_ends(level: float, weights: np.ndarray, means: np.ndarray, variances: np.ndarray) -> tuple[float, float]:
    """Of exp(z2) - exp(z1), given the variances of z1, z2 and z2 - z1: quadrature over the better known of the two."""
    if weights @ variances[:, 0] > weights @ variances[:, 1]:
        lower, upper = difference_ends(level, weights, means[:, ::-1], variances[:, [1, 0, 2]])
        return -upper, -lower
    nodes, node_weights = np.polynomial.hermite_e.hermegauss(15)
    joint = np.outer(weights, node_weights / node_weights.sum()).ravel()
    first_sd = np.sqrt(variances[:, 0])
    covariance = (variances[:, 0] + variances[:, 1] - variances[:, 2]) / 2
    loading = np.divide(covariance, first_sd, out=np.zeros_like(first_sd), where=first_sd > 0)
    first = np.exp(means[:, :1] + np.outer(first_sd, nodes)).ravel()
    mean = (means[:, 1:] + np.outer(loading, nodes)).ravel()
    sd = np.repeat(np.sqrt(np.maximum(variances[:, 1] - loading**2, 1e-30)), len(nodes))

    def distribution(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        second = np.maximum(x + first, 1e-100)
        probability, density = normal((np.log(second) - mean) / sd)
        return probability @ joint[:, None], np.where(second > 1e-100, density / (sd * second), 0) @ joint[:, None]

    centre = joint @ (np.exp(mean) - first)
    spread = np.sqrt(joint @ ((np.exp(mean) - first - centre) ** 2 + (np.exp(mean) * sd) ** 2))
    lower, upper = _ends(level, distribution, np.array([centre]), np.array([spread]))[:, 0]
    return float(lower), float(upper)
