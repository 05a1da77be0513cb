"""The share's path given the benchmarks, with the index as a hint of unknown worth. Arrays in, arrays out.

With z the log of the share, f the periods in a year and u the index's change, centred and scaled,

    z(t) = a + b (t - mean t)/f + sigma r (u(1) + ... + u(t)) + w(t) + e(t)

The level a has a flat prior and the trend b a normal one. What the index misses has changes of variance
s^2 = sigma^2 (1 - r^2), of which a part n passes (white noise e) and the rest lasts (a random walk w). A benchmark
observes a weighted mean of z. Given (sigma, r, n) all is normal, so the posterior is a mixture over a grid of them.
This is Fernández's (1981) disaggregation, with noisy totals and with priors in place of point estimates.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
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
HIGHEST_SHARE = 99.9
_MET = 1e-12  # relative miss at which a benchmark is met
_CELLS = 200_000  # the most numbers in one working array of `shares`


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
    grid = _Grid(per_year, observations, _without_index(prior) if constant else prior)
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
        grid = _Grid(per_year, observations, beliefs)
        size = max(1, _CELLS // max(paths.shape[1], 2 * len(grid.log_prior)))
        for start in range(0, len(rows), size):
            block = rows[start : start + size]
            paths[block] = np.exp(grid.solve(_walks(stack[block], scales[block])).log_shares)
    return paths


class Posterior:
    """`share` is the path in % of GDP. If `constant_index`, the index gave no hint and the path is the benchmarks'.

    `log_evidence` is the log of the marginal likelihood, up to a constant that depends on the benchmarks alone.
    """

    def __init__(self, grid: "_Grid", changes: np.ndarray, constant_index: bool, ahead: int = 0) -> None:
        self._grid, self.constant_index = grid, constant_index
        self._known = len(changes) - ahead
        self._scale = _scale(changes[None, : self._known])
        self._walk = _walks(changes[None], self._scale, self._known)
        solved = grid.solve(self._walk)
        self._log_share, self._targets, self._weights = solved.log_shares[0], solved.targets, solved.weights[0]
        self.share: np.ndarray = np.exp(self._log_share)
        self.log_evidence = float(solved.log_evidence[0])

    def interval(self, level: float, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper ends, by period, or for each column of `weights` (periods, means)."""
        centre = self.share if weights is None else self.share @ weights
        probabilities, offsets, variances = self._mixture(weights)
        ends = np.zeros((2, len(centre)))
        unknown = variances.any(axis=0)
        ends[:, unknown] = _normal_mixture_ends(level, probabilities, offsets[:, unknown], variances[:, unknown])
        lower, upper = centre * np.exp(ends)
        return np.minimum(lower, centre), np.maximum(np.minimum(upper, HIGHEST_SHARE), centre)

    def change(self, earlier: np.ndarray, later: np.ndarray, level: float) -> Change:
        """The change from one weighted mean of the share to another; each vector of weights sums to one."""
        first, second = float(self.share @ earlier), float(self.share @ later)
        points = second - first
        probabilities, offsets, variances = self._mixture(np.column_stack([earlier, later, later - earlier]))
        if not variances[:, :2].any() or np.array_equal(earlier, later):
            return Change(points, points, points, float(points > 1e-9 * first))
        means = offsets[:, :2] + np.log([first, second])
        rise = probabilities @ _normal((means[:, 1] - means[:, 0]) / np.sqrt(variances[:, 2] + 1e-30))[0]
        lower, upper = _difference_ends(level, probabilities, means, variances)
        return Change(points, min(lower, points), max(upper, points), min(float(rise), 1.0))

    def parts(self, cause_changes: np.ndarray) -> Parts:
        """Split the log path, given each cause's part (periods - 1, causes) of the index's changes, in their units.

        The grid keeps its posterior weights throughout, which is what makes the split exact.
        """
        causes = np.asarray(cause_changes, dtype=float).T
        walks = np.vstack([np.zeros_like(self._walk), self._walk, _walks(causes, self._scale, self._known)])
        targets = np.zeros((len(walks), self._targets.shape[1]))
        targets[0] = self._targets[0]
        added = self._grid.average(targets, walks, np.tile(self._weights, (len(walks), 1)))[0]
        return Parts(added[0] + self._grid.level, added[2:].T, added[1] - added[2:].sum(axis=0))

    @cached_property
    def sign_odds(self) -> float:
        """The marginal likelihood of the index as it is, over that of the index upside down."""
        opposite = self._grid.solve(-self._walk).log_evidence[0]
        return math.exp(np.clip(self.log_evidence - opposite, -700, 700))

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
        means, variances = self._grid.moments(self._targets[0], self._walk[0], columns)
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


class _Slice:
    """The grid's points with one value of n.

    The benchmarks' covariance about their regression on level and trend is s^2 W'CW + R. One `rotation` makes that
    diagonal for every s, and no index enters it. So a point, or a further index, costs no solve.
    """

    def __init__(
        self, passing: float, missed: np.ndarray, regressors: np.ndarray, trend: float, seen: Observations
    ) -> None:
        self.passing, self.missed, self.regressors = passing, missed, regressors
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
        self.roots = np.linalg.inv(factor)  # (points, score, coefficient)
        self.scoring = self.roots @ weighted  # (points, score, benchmarks)
        log_volume = np.log(sizes[distinct]).sum() / 2 + np.log(sds).sum() + math.log(trend)
        log_factor = np.log(factor[:, 0, 0] * factor[:, 1, 1])
        self.log_constant = np.log(self.precisions).sum(axis=1) / 2 - log_factor - log_volume

    def scores(self, targets: np.ndarray, hints: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """Level and trend in standard units, as (indices, 2, points), from rotated targets and hints."""
        scoring = self.scoring.transpose(1, 0, 2)
        stacked = np.concatenate([scoring, -slopes[:, None] * scoring], axis=2).reshape(2 * len(slopes), -1)
        return (np.hstack([targets, hints]) @ stacked.T).reshape(len(targets), 2, -1)


class _Grid:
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
        self.slices = [_Slice(n, sigma**2 * (1 - link**2), regressors, prior.trend, self.seen) for n in prior.passing]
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
        slopes, hints = self.slopes, walks @ self.seen.weights
        rotated = [(targets @ part.rotation, hints @ part.rotation) for part in self.slices]
        scores = [part.scores(y, u, slopes) for part, (y, u) in zip(self.slices, rotated, strict=True)]
        logs = []
        for part, (y, u), score in zip(self.slices, rotated, scores, strict=True):
            terms = np.vstack([part.precisions.T * factor for factor in (1, -2 * slopes, slopes**2)])
            squares = np.hstack([y * y, y * u, u * u]) @ terms - score[:, 0] ** 2 - score[:, 1] ** 2
            logs.append(part.log_constant - squares / 2)
        log_joint = np.hstack(logs) + self.log_prior
        peak = log_joint.max(axis=1, keepdims=True)
        joint = np.exp(np.maximum(log_joint - peak, -200))  # arithmetic near underflow is slow
        total = joint.sum(axis=1, keepdims=True)
        weights = joint / total if weights is None else weights

        paths = np.zeros_like(walks)
        pieces = np.split(weights, len(self.slices), axis=1)
        for part, (y, u), score, weight in zip(self.slices, rotated, scores, pieces, strict=True):
            gains = part.missed[:, None] * part.precisions
            weighted = (score * weight[:, None, :]).reshape(len(walks), -1)
            explained = np.vstack(list((part.missed[:, None, None] * part.scoring).transpose(1, 0, 2)))
            residuals = y * (weight @ gains) - u * (weight @ (slopes[:, None] * gains)) - weighted @ explained
            coefficients = weighted @ part.roots.transpose(1, 0, 2).reshape(-1, 2)
            paths += (weight @ slopes)[:, None] * walks + coefficients @ part.regressors.T + residuals @ part.spread.T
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
            reach = part.roots @ combined(part.regressors) - missed[:, None] * (part.scoring @ spread)
            smoothed = missed * (part.precisions * residuals) @ spread + np.einsum("ps,psc->pc", scores, reach)
            means.append(np.outer(self.slopes, combined(walk)) + smoothed)
            variance = missed * own - missed**2 * (part.precisions @ spread**2) + (reach**2).sum(axis=1)
            variances.append(np.where(variance > 1e-10 * missed * own, variance, 0))
        return np.vstack(means), np.vstack(variances)


_STEPS, _REACH = 1024, 8  # of the table of the normal distribution: steps in one sd, and sds each way


@cache
def _normal_table() -> tuple[np.ndarray, np.ndarray]:
    points = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS
    below = np.array([math.erfc(point) / 2 for point in (-points / math.sqrt(2)).tolist()])
    return below, np.diff(below)


def _normal(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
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


def _normal_mixture_ends(level: float, weights: np.ndarray, means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """For each column of (points, columns), whose mixture has a mean of zero."""
    ends = np.empty((2, means.shape[1]))
    for start in range(0, means.shape[1], 32):  # in blocks that stay in the processor's cache
        block = slice(start, start + 32)
        mean, inverse_sd = means[:, block], 1 / np.sqrt(variances[:, block] + 1e-30)

        def distribution(x: np.ndarray, mean: np.ndarray = mean, by: np.ndarray = inverse_sd) -> tuple:
            probability, density = _normal((x[:, None, :] - mean) * by)
            return weights @ probability, weights @ (density * by)

        sd = np.sqrt(weights @ (mean**2 + variances[:, block]))
        ends[:, block] = _ends(level, distribution, np.zeros_like(sd), sd)
    return ends


def _difference_ends(
    level: float, weights: np.ndarray, means: np.ndarray, variances: np.ndarray
) -> tuple[float, float]:
    """Of exp(z2) - exp(z1), given the variances of z1, z2 and z2 - z1: quadrature over the better known of the two."""
    if weights @ variances[:, 0] > weights @ variances[:, 1]:
        lower, upper = _difference_ends(level, weights, means[:, ::-1], variances[:, [1, 0, 2]])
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
        probability, density = _normal((np.log(second) - mean) / sd)
        return probability @ joint[:, None], np.where(second > 1e-100, density / (sd * second), 0) @ joint[:, None]

    centre = joint @ (np.exp(mean) - first)
    spread = np.sqrt(joint @ ((np.exp(mean) - first - centre) ** 2 + (np.exp(mean) * sd) ** 2))
    lower, upper = _ends(level, distribution, np.array([centre]), np.array([spread]))[:, 0]
    return float(lower), float(upper)
