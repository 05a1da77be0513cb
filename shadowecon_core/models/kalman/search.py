"""The maximum of the likelihood: a bounded quasi-Newton search from each start, then scoring steps from the best.

The scale of S is left free but for a penalty that holds the loadings' length at one, so the normalising
indicator and its sign cannot affect the search.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from shadowecon_core.models.kalman.problem import Layout, Problem
from shadowecon_core.models.kalman.system import Mask, StateSpace, covariance_root
from shadowecon_core.models.mimic.stack import covariances, fit_covariances
from shadowecon_core.periods import Array

LARGEST_RHO = 0.999
MOST_EVALUATIONS = 300  # for each start
MOST_SCORING_STEPS = 12

_LAST_GAIN, _ACCEPTABLE_GAIN = 1e-9, 1e-4  # twice the rise in the log-likelihood that one more step promises
_SAME_BASIN = 0.3  # in standard deviations of the least noisy indicator's forecast error


@dataclass(frozen=True, eq=False)
class Maximum:
    """`root @ root.T` is the covariance of `point`, with the largest loading held, and rho if at its bound."""

    point: Array
    root: Array | None  # None if the data do not identify the model, or the search did not converge
    converged: bool
    flat: Mask  # the parameters that the data do not identify


@np.errstate(all="ignore")  # a trial point may overflow; it is then not taken
def maximise(problem: Problem) -> Maximum:
    system = StateSpace(problem)
    ends: list[tuple[float, Array]] = []
    for start in starts(problem):
        ends.append(descend(system, start, ends))
    _, best = min(ends, key=lambda end: end[0])
    return _fisher_scoring(system, _point(problem.layout, best))


def within_bounds(at: Layout, points: Array) -> Array:
    points = points.copy()
    points[..., at.rho] = np.clip(points[..., at.rho], -LARGEST_RHO, LARGEST_RHO)
    points[..., at.variances] = np.maximum(points[..., at.variances], 0)
    return points


def starts(problem: Problem) -> Iterator[Array]:
    """The MIMIC fit of what the terms leave; the same made persistent; and S as each indicator in turn."""
    at, x, p = problem.layout, problem.causes, problem.indicators.shape[1]
    net, effects = _without_terms(problem)
    spread = net.std(axis=0)

    def start(loadings: Array, gamma: Array, rho: float, theta: Array, psi: float) -> Array:
        point, length = np.zeros(problem.size), np.linalg.norm(loadings)
        point[at.loadings], point[at.gamma], point[at.rho] = loadings / length, gamma * length, rho
        point[at.start], point[at.effects] = rho * net[0] @ loadings / length, effects
        point[at.theta] = theta + 0.02 * theta.min() + 1e-4 * spread**2  # one that starts at zero would stay there
        point[at.psi], point[at.drift] = psi * length**2 + 0.05 * point[at.theta].min(), 1e-3 * point[at.theta].min()
        return point

    mimic = fit_covariances(covariances(np.hstack([net, x])[None]), p, nonnegative=True)
    if mimic.converged[0]:
        for rho in (0.0, 0.8) if problem.model.persistent else (0.0,):
            yield start(mimic.loadings[0], mimic.gamma[0] * (1 - rho), rho, mimic.theta[0], mimic.psi[0] * (1 - rho**2))
    for state in net.T:
        drivers = np.column_stack([x, np.r_[state[0], state[:-1]] * problem.model.persistent])
        *gamma, rho = coefficients = np.linalg.lstsq(drivers, state)[0]
        loadings, unexplained = state @ net / (state @ state), (state - drivers @ coefficients).var()
        theta = (net - np.outer(state, loadings)).var(axis=0) + 0.2 * unexplained
        yield start(loadings, np.array(gamma), np.clip(rho, -0.9, 0.95), theta, 0.8 * unexplained)
        if len(problem.lags) and problem.model.persistent:  # S and a lag compete to explain persistence
            yield start(loadings, np.zeros(x.shape[1]), 0.97, theta + 0.7 * unexplained, 0.1 * unexplained)


def _without_terms(problem: Problem) -> tuple[Array, Array]:
    """The indicators less their terms, by OLS beside the causes and with gaps bridged; and the terms' effects."""
    net, effects = problem.indicators.copy(), np.zeros(len(problem.terms))
    for position, column in enumerate(net.T):
        own, seen = np.flatnonzero(problem.equations == position), np.flatnonzero(~np.isnan(column))
        regressors = np.hstack([problem.regressors[:, own], problem.causes])[seen]
        effects[own] = np.linalg.lstsq(regressors, column[seen])[0][: len(own)]
        column[:] = np.interp(np.arange(len(column)), seen, column[seen] - regressors[:, : len(own)] @ effects[own])
    return net, effects


def _point(at: Layout, position: Array) -> Array:
    """The search moves the inverse tanh of rho and the variances' roots, in which the likelihood is better scaled."""
    point = position.copy()
    point[at.rho], point[at.variances] = np.tanh(position[at.rho]), position[at.variances] ** 2
    return point


def descend(system: StateSpace, start: Array, ends: list[tuple[float, Array]]) -> tuple[float, Array]:
    """The lowest objective and its position. Gives up on coming close to one of the `ends` already reached."""
    from scipy.optimize import minimize

    at, rows = system.problem.layout, len(system.problem.values)

    def objective(position: Array) -> tuple[float, Array]:
        """(lambda'lambda - 1)^2/4 - logl/n, and its gradient in the search's coordinates."""
        point = _point(at, position)
        try:
            output = system.smooth(point)
            gradient = -system.score(point, output) / rows
        except np.linalg.LinAlgError:
            return 1e10, np.zeros_like(point)
        excess = float(point[at.loadings] @ point[at.loadings]) - 1
        gradient[at.loadings] += excess * point[at.loadings]
        gradient[at.rho] *= 1 - point[at.rho] ** 2
        gradient[at.variances] *= 2 * position[at.variances]
        return excess**2 / 4 - output.logl / rows, gradient

    def stop_near_an_end(intermediate_result: Any) -> None:
        if any(intermediate_result.fun > low and _are_close(at, intermediate_result.x, end) for low, end in ends):
            raise StopIteration

    first, limits = start.copy(), np.full(len(start), np.inf)
    first[at.rho], first[at.variances] = np.arctanh(start[at.rho]), np.sqrt(start[at.variances])
    limits[at.rho] = np.arctanh(LARGEST_RHO)
    options = {"maxfun": MOST_EVALUATIONS, "maxcor": 40, "ftol": 1e-14, "gtol": 1e-6}
    bounds = np.c_[-limits, limits]
    end = minimize(
        objective, first, jac=True, method="L-BFGS-B", bounds=bounds, callback=stop_near_an_end, options=options
    )
    return float(np.nan_to_num(end.fun, nan=np.inf)), end.x


def _are_close(at: Layout, position: Array, end: Array) -> bool:
    """Neither the sign of S nor that of a root makes a difference."""
    signs = np.ones(len(end))
    signs[at.loadings] = signs[at.gamma] = signs[at.start] = np.sign(position[at.loadings] @ end[at.loadings])
    signs[at.variances] = np.sign(position[at.variances] * end[at.variances])
    noise = np.hypot(end[at.theta], end[at.loadings] * end[at.psi]).min()
    return bool(np.abs(position * signs - end).max() < _SAME_BASIN * noise)


def _fisher_scoring(system: StateSpace, point: Array) -> Maximum:
    """Steps of inv(information) times the score, which settle what is at a bound and whether the search converged."""
    at = system.problem.layout
    for _ in range(MOST_SCORING_STEPS):
        output = system.smooth(point)
        score, information = system.score(point, output), system.information(point, output)
        # A parameter is at its bound if a step of its own would cross it.
        unbounded = point + score / np.maximum(information.diagonal(), 1e-4)
        bounded = within_bounds(at, unbounded)
        at_bound = bounded != unbounded
        free = np.arange(len(point)) != np.abs(point[at.loadings]).argmax()  # the largest loading sets the scale
        root = covariance_root(information, free & ~at_bound)[0]
        step = np.where(at_bound, bounded - point, root @ (score @ root))
        gain = float(score @ step)
        before, point = point, _step_halving(system, point, step, output.logl)
        if gain < _LAST_GAIN or point is before:
            break
    at_bound[at.variances] = False  # a variance estimated at zero is uncertain all the same
    root, flat = covariance_root(information, free & ~at_bound)
    converged = gain < _ACCEPTABLE_GAIN
    return Maximum(point, root if converged and not flat.any() else None, converged, flat)


def _step_halving(system: StateSpace, point: Array, step: Array, logl: float) -> Array:
    """The first of the step, its half, its quarter and so on that does not lower the likelihood; or else `point`."""
    for halvings in range(12):
        trial = within_bounds(system.problem.layout, point + step / 2**halvings)
        if system.smooth(trial).logl >= logl - 1e-9:
            return trial
    return point
