"""The state's paths at the maximum, and draws of them, all on the standardised scale.

Parameters are drawn from their asymptotic distribution, cut off at zero for the variances. The path bends with the
variances, so it is filtered and smoothed anew for each of a few stratified draws of them; its response to the rest
is taken to first order. To that is added the state's own error, a Markov chain whose moments the filter and the
smoother give. Thousands of draws then cost one loop over the periods.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shadowecon_core import limits
from shadowecon_core.models.kalman.problem import Positions, Problem, check_state
from shadowecon_core.models.kalman.search import Maximum, within_bounds
from shadowecon_core.models.kalman.system import SmootherOutput, StateSpace
from shadowecon_core.models.model import State
from shadowecon_core.periods import Array

_STRATA = 25


@dataclass(frozen=True, eq=False)
class StateEstimates:
    """A path is (rows, columns): S with its mean added back, then each drifting effect."""

    problem: Problem
    maximum: Maximum

    @cached_property
    def output(self) -> SmootherOutput:
        return StateSpace(self.problem).smooth(self.maximum.point)

    def estimate(self, state: State) -> Array:
        check_state(state)
        return self._path(self.maximum.point, self.output, state)

    def by_cause(self, point: Array) -> Array:
        """(rows, causes): what each cause has added to S so far, gamma times the sum of rho^(t-s) x(s) up to t."""
        rho, discounted = self.problem.rho(point), self.problem.causes.copy()
        for t in range(1, len(discounted)):
            discounted[t] += rho * discounted[t - 1]
        return discounted * point[self.problem.layout.gamma] + self.problem.state_means(point)

    def draw(self, state: State, count: int, seed: int, *, with_effects: bool = False) -> tuple[Array, Array]:
        """Points (count, parameters) and paths (count, rows, columns); NaN if there are no standard errors.

        Unless `with_effects`, S is the only column.
        """
        at, point, root = self.problem.layout, self.maximum.point, self.maximum.root
        wanted = slice(None if with_effects else 1)
        shape = self.estimate(state)[:, wanted].shape
        if count > limits.MOST_DRAWN_VALUES // math.prod(shape):
            limits.check_draws(count, *shape)
        if root is None:
            return np.full((count, len(point)), np.nan), np.full((count, *shape), np.nan)
        random, per_stratum = np.random.default_rng(seed), math.ceil(count / _STRATA)
        system = StateSpace(self.problem)
        centres, conditional_root = _draw_variances(point, root, at.variances, random)
        centres = within_bounds(at, centres)
        deviations = random.standard_normal((per_stratum, _STRATA, conditional_root.shape[1])) @ conditional_root.T
        paths = np.tensordot(deviations, self._jacobian(system, state)[:, :, wanted], axes=1)
        V = np.empty((shape[0], _STRATA, system.m, system.m))
        C = np.empty_like(V[1:])
        for stratum, centre in enumerate(centres):
            output = system.smooth(centre)
            paths[:, stratum] += self._path(centre, output, state)[:, wanted]
            V[:, stratum], C[:, stratum] = _error_covariances(output, state)
        if state != "causes":
            for t, e in enumerate(_markov_chains(V, C, per_stratum, random)):
                paths[:, :, t] += e[:, self._columns[wanted]].transpose(2, 0, 1)
        points = within_bounds(at, centres + deviations)
        return points.reshape(-1, len(point))[:count], paths.reshape(-1, *shape)[:count]

    @cached_property
    def _columns(self) -> Positions:
        return np.r_[0, 1 + len(self.problem.lags) + np.arange(len(self.problem.drifting))]

    def _path(self, point: Array, output: SmootherOutput, state: State) -> Array:
        problem = self.problem
        origin = np.r_[problem.state_means(point).sum(), point[problem.layout.effects][problem.drifting]]
        path = output["filtered_state" if state == "filtered" else "smoothed_state"][:, self._columns] + origin
        if state == "causes":
            from_start = point[problem.layout.start].sum() * problem.rho(point) ** np.arange(len(path))
            path[:, 0] = self.by_cause(point).sum(axis=1) + from_start
        return path

    def _jacobian(self, system: StateSpace, state: State) -> Array:
        """(parameters, rows, columns): the path's derivatives at the maximum, by forward differences."""
        steps = system.difference_steps(self.output)
        raised = [self._path(point, system.smooth(point), state) for point in self.maximum.point + np.diag(steps)]
        return (np.array(raised) - self.estimate(state)) / steps[:, None, None]


def _draw_variances(point: Array, root: Array, variances: slice, random: np.random.Generator) -> tuple[Array, Array]:
    """Points with the variances drawn and the rest at their means given those; and the root of the rest's covariance.

    Each variance is drawn given those before it, the nearest to zero first, in a Latin hypercube. That takes the
    Cholesky factor of the covariance R R' in this order, whose columns are those of R Q, with Q from the QR
    factorisation of the variances' rows of R.
    """
    from scipy import special

    z_values = point[variances] / np.linalg.norm(root[variances], axis=1)
    order = variances.start + np.argsort(z_values, kind="stable")
    Q, _ = np.linalg.qr(root[order].T, mode="complete")
    cholesky = root @ Q
    centres = np.tile(point, (_STRATA, 1))
    for place, column in zip(order, cholesky.T, strict=False):
        above_zero = special.ndtr(centres[:, place] / abs(column[place]))
        upper_tail = np.maximum(above_zero * (random.permutation(_STRATA) + 0.5) / _STRATA, 1e-9)
        centres -= np.outer(special.ndtri(upper_tail), column * np.sign(column[place]))
    # The symmetric root is the only one, so a seed gives the same draws whatever rounding did to the axes.
    U, singular_values, _ = np.linalg.svd(cholesky[:, len(order) :], full_matrices=False)
    return centres, (U * singular_values) @ U.T


def _error_covariances(output: SmootherOutput, state: State) -> tuple[Array, Array]:
    """V(t) = Var e(t) and C(t) = Cov(e(t+1), e(t)), where e is the true state less its estimate.

    The smoother gives both. For the filter, V(t) is P(t|t) and C(t) = (I - P Z' inv(F) Z)(t+1) T(t) P(t|t).
    """
    if state == "smoothed":
        return output["smoothed_state_cov"], output["smoothed_state_autocov"][:-1]
    V, Z = output["filtered_state_cov"], output.Z
    update = np.eye(V.shape[1]) - output.P @ Z.mT @ output.F_inv @ Z
    return V, update[1:] @ output.T[:-1] @ V[:-1]


def _markov_chains(V: Array, C: Array, count: int, random: np.random.Generator) -> Iterator[Array]:
    """Period by period, (strata, states, count): normal Markov chains of mean zero, with the covariances V and C.

        e(t+1) = B(t) e(t) + w(t+1)        B(t) = C(t) inv(V(t))        Var w(t+1) = V(t+1) - B(t) C(t)'

    V may be singular, so its inverse is the pseudo-inverse.
    """
    size = (*V.shape[1:3], count)
    e = _symmetric_root(V[0]) @ random.standard_normal(size)
    yield e
    for batch in limits.batches(len(C), 16 * V[0].nbytes):
        eigenvalues, U = np.linalg.eigh(V[:-1][batch])
        B = C[batch] @ (U / np.where(eigenvalues > 1e-11, eigenvalues, np.inf)[..., None, :]) @ U.mT
        for B_t, root_of_w in zip(B, _symmetric_root(V[1:][batch] - B @ C[batch].mT), strict=True):
            e = root_of_w @ random.standard_normal(size) + B_t @ e
            yield e


def _symmetric_root(covariance: Array) -> Array:
    eigenvalues, U = np.linalg.eigh(covariance)
    return (U * np.sqrt(np.maximum(eigenvalues, 0))[..., None, :]) @ U.mT
