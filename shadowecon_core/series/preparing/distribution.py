"""Quarters z that meet linear constraints C z = y, such as annual totals.

Both methods are the best linear unbiased estimate under z = X b + u, with V the covariance of u:

    b = (X'C' W C X)^-1 X'C' W y,    z = X b + V C' W (y - C X b),    W = (C V C')^-1.

Chow and Lin take u to be AR(1). Denton's proportional method, without a starting condition, minimises the squared
changes in z / x for an indicator x; that is the estimate with X = x and u / x a random walk.
"""

import numpy as np

from shadowecon_core.periods import Array

_LARGEST_RHO = 0.999


def denton(constraints: Array, targets: Array, indicator: Array) -> Array:
    """`indicator` is positive. A constant one gives the smoothest path."""
    scaled, steps = indicator / indicator.mean(), np.arange(1.0, len(indicator) + 1)
    covariance = np.minimum.outer(steps, steps) * np.outer(scaled, scaled)
    return _estimate(constraints, targets, scaled[:, None], covariance)[0]


def chow_lin(constraints: Array, targets: Array, regressor: Array) -> tuple[Array, float]:
    """The quarters and rho, from a regression on a constant and `regressor`, by maximum likelihood.

    Rho is kept from falling below zero, where it would make the quarters zigzag.
    """
    from scipy.linalg import toeplitz
    from scipy.optimize import minimize_scalar

    regressors = np.column_stack([np.ones(len(regressor)), (regressor - regressor.mean()) / regressor.std()])

    def estimate(rho: float) -> tuple[Array, float]:
        return _estimate(constraints, targets, regressors, toeplitz(rho ** np.arange(len(regressor))))

    # The likelihood can have two peaks, so a grid finds the higher before the search refines it.
    grid = 1 - np.geomspace(1, 1 - _LARGEST_RHO, 24)
    best = int(np.argmin([estimate(rho)[1] for rho in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    rho = float(minimize_scalar(lambda rho: estimate(rho)[1], bounds=bounds, options={"xatol": 1e-8}).x)
    return estimate(rho)[0], rho


def _estimate(constraints: Array, targets: Array, regressors: Array, covariance: Array) -> tuple[Array, float]:
    """The quarters, and minus twice the concentrated log likelihood but for a constant."""
    size = np.abs(targets).max() or 1.0
    spread = covariance @ constraints.T
    root = np.linalg.cholesky(constraints @ spread)
    whitened = np.linalg.solve(root, np.column_stack([targets / size, constraints @ regressors]))
    coefficients = np.linalg.lstsq(whitened[:, 1:], whitened[:, 0])[0]
    residuals = whitened[:, 0] - whitened[:, 1:] @ coefficients
    quarters = regressors @ coefficients + spread @ np.linalg.solve(root.T, residuals)
    squares = float(residuals @ residuals) or 1e-300  # an exact fit has no logarithm
    return quarters * size, len(targets) * np.log(squares) + 2 * np.log(root.diagonal()).sum()
