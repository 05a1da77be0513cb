"""Priors, the search for a mode, and Markov chains for any posterior of a few dozen parameters.

The chains move in x, the logit of a parameter that lies in (0, 1) and the logarithm of a positive one. A step is
Metropolis-Hastings with a Crank-Nicolson proposal around a multivariate t, fitted to the draws so far:

    x' = m + sqrt(1 - b^2) (x - m) + b sqrt(w) L e
    e ~ N(0, I),    w ~ InvGamma((d + nu)/2, (nu + |L^-1 (x - m)|^2)/2)

This leaves the t invariant, so x' is accepted with the ratio of posterior over t at x' to that at x. With b = 1 it
nearly forgets x, and with a small b it is a random walk. Each step takes one of three values of b.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.random import Generator

from shadowecon_core.messages import Progress
from shadowecon_core.periods import Array

LogDensity = Callable[[Array], float]

CHAINS = 4

_STEPS = (1.0, 0.7, 0.35)
_FREEDOM = 10.0
_WIDEST = 25.0  # beyond this x, a persistence is 0 or 1 to rounding


@dataclass(frozen=True)
class Prior:
    """A distribution by its mean and standard deviation, as Dynare gives them."""

    family: Literal["beta", "gamma", "inverse_gamma"]
    mean: float
    sd: float

    @cached_property
    def shapes(self) -> tuple[float, float]:
        """The beta's two shapes, or else the shape and the scale."""
        mean, variance = self.mean, self.sd**2
        if self.family == "beta":
            total = mean * (1 - mean) / variance - 1
            return mean * total, (1 - mean) * total
        if self.family == "gamma":
            return mean**2 / variance, variance / mean
        shape = 2 + mean**2 / variance
        return shape, mean * (shape - 1)

    @property
    def distribution(self) -> Any:
        from scipy import stats

        a, b = self.shapes
        if self.family == "beta":
            return stats.beta(a, b)
        return stats.gamma(a, scale=b) if self.family == "gamma" else stats.invgamma(a, scale=b)

    def log_density(self, value: float) -> float:
        """Written out, since one call of SciPy's takes longer than the Kalman filter."""
        a, b = self.shapes
        if self.family == "beta":
            constant = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
            return constant + (a - 1) * math.log(value) + (b - 1) * math.log1p(-value)
        if self.family == "gamma":
            return (a - 1) * math.log(value) - value / b - a * math.log(b) - math.lgamma(a)
        return a * math.log(b) - (a + 1) * math.log(value) - b / value - math.lgamma(a)


class Target:
    """A posterior, up to a constant. `loglikelihood` gives minus infinity where the model has no solution."""

    def __init__(self, priors: Sequence[Prior], loglikelihood: LogDensity) -> None:
        self.priors, self._loglikelihood = priors, loglikelihood
        self._bounded = np.array([prior.family == "beta" for prior in priors])

    def parameters(self, x: Array) -> Array:
        return np.where(self._bounded, 1 / (1 + np.exp(-x)), np.exp(x))

    def unbounded(self, parameters: Array) -> Array:
        return np.log(parameters) - np.log1p(-parameters * self._bounded)

    def log_posterior(self, x: Array) -> float:
        """The density of the parameters themselves, whose peak is the mode that Dynare reports."""
        if not np.abs(x).max() < _WIDEST:
            return -math.inf
        values = self.parameters(x)
        prior = sum(prior.log_density(value) for prior, value in zip(self.priors, values.tolist(), strict=True))
        return prior + self._loglikelihood(values)

    def log_density(self, x: Array) -> float:
        """The density of x, which has the Jacobian."""
        return self.log_posterior(x) + float(x.sum() - 2 * np.logaddexp(0, x[self._bounded]).sum())


@dataclass(frozen=True, eq=False)
class Peak:
    """A local mode in x, with the inverse of the curvature there."""

    x: Array
    height: float
    covariance: Array


def find_peaks(target: Target, starts: int, random: Generator, progress: Progress) -> list[Peak]:
    """Climbs from the prior means and from draws of the prior. The highest comes first; failed starts are left out."""
    from scipy.optimize import minimize

    def depth(x: Array) -> float:
        return min(-target.log_posterior(x), 1e12)  # the line search backs off from a number, but not from infinity

    peaks = []
    for start in range(starts):
        values = [prior.distribution.rvs(random_state=random) if start else prior.mean for prior in target.priors]
        found = minimize(
            depth,
            target.unbounded(np.array(values)),
            method="BFGS",
            options={"gtol": 1e-3, "eps": 1e-6, "maxiter": 200, "hess_inv0": 0.02 * np.eye(len(values))},
            callback=lambda _, done=start / starts: progress(done),
        )
        if found.fun < 1e12:
            peaks.append(Peak(found.x, -float(found.fun), found.hess_inv))
    return sorted(peaks, key=lambda peak: -peak.height)


class Chains:
    """Four chains, which start around the peaks given, more widely spread than the posterior."""

    def __init__(self, target: Target, peaks: Sequence[Peak], random: Generator) -> None:
        self._target, self._random = target, random
        self._centre, self._covariance = peaks[0].x, peaks[0].covariance
        self._points = [self._near(peaks[chain % len(peaks)]) for chain in range(CHAINS)]

    def _near(self, peak: Peak) -> Array:
        point = peak.x + 1.5 * _root(peak.covariance) @ self._random.standard_normal(len(peak.x))
        return point if math.isfinite(self._target.log_density(point)) else peak.x

    def advance(self, steps: int, progress: Progress) -> Array:
        """The next draws of x, by chain, step and parameter."""
        random, size = self._random, len(self._centre)
        root = _root(self._covariance)
        draws = np.empty((CHAINS, steps, size))

        def log_weight(x: Array, standard: Array) -> float:
            return self._target.log_density(x) + (size + _FREEDOM) / 2 * math.log1p(standard @ standard / _FREEDOM)

        for chain, x in enumerate(self._points):
            standard: Any = np.linalg.solve(root, x - self._centre)
            weight = log_weight(x, standard)
            for step in range(steps):
                if step % 100 == 0:
                    progress((chain + step / steps) / CHAINS)
                b = _STEPS[random.integers(len(_STEPS))]
                w = (_FREEDOM + standard @ standard) / random.chisquare(size + _FREEDOM)
                proposal = math.sqrt(1 - b**2) * standard + b * math.sqrt(w) * random.standard_normal(size)
                moved = self._centre + root @ proposal
                new_weight = log_weight(moved, proposal)
                if new_weight - weight > -random.exponential():
                    x, standard, weight = moved, proposal, new_weight
                draws[chain, step] = x
            self._points[chain] = x
        return draws

    def adapt(self, draws: Array) -> None:
        """Fits the proposal to the draws, keeping some of the old one: a few hundred draws give a noisy covariance."""
        pooled = draws.reshape(-1, draws.shape[-1])
        trust = len(pooled) / (len(pooled) + 30 * pooled.shape[1])
        self._centre = pooled.mean(axis=0)
        self._covariance = trust * np.cov(pooled, rowvar=False) + (1 - trust) * self._covariance


def _root(covariance: Array) -> Array:
    variances, directions = np.linalg.eigh(covariance)
    return directions * np.sqrt(np.clip(variances, 1e-8, 4))


def r_hat(draws: Array) -> float:
    """Rank-normalised split R-hat, the larger of the bulk's and the tails'. `draws` is by chain and step."""
    folded = np.abs(draws - np.median(draws))
    ratios = []
    for values in (draws, folded):
        within, total = _variances(_split_scores(values))
        ratios.append(math.sqrt(total / within) if within else math.inf)
    return max(ratios)


def effective_size(draws: Array) -> float:
    """How many independent draws the chains are worth, by Geyer's initial monotone sequence on normal scores."""
    scores = _split_scores(draws)
    within, total = _variances(scores)
    if not within:
        return 1.0
    steps = scores.shape[1]
    spectrum = np.abs(np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * steps)) ** 2
    autocovariances = np.fft.irfft(spectrum)[:, :steps].mean(axis=0) / (steps - 1)
    correlations = 1 - (within - autocovariances) / total
    pairs = correlations[: steps - steps % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(scores.size / max(time, 1 / math.log10(scores.size)))


def _split_scores(draws: Array) -> Array:
    """Each chain cut in two, with every draw replaced by the normal score of its rank."""
    from scipy.stats import norm, rankdata

    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    return norm.ppf((rankdata(halves).reshape(halves.shape) - 3 / 8) / (halves.size + 1 / 4))


def _variances(chains: Array) -> tuple[float, float]:
    """Within the chains, and in all. A chain that never moved has none, whatever rounding says."""
    steps = chains.shape[1]
    within = float(chains.var(axis=1, ddof=1).mean()) if np.ptp(chains, axis=1).any() else 0.0
    return within, within * (steps - 1) / steps + float(chains.mean(axis=1).var(ddof=1))
