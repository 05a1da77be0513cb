"""Point estimates for a stack of samples in one vectorised call.

The fit is made on correlations and with the scale of eta left free. Units, the normalising indicator and
its sign are applied afterwards, so none of them can affect convergence.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shadowecon_core import limits
from shadowecon_core.messages import InputError
from shadowecon_core.models.mimic.newton import Mask, Problems, Values, minimise
from shadowecon_core.periods import Array
from shadowecon_core.series.screening import COLLINEAR, CONSTANT, SURELY_REGULAR


@dataclass(frozen=True, eq=False)
class MimicStack:
    """Estimates with the samples along the first axis. A sample that could not be fitted holds NaN."""

    loadings: Array
    gamma: Array
    theta: Array
    psi: Array
    discrepancy: Array  # chi-square divided by the number of rows
    converged: Mask

    def normalized(self, indicator: int, sign: int) -> "MimicStack":
        """The same fits with another loading fixed at `sign`."""
        unit = self.loadings[:, indicator, None] * sign
        loadings, psi = self.loadings / unit, self.psi * unit[:, 0] ** 2
        return MimicStack(loadings, self.gamma * unit, self.theta, psi, self.discrepancy, self.converged)

    @property
    def params(self) -> Array:
        """Loadings, gamma, theta and psi side by side: the order of `MimicFit.params`."""
        return np.concatenate([self.loadings, self.gamma, self.theta, self.psi[:, None]], axis=1)

    def index(self, causes: Array, indicators: Array | None = None) -> Array:
        """Each fit's gamma'x on one set of rows; with `indicators`, its regression factor scores."""
        index = self.gamma @ causes.T
        if indicators is None:
            return index
        loadings, psi = self.loadings[:, :, None], self.psi[:, None, None]
        identity = np.eye(self.theta.shape[1])
        omega = psi * loadings * loadings.mT + self.theta[:, :, None] * identity
        weights = psi * np.linalg.solve(np.where(self.converged[:, None, None], omega, identity), loadings)
        measured = weights[:, :, 0] @ (indicators - indicators.mean(axis=0)).T
        return index + measured - (weights * loadings).sum(axis=1) * (index - index.mean(axis=1)[:, None])


def fit_stack(
    causes: ArrayLike, indicators: ArrayLike, *, normalize: int = 0, sign: int = 1, nonnegative: bool = False
) -> MimicStack:
    """Fits MIMIC to many samples in one call.

    Parameters
    ----------
    causes, indicators
        (samples, rows, 1 or more) and (samples, rows, 2 or more).
    normalize, sign
        The position of the indicator whose loading is fixed, and its value.
    nonnegative
        Bounds the variances at zero.

    Returns
    -------
    MimicStack
        Point estimates only.

    Examples
    --------
    >>> data = np.random.default_rng(1).normal(size=(100, 50, 3))
    >>> shape = fit_stack(data[:, :, :1], data[:, :, 1:]).gamma.shape
    """
    x, y = np.asarray(causes, dtype=float), np.asarray(indicators, dtype=float)
    if x.ndim != 3 or y.ndim != 3 or x.shape[:2] != y.shape[:2] or x.shape[2] < 1 or y.shape[2] < 2:
        raise InputError(
            "Give the causes as (samples, rows, 1 or more) and the indicators as (samples, rows, 2 or more), "
            f"not {x.shape} and {y.shape}."
        )
    if normalize not in range(y.shape[2]) or sign not in (1, -1):
        raise InputError(
            f"Give `normalize` as a position from 0 to {y.shape[2] - 1} and `sign` as 1 or -1, not {normalize!r} and "
            f"{sign!r}."
        )
    fits = fit_covariances(covariances(np.concatenate([y, x], axis=2)), y.shape[2], nonnegative=nonnegative)
    return fits.normalized(normalize, sign)


def covariances(data: Array) -> Array:
    """Of (samples, rows, variables), divided by the number of rows; zero for a constant variable."""
    rows = data.shape[1]
    means = np.full((1, rows), 1 / rows) @ data
    centred = data - means
    moments = centred.mT @ centred / rows
    varies = moments.diagonal(axis1=1, axis2=2) > (CONSTANT * means[:, 0]) ** 2
    return moments * varies[:, :, None] * varies[:, None, :]


def resampled_covariances(data: Array, rows: NDArray[np.intp]) -> Array:
    """`covariances(data[rows])`, as one product with how often each row is drawn: several times as fast."""
    draws, size = len(rows), data.shape[1]
    cells = (rows + len(data) * np.arange(draws)[:, None]).ravel()
    weights = np.bincount(cells, minlength=draws * len(data)).reshape(draws, -1) / rows.shape[1]
    centred = data - data.mean(axis=0)
    means = weights @ centred
    squares = np.zeros((draws, size, size))
    for batch in limits.batches(len(data), 16 * size**2):
        products = centred[batch, :, None] * centred[batch, None, :]
        squares += np.tensordot(weights[:, batch], products, axes=1)
    moments = squares - means[:, :, None] * means[:, None, :]
    varies = moments.diagonal(axis1=1, axis2=2) > CONSTANT * squares.diagonal(axis1=1, axis2=2)
    return moments * varies[:, :, None] * varies[:, None, :]


@np.errstate(all="ignore")  # a sample that cannot be fitted is reported through `converged`
def fit_covariances(moments: Array, p: int, *, nonnegative: bool = False) -> MimicStack:
    """Fits covariance matrices whose first `p` variables are the indicators. The scale of eta is arbitrary."""
    sd = np.sqrt(moments.diagonal(axis1=1, axis2=2))
    correlation = moments / (sd[:, :, None] * sd[:, None, :])
    usable = _is_regular(correlation)
    correlation[~usable] = np.eye(moments.shape[1])
    total, cross = correlation[:, :p, :p], correlation[:, p:, :p]
    ols = np.linalg.solve(correlation[:, p:, p:], cross)
    problems = Problems(total, total - cross.mT @ ols, nonnegative)

    loadings, weights, ratios = _reduced_rank(problems)
    theta, psi, discrepancy = np.empty_like(loadings), np.empty(len(sd)), np.empty(len(sd))
    converged, unsolved = usable.copy(), usable
    if p == 2:
        omega = total - ratios[:, -1, None, None] * loadings[:, :, None] * loadings[:, None, :]
        psi = omega[:, 0, 1] / loadings.prod(axis=1)
        theta = omega.diagonal(axis1=1, axis2=2) - psi[:, None] * loadings**2
        discrepancy = np.log1p(ratios[:, 0])
        unsolved = usable & nonnegative & ((psi < 0) | (theta < 0).any(axis=1))
    hessians = 100 * (2 * p) ** 2 * (3 + p * (1 + nonnegative))  # the bytes of a few for each start
    for batch in limits.batches(int(unsolved.sum()), hessians):
        rows = np.flatnonzero(unsolved)[batch]
        rest = problems[rows]
        points, converged[rows] = minimise(rest, _starts(rest, loadings[rows]))
        at = Values(rest, points)
        loadings[rows], theta[rows] = points[:, :p], points[:, p:]
        weights[rows], psi[rows] = at.weights, at.psi
        discrepancy[rows] = at.objective - np.linalg.slogdet(rest.residual)[1] - p

    converged &= np.isfinite(psi) & np.isfinite(discrepancy) & (loadings != 0).all(axis=1)
    blank = np.where(converged, 1.0, np.nan)
    return MimicStack(
        loadings=loadings * sd[:, :p] * blank[:, None],
        gamma=(ols @ weights[:, :, None])[:, :, 0] / sd[:, p:] * blank[:, None],
        theta=theta * sd[:, :p] ** 2 * blank[:, None],
        psi=psi * blank,
        discrepancy=np.maximum(discrepancy, 0) * blank,
        converged=converged,
    )


def _is_regular(correlation: Array) -> Mask:
    regular = np.isfinite(correlation.sum(axis=(1, 2)))
    doubtful = regular & ~(np.linalg.det(correlation) > SURELY_REGULAR)
    if doubtful.any():
        regular[doubtful] = np.linalg.eigvalsh(correlation[doubtful])[:, 0] > COLLINEAR
    return regular


def _reduced_rank(problems: Problems) -> tuple[Array, Array, Array]:
    """Rank-one regression: loadings, score weights, and the ratios of explained to residual variance.

    With two indicators this is the maximum itself, since psi and theta can match any residual covariance.
    """
    root = np.linalg.cholesky(problems.residual)
    inverse = np.linalg.inv(root)
    ratios, vectors = np.linalg.eigh(inverse @ (problems.total - problems.residual) @ inverse.mT)
    top = vectors[:, :, -1:]
    return (root @ top)[:, :, 0], (inverse.mT @ top)[:, :, 0], ratios


def _starts(problems: Problems, reduced_rank: Array) -> Array:
    """(samples, starts, 2p): eta as what the causes explain, as what they leave, and as each indicator.

    One more is the first brought nearer to a minimum. It often leads, and others can then stop early.
    """
    total, residual = problems.total, problems.residual
    unshared = 1 / np.linalg.inv(total).diagonal(axis1=1, axis2=2)
    spread = np.sqrt(residual.diagonal(axis1=1, axis2=2))
    component = np.linalg.eigh(residual / spread[:, :, None] / spread[:, None, :])[1][:, :, -1] * spread
    own = np.eye(total.shape[1], dtype=bool)
    refined = _lawley(problems, *_lawley(problems, reduced_rank[:, None], unshared[:, None]))
    loadings = [reduced_rank[:, None], component[:, None], refined[0], total]
    theta = [unshared[:, None], unshared[:, None], refined[1], np.where(own, 0, 1 - total**2)]
    if problems.nonnegative:
        # The bound psi = 0 has minima of its own, near eta as the explained part of each indicator.
        explained = total - residual
        loadings.append(explained / np.sqrt(explained.diagonal(axis1=1, axis2=2))[:, :, None])
        theta.append(1 - loadings[-1] ** 2)
    return np.concatenate([np.concatenate(loadings, axis=1), np.concatenate(theta, axis=1)], axis=2)


def _lawley(problems: Problems, loadings: Array, theta: Array) -> tuple[Array, Array]:
    """A round of the likelihood equations as a fixed point, on (samples, 1, p) and with Var(eta) = 1.

    In the symbols of `newton`, lambda is proportional to Sw - (n/v) Rw, and theta = 1 - lambda^2.
    """
    ratios = loadings / theta
    n = 1 / (ratios @ loadings.mT)
    w = ratios * n
    Rw = w @ problems.residual
    covariance = w @ problems.total - np.minimum(n / (Rw @ w.mT), 1) * Rw
    loadings = covariance / np.sqrt(covariance @ w.mT)
    return loadings, np.maximum(1 - loadings**2, 0.01)
