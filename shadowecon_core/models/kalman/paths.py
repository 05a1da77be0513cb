"""The state's paths at the maximum, and draws of them, all on the standardised scale.

Parameters are drawn from their asymptotic distribution, cut off at zero for the variances. The path bends with the
variances, so it is filtered and smoothed anew for each of a few stratified draws of them; its response to the rest
is taken to first order. To that is added the state's own error, a Markov chain whose moments the filter and the
smoother give. Thousands of draws then cost one loop over the periods.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shadowecon_core.models.kalman.information import nudges
from shadowecon_core.models.kalman.problem import Positions, Problem, check_state
from shadowecon_core.models.kalman.search import Maximum, within_bounds
from shadowecon_core.models.kalman.system import Pass, System
from shadowecon_core.models.model import State
from shadowecon_core.periods import Array

_STRATA = 25


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths are (rows, columns): S with its mean added back, then each drifting effect."""

    problem: Problem
    maximum: Maximum

    @cached_property
    def done(self) -> Pass:
        return System(self.problem).run(self.maximum.point)

    def estimate(self, state: State) -> Array:
        check_state(state)
        return self._path(self.maximum.point, self.done, state)

    def by_cause(self, point: Array) -> Array:
        """(rows, causes): what each cause has added to S so far."""
        carried = _decay(self.problem.rho(point), len(self.problem.values)) @ self.problem.causes
        return carried * point[self.problem.layout.gamma] + self.problem.state_means(point)

    def draw(self, state: State, count: int, seed: int) -> tuple[Array, Array]:
        """Points (count, parameters) and paths (count, rows, columns); NaN if there are no standard errors."""
        at, point, root, base = self.problem.layout, self.maximum.point, self.maximum.root, self.estimate(state)
        if root is None:
            return np.full((count, len(point)), np.nan), np.full((count, *base.shape), np.nan)
        random, each, system = np.random.default_rng(seed), -(-count // _STRATA), System(self.problem)
        centres, rest = _split_by_variances(point, root, at.variances, random)
        centres = within_bounds(at, centres)
        passes = [system.run(centre) for centre in centres]
        moves = random.standard_normal((each, _STRATA, rest.shape[1])) @ rest.T
        near = nudges(system, point, self.done)
        slopes = near.slopes([self._path(*pair, state) for pair in zip(near.points, near.passes, strict=True)], base)
        paths = np.tensordot(moves, slopes, axes=1)
        paths += [self._path(*pair, state) for pair in zip(centres, passes, strict=True)]
        if state != "causes":
            variance, with_next = zip(*(_error_moments(done, state) for done in passes), strict=True)
            errors = _markov_chains(np.stack(variance, axis=1), np.stack(with_next, axis=1), each, random)
            paths += errors[:, :, self._columns].transpose(3, 1, 0, 2)
        points = within_bounds(at, centres + moves)
        return points.reshape(-1, len(point))[:count], paths.reshape(-1, *base.shape)[:count]

    @cached_property
    def _columns(self) -> Positions:
        return np.r_[0, 1 + len(self.problem.lags) + np.arange(len(self.problem.drifting))]

    def _path(self, point: Array, done: Pass, state: State) -> Array:
        problem = self.problem
        origin = np.r_[problem.state_means(point).sum(), point[problem.layout.effects][problem.drifting]]
        path = done["filtered_state" if state == "filtered" else "smoothed_state"][:, self._columns] + origin
        if state == "causes":
            fading = point[problem.layout.start].sum() * problem.rho(point) ** np.arange(len(path))
            path[:, 0] = self.by_cause(point).sum(axis=1) + fading
        return path


def _decay(rho: float, rows: int) -> Array:
    age = np.subtract.outer(np.arange(rows), np.arange(rows))
    return np.tril((rho ** np.arange(rows))[age])


def _split_by_variances(point: Array, root: Array, places: slice, random: np.random.Generator) -> tuple[Array, Array]:
    """Points with the variances drawn and the rest at their means given those; and the root of what is left to draw.

    Each variance is drawn given those before it, the nearest to zero first, in a Latin hypercube.
    """
    from scipy import special

    order = places.start + np.argsort(point[places] / np.linalg.norm(root[places], axis=1), kind="stable")
    turned = root @ np.linalg.qr(root[order].T, mode="complete")[0]  # triangular in the variances' rows
    centres = np.tile(point, (_STRATA, 1))
    for place, column in zip(order, turned.T, strict=False):
        above_zero = special.ndtr(centres[:, place] / abs(column[place]))
        tail = np.maximum(above_zero * (random.permutation(_STRATA) + 0.5) / _STRATA, 1e-9)
        centres -= np.outer(special.ndtri(tail), column * np.sign(column[place]))
    # The symmetric root is the only one, so a seed gives the same draws whatever rounding did to the axes.
    axes, sizes, _ = np.linalg.svd(turned[:, len(order) :], full_matrices=False)
    return centres, axes * sizes @ axes.T


def _error_moments(done: Pass, state: State) -> tuple[Array, Array]:
    """The covariance of each period's error, and of the next period's with it."""
    if state == "smoothed":
        return done["smoothed_state_cov"], done["smoothed_state_autocov"][:-1]
    variance = done["filtered_state_cov"]
    unlearnt = np.eye(variance.shape[1]) - done.predicted_cov @ done.design.mT @ done.precision @ done.design
    return variance, unlearnt[1:] @ done.transition[:-1] @ variance[:-1]


def _markov_chains(variance: Array, with_next: Array, count: int, random: np.random.Generator) -> Array:
    """(rows, strata, states, count): normal Markov chains of mean zero. Their covariances may be singular."""
    sizes, axes = np.linalg.eigh(variance[:-1])
    carry = with_next @ (axes / np.where(sizes > 1e-11, sizes, np.inf)[..., None, :]) @ axes.mT
    sizes, axes = np.linalg.eigh(np.concatenate([variance[:1], variance[1:] - carry @ with_next.mT]))
    roots = (axes * np.sqrt(np.maximum(sizes, 0))[..., None, :]) @ axes.mT
    chains = roots @ random.standard_normal((*sizes.shape, count))
    for row, weights in enumerate(carry):
        chains[row + 1] += weights @ chains[row]
    return chains
