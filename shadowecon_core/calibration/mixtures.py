"""Quantiles of mixtures of normal distributions, found without draws."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from shadowecon_core.messages import InputError

_STEPS, _REACH = 1024, 8  # of the table of the normal distribution: steps in one sd, and sds each way


@cache
def _normal_table() -> tuple[np.ndarray, np.ndarray]:
    points = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS
    below = np.array([math.erfc(point) / 2 for point in (-points / math.sqrt(2)).tolist()])
    return below, np.diff(below)


def normal(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The normal distribution function, to 3e-8, and its slope. NumPy has none, and SciPy is slow to load."""
    below, rises = _normal_table()
    position = (np.clip(x, -_REACH, _REACH) + _REACH) * _STEPS
    cell = position.astype(np.intp)
    rise = rises.take(cell)
    return below.take(cell) + (position - cell) * rise, rise * _STEPS


def _ends(
    level: float,
    distribution: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    centre: np.ndarray,
    sd: np.ndarray,
) -> np.ndarray:
    """The two quantiles (2, columns) of a `distribution` that gives probability and density: Newton in a bracket."""
    if not 0 < level < 1:
        raise InputError("An interval's level must lie between 0 and 1, such as 0.9.", topic="bad_level")
    wanted = np.array([[(1 - level) / 2], [(1 + level) / 2]])
    reach = 2 * sd / math.sqrt((1 - level) / 2)  # twice Chebyshev's bound
    low, high = np.stack([centre - reach] * 2), np.stack([centre + reach] * 2)
    x = centre + 0.5 * sd * np.log(wanted / (1 - wanted))
    for _ in range(60):
        probability, density = distribution(x)
        miss = probability - wanted
        low, high = np.where(miss < 0, x, low), np.where(miss > 0, x, high)
        step = x - miss / np.maximum(density, 1e-200)
        x = np.where((low <= step) & (step <= high), step, (low + high) / 2)
        if (np.abs(miss) < 1e-5 * (1 - level)).all():
            break
    return x


def normal_mixture_ends(level: float, weights: np.ndarray, means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """For each column of (points, columns), whose mixture has a mean of zero."""
    ends = np.empty((2, means.shape[1]))
    for start in range(0, means.shape[1], 32):  # in blocks that stay in the processor's cache
        block = slice(start, start + 32)
        mean, inverse_sd = means[:, block], 1 / np.sqrt(variances[:, block] + 1e-30)

        def distribution(x: np.ndarray, mean: np.ndarray = mean, by: np.ndarray = inverse_sd) -> tuple:
            probability, density = normal((x[:, None, :] - mean) * by)
            return weights @ probability, weights @ (density * by)

        sd = np.sqrt(weights @ (mean**2 + variances[:, block]))
        ends[:, block] = _ends(level, distribution, np.zeros_like(sd), sd)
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
