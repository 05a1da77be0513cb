"""The state's paths at the maximum, and draws of them, all on the standardised scale.

A draw is the path, plus its first-order response to parameters drawn from their asymptotic distribution, plus the
state's own error given the parameters. That error is a Markov chain whose moments the filter and smoother give,
so thousands of draws cost one loop over the periods.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shadowecon_core.estimators.kalman.problem import Problem
from shadowecon_core.estimators.kalman.search import STEP, Maximum
from shadowecon_core.estimators.kalman.system import Pass, System
from shadowecon_core.estimators.model import State
from shadowecon_core.periods import Array


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths are (rows, columns): S with its mean added back, then each drifting effect."""

    problem: Problem
    maximum: Maximum

    @cached_property
    def done(self) -> Pass:
        return System(self.problem).run(self.maximum.point)

    def estimate(self, state: State) -> Array:
        return self._path(self.maximum.point, self.done, state)

    def by_cause(self, point: Array) -> Array:
        """(rows, causes): what each cause has added to S so far."""
        carried = _decay(float(self.problem.rho(point)), len(self.problem.values)) @ self.problem.causes
        return carried * point[self.problem.layout.gamma] + self.problem.state_means(point)

    def draw(self, state: State, count: int, seed: int) -> tuple[Array, Array]:
        """Points (count, parameters) and paths (count, rows, columns); NaN if there are no standard errors."""
        point, root, random = self.maximum.point, self.maximum.root, np.random.default_rng(seed)
        if root is None:
            return np.full((count, len(point)), np.nan), np.full((count, *self.estimate(state).shape), np.nan)
        moves = random.standard_normal((count, root.shape[1])) @ root.T
        slopes = np.array([self._path(*nudged, state) for nudged in self._nudged]) - self.estimate(state)
        paths = self.estimate(state) + np.tensordot(moves, slopes / STEP, axes=1)
        if state != "causes":
            paths += _markov_chain(*self._error_moments(state), count, random)[:, self._columns].transpose(2, 0, 1)
        return point + moves, paths

    @cached_property
    def _columns(self) -> Array:
        return np.r_[0, 1 + len(self.problem.lags) + np.arange(len(self.problem.drifting))]

    @cached_property
    def _nudged(self) -> list[tuple[Array, Pass]]:
        system = System(self.problem)
        return [(point, system.run(point)) for point in self.maximum.point + STEP * np.eye(self.problem.size)]

    def _path(self, point: Array, done: Pass, state: State) -> Array:
        problem = self.problem
        origin = np.r_[problem.state_means(point).sum(), point[problem.layout.effects][problem.drifting]]
        path = done["filtered_state" if state == "filtered" else "smoothed_state"][:, self._columns] + origin
        if state == "causes":
            fading = point[problem.layout.start].sum() * problem.rho(point) ** np.arange(len(path))
            path[:, 0] = self.by_cause(point).sum(axis=1) + fading
        return path

    def _error_moments(self, state: State) -> tuple[Array, Array]:
        """The covariance of each period's error, and of the next period's with it."""
        done = self.done
        if state == "smoothed":
            return done["smoothed_state_cov"], done["smoothed_state_autocov"][:-1]
        variance = done["filtered_state_cov"]
        unlearnt = np.eye(variance.shape[1]) - done.predicted_cov @ done.design.mT @ done.precision @ done.design
        return variance, unlearnt[1:] @ done.transition[:-1] @ variance[:-1]


def _decay(rho: float, rows: int) -> Array:
    age = np.subtract.outer(np.arange(rows), np.arange(rows))
    return np.tril((rho ** np.arange(rows))[age])


def _markov_chain(variance: Array, with_next: Array, count: int, random: np.random.Generator) -> Array:
    """(rows, states, count): a normal Markov chain of mean zero. Its covariances may be singular."""
    sizes, axes = np.linalg.eigh(variance[:-1])
    carry = with_next @ (axes / np.where(sizes > 1e-11, sizes, np.inf)[:, None]) @ axes.mT
    sizes, axes = np.linalg.eigh(np.concatenate([variance[:1], variance[1:] - carry @ with_next.mT]))
    chain = (axes * np.sqrt(np.maximum(sizes, 0))[:, None]) @ random.standard_normal((*sizes.shape, count))
    for row, weights in enumerate(carry):
        chain[row + 1] += np.dot(weights, chain[row])
    return chain
