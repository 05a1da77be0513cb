"""The share's path given the benchmarks, with the index as a hint of unknown worth. Arrays in, arrays out.

With z the log of the share, f the periods in a year and u the index's change, centred and scaled,

    z(t) = a + b (t - mean t)/f + sigma r (u(1) + ... + u(t)) + w(t) + e(t)

The level a has a flat prior and the trend b a normal one. What the index misses has changes of variance
s^2 = sigma^2 (1 - r^2), of which a part n passes (white noise e) and the rest lasts (a random walk w). A benchmark
observes a weighted mean of z. Given (sigma, r, n) all is normal, so the posterior is a mixture over a grid of them.
This is Fernández's (1981) disaggregation, with noisy totals and with priors in place of point estimates.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shadowecon_core.calibration.grid import Grid, Observations, Prior
from shadowecon_core.calibration.mixtures import difference_ends, normal, normal_mixture_ends
from shadowecon_core.messages import InputError

HIGHEST_SHARE = 99.9
_CELLS = 200_000  # the most numbers in one working array of `shares`


class Change(NamedTuple):
    """A change in points of GDP, its interval, and the probability that the share rose."""

    points: float
    lower: float
    upper: float
    probability_of_rise: float


class Parts(NamedTuple):
    """The log of the share is `benchmarks + causes.sum(axis=1) + rest`; `rest` is the index beyond its causes."""

    benchmarks: np.ndarray
    causes: np.ndarray
    rest: np.ndarray


class Belief(NamedTuple):
    """The probabilities of a parameter's `values`, before and after the benchmarks."""

    values: np.ndarray
    prior: np.ndarray
    posterior: np.ndarray

    @property
    def moved(self) -> float:
        """The part of the probability that the benchmarks moved, from 0 to 1."""
        return float(np.abs(self.posterior - self.prior).sum() / 2)

    @property
    def taught(self) -> bool:
        """Whether the benchmarks moved a tenth of the probability or more."""
        return self.moved >= 0.1


def posterior(
    changes: np.ndarray, per_year: int, observations: Observations, prior: Prior, ahead: int = 0
) -> "Posterior":
    """The share's distribution, given the index's `changes` (periods - 1,) in any units, and one benchmark or more.

    The last `ahead` changes are forecasts. They have no say in the centring and scaling, so they leave the past alone.
    """
    changes = np.asarray(changes, dtype=float)
    if not np.isfinite(changes).all():
        raise InputError("The index has a missing value, so it gives no path.", topic="index_not_finite")
    constant = bool(_scale(changes[None, : len(changes) - ahead])[0] == 0)
    grid = Grid(per_year, observations, _without_index(prior) if constant else prior)
    return Posterior(grid, changes, constant, ahead)


def shares(changes_stack: np.ndarray, per_year: int, observations: Observations, prior: Prior) -> np.ndarray:
    """`posterior(...).share` for each row of (indices, periods - 1). A row with a missing value gives NaN."""
    stack = np.asarray(changes_stack, dtype=float)
    paths = np.full((len(stack), stack.shape[1] + 1), np.nan)
    scales = _scale(stack)
    for chosen, beliefs in ((scales > 0, prior), (scales == 0, _without_index(prior))):
        rows = np.flatnonzero(chosen)
        if len(rows) == 0:
            continue
        grid = Grid(per_year, observations, beliefs)
        size = max(1, _CELLS // max(paths.shape[1], 2 * len(grid.log_prior)))
        for start in range(0, len(rows), size):
            block = rows[start : start + size]
            paths[block] = np.exp(grid.solve(_walks(stack[block], scales[block])).log_shares)
    return paths


class Posterior:
    """`share` is the path in % of GDP. If `constant_index`, the index gave no hint and the path is the benchmarks'.

    `log_evidence` is the log of the marginal likelihood, up to a constant that depends on the benchmarks alone.
    """

    def __init__(self, grid: Grid, changes: np.ndarray, constant_index: bool, ahead: int = 0) -> None:
        self._grid, self.constant_index = grid, constant_index
        self._known = len(changes) - ahead
        self._scale = _scale(changes[None, : self._known])
        self._walk = _walks(changes[None], self._scale, self._known)
        solved = grid.solve(np.vstack([self._walk, -self._walk]))  # the other sign costs next to nothing beside it
        self._log_share, self._targets, self._weights = solved.log_shares[0], solved.targets[0], solved.weights[0]
        self.share: np.ndarray = np.exp(self._log_share)
        self.log_evidence, self._opposite_log_evidence = map(float, solved.log_evidence)

    def interval(self, level: float, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper ends, by period, or for each column of `weights` (periods, means)."""
        centre = self.share if weights is None else self.share @ weights
        probabilities, offsets, variances = self._mixture(weights)
        lower, upper = centre * np.exp(normal_mixture_ends(level, probabilities, offsets, variances))
        return np.minimum(lower, centre), np.maximum(np.minimum(upper, HIGHEST_SHARE), centre)

    def change(self, earlier: np.ndarray, later: np.ndarray, level: float | None) -> Change:
        """The change from one weighted mean of the share to another; each vector of weights sums to one.

        With no `level` the interval, which is most of the work, is left out.
        """
        first, second = float(self.share @ earlier), float(self.share @ later)
        points = second - first
        probabilities, offsets, variances = self._mixture(np.column_stack([earlier, later, later - earlier]))
        if not variances[:, :2].any() or np.array_equal(earlier, later):
            return Change(points, points, points, float(points > 1e-9 * first))
        means = offsets[:, :2] + np.log([first, second])
        rise = probabilities @ normal((means[:, 1] - means[:, 0]) / np.sqrt(variances[:, 2] + 1e-30))[0]
        lower, upper = (points, points) if level is None else difference_ends(level, probabilities, means, variances)
        return Change(points, min(lower, points), max(upper, points), min(float(rise), 1.0))

    def parts(self, cause_changes: np.ndarray) -> Parts:
        """Split the log path, given each cause's part (periods - 1, causes) of the index's changes, in their units.

        The grid keeps its posterior weights throughout, which is what makes the split exact.
        """
        causes = np.asarray(cause_changes, dtype=float).T
        walks = np.vstack([np.zeros_like(self._walk), self._walk, _walks(causes, self._scale, self._known)])
        targets = np.zeros((len(walks), len(self._targets)))
        targets[0] = self._targets
        added = self._grid.average(targets, walks, np.tile(self._weights, (len(walks), 1)))[0]
        return Parts(added[0] + self._grid.level, added[2:].T, added[1] - added[2:].sum(axis=0))

    @property
    def sign_odds(self) -> float:
        """The marginal likelihood of the index as it is, over that of the index upside down."""
        return math.exp(min(max(self.log_evidence - self._opposite_log_evidence, -700), 700))

    @cached_property
    def link(self) -> Belief:
        """Of r, the correlation of the index's changes with the share's."""
        return self._belief(*self._grid.prior.links, self._grid.link)

    @cached_property
    def yearly_change(self) -> Belief:
        """Of sigma over a year, the sd of the change in the share's log."""
        return self._belief(*self._grid.prior.yearly_changes, self._grid.yearly_change)

    def _belief(self, values: np.ndarray, prior: np.ndarray, at_points: np.ndarray) -> Belief:
        return Belief(values, prior, (values[:, None] == at_points) @ self._weights)

    def _mixture(self, columns: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The weights of the grid points that matter, with each one's mean less the mixture's, and its variance."""
        means, variances = self._grid.moments(self._targets, self._walk[0], columns)
        kept = self._weights > 1e-9
        return self._weights[kept], (means - self._weights @ means)[kept], variances[kept]


def _without_index(prior: Prior) -> Prior:
    return replace(prior, trust="none", link=None)


def _scale(stack: np.ndarray) -> np.ndarray:
    """Each row's sd, or zero where its values differ by rounding alone."""
    if stack.shape[1] == 0:
        return np.zeros(len(stack))
    sd = stack.std(axis=1)
    return np.where(sd <= 1e-10 * np.abs(stack).max(axis=1), 0.0, sd)


def _walks(stack: np.ndarray, scales: np.ndarray, known: int | None = None) -> np.ndarray:
    """u(1) + ... + u(t) for each row of changes, centred on the mean of the first `known`."""
    walks = np.zeros((len(stack), stack.shape[1] + 1))
    if stack.size and scales.all():
        walks[:, 1:] = np.cumsum(stack - stack[:, :known].mean(axis=1, keepdims=True), axis=1) / scales[:, None]
    return walks
