"""The Bayesian rule's prior as a grid of (sigma, r, n), and the normal algebra at its points. See `posterior`."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from shadowecon_core.messages import InputError

Trust = Literal["none", "low", "usual", "high"]

LINKS = (-0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 0.95)
LINK_WEIGHTS: dict[Trust, tuple[float, ...]] = {
    "none": (0, 0, 1, 0, 0, 0, 0, 0),
    "low": (0.3, 1, 6, 1.5, 0.6, 0.3, 0.15, 0.1),
    "usual": (0.3, 0.5, 3, 2, 1.5, 1, 0.7, 0.5),
    "high": (0.05, 0.1, 0.5, 0.7, 1.2, 2, 2.5, 2.5),
}
DOUBLINGS = np.linspace(-3, 3, 13)  # sigma's grid, in standard deviations of its prior, each a factor of 2
_MET = 1e-12  # relative miss at which a benchmark is met


@dataclass(frozen=True)
class Prior:
    """What is believed before the benchmarks are seen.

    `yearly_change` is the median of sigma over a year, and `trend` the sd of b, both in logs. `trust` chooses the
    weights on r, unless `link` fixes r. `passing` holds the values of n, which are equally likely.
    """

    yearly_change: float = 0.04
    trust: Trust = "usual"
    trend: float = 0.015
    link: float | None = None
    passing: tuple[float, ...] = (0.0, 0.5)

    def __post_init__(self) -> None:
        if not 0 < self.yearly_change < math.inf:
            raise InputError("The share's typical yearly change must be a number above zero.", topic="bad_prior")
        if self.trust not in LINK_WEIGHTS:
            raise InputError(f"The trust in the index must be one of: {', '.join(LINK_WEIGHTS)}.", topic="bad_prior")

    @property
    def links(self) -> tuple[np.ndarray, np.ndarray]:
        """The values of r, and their probabilities."""
        if self.link is not None:
            return np.array([self.link]), np.ones(1)
        return np.array(LINKS), np.array(LINK_WEIGHTS[self.trust]) / sum(LINK_WEIGHTS[self.trust])

    @property
    def yearly_changes(self) -> tuple[np.ndarray, np.ndarray]:
        """The values of sigma over a year, and their probabilities."""
        density = np.exp(-(DOUBLINGS**2) / 2)
        return self.yearly_change * 2**DOUBLINGS, density / density.sum()


@dataclass(frozen=True, eq=False)
class Observations:
    """The benchmarks. `weights` is (periods, benchmarks) and sums to one by column; `values` are in % of GDP.

    `errors` are sds in logs, zero for an exact figure. Half of their variance is shared within a label of `sources`.
    """

    weights: np.ndarray
    values: np.ndarray
    errors: np.ndarray
    sources: np.ndarray


class ContradictoryBenchmarks(InputError):
    """No positive path meets the exact benchmarks at `positions`, counted from zero."""

    def __init__(self, *message: object, positions: tuple[int, ...] = ()) -> None:
        super().__init__(*message, topic="contradictory_benchmarks")
        self.positions = positions


def _contradiction(positions: set[int]) -> ContradictoryBenchmarks:
    ordered = tuple(sorted(map(int, positions)))
    numbers = ", ".join(str(position + 1) for position in ordered)
    message = f"No path can meet the exact benchmarks {numbers} at once. Remove one of them, or give it a range."
    return ContradictoryBenchmarks(message, positions=ordered)


def _disentangled(observations: Observations) -> tuple[Observations, list[set[int]]]:
    """The same facts with no exact benchmark inside another, and the positions that each new one rests on.

    An exact year that holds exact quarters becomes a figure for its other quarters, or goes if there are none.
    """
    weights, values = np.array(observations.weights, dtype=float), np.array(observations.values, dtype=float)
    errors, sources = np.asarray(observations.errors, dtype=float), np.asarray(observations.sources)
    origins = [{position} for position in range(len(values))]
    kept = np.ones(len(values), dtype=bool)
    exact = np.flatnonzero(errors == 0)
    covered = weights[:, exact] > 0
    overlapping = exact[covered[covered.sum(axis=1) > 1].any(axis=0)]
    shortest_first = overlapping[np.argsort((weights[:, overlapping] > 0).sum(axis=0), kind="stable")]
    for rank, outer in enumerate(shortest_first):
        shorter, tolerance = shortest_first[:rank], 1e-10 * values[outer]
        for inner in shorter[weights[weights[:, outer] > 0][:, shorter].any(axis=0) & kept[shorter]]:
            inside = weights[:, inner] > 0
            part = weights[inside, outer].sum()
            if part > 0 and np.allclose(weights[inside, outer], part * weights[inside, inner], rtol=1e-10, atol=0):
                weights[inside, outer] = 0
                values[outer] -= part * values[inner]
                origins[outer] |= origins[inner]
        left = weights[:, outer].sum()
        if left == 0 and abs(values[outer]) <= tolerance:
            kept[outer] = False
        elif tolerance < values[outer] < 100 * left:
            weights[:, outer] /= left
            values[outer] /= left
        else:
            raise _contradiction(origins[outer])
    separate = Observations(weights[:, kept], values[kept], errors[kept], sources[kept])
    return separate, [origins[position] for position in np.flatnonzero(kept)]


def _missed_covariance(passing: float, columns: np.ndarray) -> np.ndarray:
    """C @ columns, where s^2 C is the covariance of w + e. Two running sums stand in for the T-by-T matrix."""
    lasting = np.cumsum(np.cumsum(columns[::-1], axis=0)[::-1], axis=0)
    return (1 - passing) * lasting + passing / 2 * columns


class _Solved(NamedTuple):
    log_shares: np.ndarray
    targets: np.ndarray
    weights: np.ndarray
    log_evidence: np.ndarray


class _Fit(NamedTuple):
    """Of a slice's points, with a row for each index."""

    targets: np.ndarray  # rotated, as the hints are
    hints: np.ndarray
    scores: np.ndarray  # level and trend in standard units, as (indices, 2, points)
    log_likelihoods: np.ndarray


class _Slice:
    """The grid's points with one value of n.

    The benchmarks' covariance about their regression on level and trend is s^2 W'CW + R. One `rotation` makes that
    diagonal for every s, and no index enters it. So a point, or a further index, costs no solve.
    """

    def __init__(
        self,
        passing: float,
        slopes: np.ndarray,
        missed: np.ndarray,
        regressors: np.ndarray,
        trend: float,
        seen: Observations,
    ) -> None:
        self.passing, self.slopes, self.missed, self.regressors = passing, slopes, missed, regressors
        spread = _missed_covariance(passing, seen.weights)
        noise = (
            np.outer(seen.errors, seen.errors) * (np.eye(len(seen.errors)) + np.equal.outer(*[seen.sources] * 2)) / 2
        )
        typical = np.exp(np.log(missed).mean())
        total = typical * seen.weights.T @ spread + noise
        sds = np.sqrt(np.diag(total))
        sizes, axes = np.linalg.eigh(total / np.outer(sds, sds))
        distinct = sizes > 1e-14 * sizes[-1]  # an exact benchmark that others imply adds no direction
        whitening = axes[:, distinct] / np.sqrt(sizes[distinct]) / sds[:, None]
        noisy, turn = np.linalg.eigh(whitening.T @ noise @ whitening)
        noisy = np.clip(noisy, 0, 1)
        self.rotation = whitening @ turn
        self.spread = spread @ self.rotation
        self.precisions = 1 / (noisy + np.outer(missed / typical, 1 - noisy))  # (points, benchmarks)

        # Level and trend by generalised least squares. Their covariance at a point is roots @ roots'.
        design = self.rotation.T @ (seen.weights.T @ regressors)
        weighted = self.precisions[:, None, :] * design.T
        factor = np.linalg.cholesky(weighted @ design + np.diag([0, trend**-2]))
        self.roots = _inverse_of_lower(factor)  # (points, score, coefficient)
        self.scoring = self.roots @ weighted  # (points, score, benchmarks)
        log_volume = np.log(sizes[distinct]).sum() / 2 + np.log(sds).sum() + math.log(trend)
        log_factor = np.log(factor[:, 0, 0] * factor[:, 1, 1])
        self.log_constant = np.log(self.precisions).sum(axis=1) / 2 - log_factor - log_volume

        # A point's residual is y - slope * u, for rotated targets y and hints u. These matrices serve all points.
        by_score, slope = self.scoring.transpose(1, 0, 2), slopes[:, None]
        gains = missed[:, None] * self.precisions
        self._to_scores = np.concatenate([by_score, -slope * by_score], axis=2).reshape(2 * len(slopes), -1).T
        self._to_squares = np.hstack([self.precisions, -2 * slope * self.precisions, slope**2 * self.precisions]).T
        self._to_gains = np.hstack([gains, -slope * gains, slope])
        effects = np.concatenate([missed[:, None] * by_score, self.roots.transpose(1, 0, 2)], axis=2)
        self._from_scores = effects.reshape(2 * len(slopes), -1)

    def fit(self, targets: np.ndarray, hints: np.ndarray) -> _Fit:
        y, u = targets @ self.rotation, hints @ self.rotation
        scores = (np.concatenate([y, u], axis=1) @ self._to_scores).reshape(len(y), 2, -1)
        squares = np.concatenate([y * y, y * u, u * u], axis=1) @ self._to_squares
        squares -= scores[:, 0] ** 2 + scores[:, 1] ** 2
        return _Fit(y, u, scores, self.log_constant - squares / 2)

    def weighted_paths(self, fit: _Fit, walks: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The sum over the points of each one's weight times its mean path."""
        count = fit.targets.shape[1]
        gains = weights @ self._to_gains
        effects = (fit.scores * weights[:, None, :]).reshape(len(walks), -1) @ self._from_scores
        residuals = fit.targets * gains[:, :count] + fit.hints * gains[:, count:-1] - effects[:, :count]
        return gains[:, -1:] * walks + effects[:, count:] @ self.regressors.T + residuals @ self.spread.T


def _inverse_of_lower(factors: np.ndarray) -> np.ndarray:
    """Of lower triangular matrices of two rows."""
    inverse = np.zeros_like(factors)
    inverse[:, 0, 0], inverse[:, 1, 1] = 1 / factors[:, 0, 0], 1 / factors[:, 1, 1]
    inverse[:, 1, 0] = -factors[:, 1, 0] * inverse[:, 0, 0] * inverse[:, 1, 1]
    return inverse


class Grid:
    """All that the benchmarks and the prior settle before an index is seen. Rows of its arguments are indices."""

    def __init__(self, per_year: int, observations: Observations, prior: Prior) -> None:
        self.prior = prior
        self.seen, self.origins = _disentangled(observations)
        self.level = float(np.log(self.seen.values).mean())  # taken out, so that sums of squares keep their digits
        (links, link_weights), (changes, change_weights) = prior.links, prior.yearly_changes
        link, change = (axis.ravel() for axis in np.meshgrid(links[link_weights > 0], changes))
        weights = np.outer(change_weights, link_weights[link_weights > 0]).ravel()
        sigma = change / math.sqrt(per_year)
        self.slopes = sigma * link
        time = np.arange(len(self.seen.weights)) / per_year
        regressors = np.column_stack([np.ones_like(time), time - time.mean()])
        missed = sigma**2 * (1 - link**2)
        self.slices = [_Slice(n, self.slopes, missed, regressors, prior.trend, self.seen) for n in prior.passing]
        count = len(self.slices)
        self.link, self.yearly_change = np.tile(link, count), np.tile(change, count)
        self.log_prior = np.tile(np.log(weights / count), count)

    def solve(self, walks: np.ndarray) -> _Solved:
        """A benchmark is an arithmetic mean and z's is geometric, so shift the targets until the two agree."""
        weights, exact = self.seen.weights, self.seen.errors == 0
        wanted = np.log(self.seen.values) - self.level
        targets = np.tile(wanted, (len(walks), 1))
        for attempt in range(500):
            paths, probabilities, log_evidence = self.average(targets, walks)
            reached = np.log(np.exp(paths) @ weights)
            misses = wanted - reached + np.where(exact, 0, paths @ weights - targets)
            if np.abs(misses).max() < _MET:
                break
            targets = targets + misses * (1 if attempt < 12 else 0.5)  # wild benchmarks make full steps overshoot
        unmet = np.flatnonzero(exact & ~(np.abs(misses) < 1e-9).all(axis=0))
        if len(unmet):
            raise _contradiction(set().union(*(self.origins[position] for position in unmet)))
        return _Solved(paths + self.level, targets, probabilities, log_evidence)

    def average(
        self, targets: np.ndarray, walks: np.ndarray, weights: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mixture's mean paths, its weights (the posterior's, unless given), and the log evidence."""
        hints = walks @ self.seen.weights
        fits = [part.fit(targets, hints) for part in self.slices]
        log_joint = np.concatenate([fit.log_likelihoods for fit in fits], axis=1) + self.log_prior
        peak = log_joint.max(axis=1, keepdims=True)
        joint = np.exp(np.maximum(log_joint - peak, -200))  # arithmetic near underflow is slow
        total = joint.sum(axis=1, keepdims=True)
        weights = joint / total if weights is None else weights
        paths, by_slice = np.zeros_like(walks), weights.reshape(len(walks), len(fits), -1).transpose(1, 0, 2)
        for part, fit, own in zip(self.slices, fits, by_slice, strict=True):
            paths += part.weighted_paths(fit, walks, own)
        return paths, weights, (peak + np.log(total))[:, 0]

    def moments(self, targets: np.ndarray, walk: np.ndarray, columns: np.ndarray | None) -> tuple[np.ndarray, ...]:
        """Means and variances (points, columns) of columns' z, or of z by period. What is known has variance zero."""

        def combined(by_period: np.ndarray) -> np.ndarray:
            return by_period.T if columns is None else by_period.T @ columns

        means, variances = [], []
        for part in self.slices:
            if columns is None:
                own = (1 - part.passing) * np.arange(1, len(walk) + 1) + part.passing / 2
            else:
                own = (columns * _missed_covariance(part.passing, columns)).sum(axis=0)
            spread, missed = combined(part.spread), part.missed[:, None]
            residuals = (targets - np.outer(self.slopes, walk @ self.seen.weights)) @ part.rotation
            scores = np.einsum("psb,pb->ps", part.scoring, residuals)
            # All that varies by column is in `basis`, so that each table of (points, columns) is one product.
            basis = np.vstack([combined(part.regressors), spread])
            reach = np.concatenate([part.roots, -missed[:, None] * part.scoring], axis=2)
            loadings = np.einsum("ps,psb->pb", scores, reach)
            loadings[:, 2:] += missed * part.precisions * residuals
            means.append(np.column_stack([loadings, self.slopes]) @ np.vstack([basis, combined(walk)]))
            variance = np.hstack([missed, -(missed**2) * part.precisions]) @ np.vstack([own, spread**2])
            variance += (reach[:, 0] @ basis) ** 2 + (reach[:, 1] @ basis) ** 2
            variances.append(np.where(variance > 1e-10 * missed * own, variance, 0))
        return np.vstack(means), np.vstack(variances)
