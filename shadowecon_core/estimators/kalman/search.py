"""The maximum of the likelihood: a bounded quasi-Newton search from each start, then Newton's steps from the best.

The scale of S is left free but for a penalty that holds the loadings' length at one, so the normalising
indicator and its sign cannot affect the search.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.estimators.kalman.problem import Problem
from shadowecon_core.estimators.kalman.system import System
from shadowecon_core.estimators.mimic.stack import covariances, fit_covariances
from shadowecon_core.periods import Array

LARGEST_RHO = 0.999
MOST_EVALUATIONS = 400  # for each start
MOST_NEWTON_STEPS = 12
STEP = 1e-6  # of finite differences, on standardised data

_EDGE = float(np.arctanh(LARGEST_RHO))
_ZERO_ROOT = 1e-5
_LAST_GAIN = 1e-8
_FLAT = 1e-6  # an eigenvalue of the information, scaled to a unit diagonal, that is no more than rounding


@dataclass(frozen=True, eq=False)
class Maximum:
    """`root @ root.T` is the covariance of `point`, with the largest loading and whatever is at a bound held."""

    point: Array
    root: Array | None  # None if the data do not identify the model, or the search did not converge
    converged: bool
    unidentified: NDArray[np.intp]  # the parameters along which the likelihood is flat


def maximise(problem: Problem) -> Maximum:
    system = System(problem)
    with np.errstate(all="ignore"):
        return _finish(system, min((_descend(system, start) for start in starts(problem)), key=lambda end: end[0])[1])


def starts(problem: Problem) -> Iterator[Array]:
    """The MIMIC fit of what the terms leave; the same made persistent; and S as each indicator in turn."""
    at, x, p = problem.layout, problem.causes, problem.indicators.shape[1]
    left, effects = _without_terms(problem)
    spread = left.std(axis=0)

    def start(loadings: Array, gamma: Array, rho: float, theta: Array, psi: float) -> Array:
        point, length = np.zeros(problem.size), np.linalg.norm(loadings)
        point[at.loadings], point[at.gamma], point[at.rho] = loadings / length, gamma * length, np.arctanh(rho)
        point[at.start] = rho * left[0] @ loadings / length
        # A root that starts at zero would stay there.
        point[at.effects], point[at.theta] = effects, np.sqrt(theta + 0.02 * theta.min() + 1e-4 * spread**2)
        point[at.psi], point[at.drift] = np.sqrt(psi * length**2 + 0.05 * point[at.theta].min() ** 2), 0.03
        return point

    mimic = fit_covariances(covariances(np.hstack([left, x])[None]), p, nonnegative=True)
    if mimic.converged[0]:
        for rho in (0.0, 0.8)[: 1 + problem.model.persistent]:
            yield start(mimic.loadings[0], mimic.gamma[0] * (1 - rho), rho, mimic.theta[0], mimic.psi[0] * (1 - rho**2))
    for state in left.T:
        drivers = np.column_stack([x, np.r_[state[0], state[:-1]] * problem.model.persistent])
        *gamma, rho = coefficients = np.linalg.lstsq(drivers, state)[0]
        loadings, unexplained = state @ left / (state @ state), (state - drivers @ coefficients).var()
        theta = (left - np.outer(state, loadings)).var(axis=0) + 0.2 * unexplained
        yield start(loadings, np.array(gamma), np.clip(rho, -0.9, 0.95), theta, 0.8 * unexplained)


def _without_terms(problem: Problem) -> tuple[Array, Array]:
    """The indicators less their terms, by OLS beside the causes and with gaps bridged; and the terms' effects."""
    left, effects = problem.indicators.copy(), np.zeros(len(problem.terms))
    for position, column in enumerate(left.T):
        own, seen = np.flatnonzero(problem.owners == position), np.flatnonzero(~np.isnan(column))
        regressors = np.hstack([problem.regressors[:, own], problem.causes])[seen]
        effects[own] = np.linalg.lstsq(regressors, column[seen])[0][: len(own)]
        column[:] = np.interp(np.arange(len(column)), seen, column[seen] - regressors[:, : len(own)] @ effects[own])
    return left, effects


def _descend(system: System, start: Array) -> tuple[float, Array]:
    from scipy.optimize import minimize

    at, rows = system.problem.layout, len(system.problem.values)

    def objective(point: Array) -> tuple[float, Array]:
        try:
            done = system.run(point)
            gradient, excess = -system.score(point, done) / rows, point[at.loadings] @ point[at.loadings] - 1
        except np.linalg.LinAlgError:
            return 1e10, np.zeros_like(point)
        gradient[at.loadings] += 2 * excess * point[at.loadings]
        return excess**2 / 2 - done.logl / rows, gradient

    limits = np.full(len(start), np.inf)
    limits[at.rho] = _EDGE
    options = {"maxfun": MOST_EVALUATIONS, "maxiter": MOST_EVALUATIONS, "maxcor": 40, "ftol": 1e-8, "gtol": 2e-4}
    end = minimize(objective, start, jac=True, method="L-BFGS-B", bounds=np.c_[-limits, limits], options=options)
    return float(np.nan_to_num(end.fun, nan=np.inf)), end.x


def _finish(system: System, point: Array) -> Maximum:
    at, nothing = system.problem.layout, np.array([], dtype=np.intp)
    variances = np.arange(len(point)) >= at.theta.start
    for _ in range(MOST_NEWTON_STEPS):
        done = system.run(point)
        score, free = system.score(point, done), np.ones(len(point), dtype=bool)
        free[np.abs(point[at.loadings]).argmax()] = False
        free[at.rho] = (np.abs(point[at.rho]) < _EDGE) | (score[at.rho] * point[at.rho] < 0)
        information = _information(system, point, free)
        scale = 1 / np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-4))
        sizes, axes = np.linalg.eigh(information * np.outer(scale, scale))
        root = np.zeros((len(point), len(sizes)))
        root[free] = scale[:, None] * axes / np.sqrt(np.maximum(np.abs(sizes), _FLAT))
        step = root @ (score @ root)
        point = _uphill(system, point, step, done.logl)
        if score @ step < _LAST_GAIN:
            at_zero = variances & (np.abs(point) < _ZERO_ROOT)
            point[at_zero], root[at_zero] = 0, 0
            flat = np.flatnonzero(free)[np.abs(axes[:, sizes < _FLAT]).max(axis=1, initial=0) > 0.1]
            return Maximum(point, None if len(flat) else root, True, flat)
    return Maximum(point, None, False, nothing)


def _information(system: System, point: Array, free: NDArray[np.bool_]) -> Array:
    """The observed information, by central differences of the exact score."""

    def score(at: Array) -> Array:
        return system.score(at, system.run(at))[free]

    slopes = np.array([score(point - nudge) - score(point + nudge) for nudge in STEP * np.eye(len(point))[free]])
    return np.nan_to_num(slopes + slopes.T) / (4 * STEP)


def _uphill(system: System, point: Array, step: Array, logl: float) -> Array:
    for halvings in range(20):
        trial, rho = point + step / 2**halvings, system.problem.layout.rho
        trial[rho] = np.clip(trial[rho], -_EDGE, _EDGE)
        if system.run(trial).logl >= logl - 1e-10:
            return trial
    return point
