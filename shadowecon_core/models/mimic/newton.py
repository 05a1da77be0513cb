"""Maximises the likelihood where there is no closed form, for many samples at once.

With S the indicators' correlations and R what is left of S after regression on the causes, gamma and psi
can be concentrated out. Everything then follows from one bordered matrix, which is linear in the remaining
parameters and stays regular when a variance passes through zero:

    M = [[diag(theta), lambda], [lambda', 0]]          inv(M) = [[P, w], [w', -n]]

w'y is Bartlett's score of eta, n its noise variance, and v = w'Rw its variance given the causes. So
gamma = Bw for the OLS coefficients B, psi = s - n, and -2/N times the log-likelihood is, up to a constant,

    f = log(-det M) + tr(PS) + log(s) + v/s            s = v, or max(v, n) when psi may not be negative

A point is lambda and theta side by side. f does not depend on the scale of lambda.

For one sample the time goes on NumPy's calls and not on arithmetic, so each formula is written in as few as it allows.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.periods import Array

Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]

_MOST_STEPS = 100
_LENGTHS = np.array([0.5**halvings for halvings in range(25)])  # of a step, in the order in which they are tried
_FEW_POINTS = 50  # a NumPy call on this many costs little more than on one
# Step by step, the last holding from then on. Both start small, since early on a start may yet turn to another basin.
_LONGEST = (0.5, 0.75, 1.0, 1.5, 2.0)  # the longest step, in units of f's curvature
_SAME_BASIN = (0.25, 0.25, 0.35, 0.5, 0.5)  # the relative distance within which two starts are taken to end as one
_LAST_GAIN = 1e-10  # Newton's method squares the error, so the step that gains this little ends at rounding
_ROUNDING = 1e-11  # how far f may appear to rise on a last step
_NEAR_ZERO = 1e-100  # stands in for a variance of exactly zero, whose powers cancel in inv(M)


@dataclass(frozen=True)
class Problems:
    total: Array  # S, (samples, p, p)
    residual: Array  # R
    nonnegative: bool

    def __getitem__(self, rows: Positions) -> "Problems":
        return Problems(self.total.take(rows, axis=0), self.residual.take(rows, axis=0), self.nonnegative)


class _Layout:
    """Where the parameters stand in M. The k-th has dM = c (e_a e_b' + e_b e_a'), with c a half on the diagonal."""

    def __init__(self, p: int) -> None:
        own, each = np.arange(p), np.arange(2 * p)
        a, b, c = np.r_[own, own], np.r_[np.full(p, p), own], np.repeat([1.0, 0.5], p)
        self.others, self.ones = 1 - np.eye(p), np.ones(p)
        self._sources = np.zeros((2 * p, p + 1), dtype=np.intp)
        self._sources[each, a], self._sources[each, b] = b, a
        self._filled = np.zeros((2 * p, p + 1))
        self._filled[each, a] = self._filled[each, b] = 1
        self._entries, self._factors, self._pair_factors = a * (p + 1) + b, 2 * c, np.outer(c, c)
        self._blocks = np.array([np.add.outer(i * (p + 1), j) for i, j in ((a, a), (a, b), (b, a), (b, b))])
        self._opposites = self._blocks[::-1].copy()

    def traces(self, X: Array) -> Array:
        """tr(X dM) for each parameter, where X is symmetric."""
        return X.reshape(len(X), -1).take(self._entries, axis=1) * self._factors

    def trace_pairs(self, X: Array, Y: Array) -> Array:
        """tr(X dM Y dM*) for each pair of parameters: c c* (Xaa Ybb + Xab Yba + Xba Yab + Xbb Yaa)."""
        left, right = X.reshape(len(X), -1).T, Y.reshape(len(Y), -1).T  # with the points last, copying is quicker
        sums = np.einsum("tklb,tklb->bkl", left.take(self._blocks, axis=0), right.take(self._opposites, axis=0))
        return sums * self._pair_factors

    def products(self, x: Array) -> Array:
        """dM x for each parameter, as rows."""
        return x.take(self._sources, axis=1) * self._filled


_layout = cache(_Layout)


class Values:
    """f and the parts of inv(M) at (..., samples, 2p) points. f is infinite where the covariance is not positive."""

    def __init__(self, problems: Problems, points: Array) -> None:
        p = points.shape[-1] // 2
        self.points = points
        others, ones = _layout(p).others, _layout(p).ones
        loadings, theta = points[..., :p], points[..., p:] + _NEAR_ZERO
        self._ratios = ratios = loadings / theta
        self.noise = n = 1 / np.vecdot(loadings, ratios)
        self.weights = w = ratios * n[..., None]
        # Summing the other precisions, not subtracting its own, keeps P exact as a variance nears zero.
        self._diagonal = (loadings * w) @ others / theta
        row = w[..., None, :]
        self.v = v = np.vecdot((row @ problems.residual)[..., 0, :], w)
        self.s = s = np.maximum(v, n) if problems.nonnegative else v
        off_diagonal = (row @ (problems.total * others))[..., 0, :] * ratios
        trace = (self._diagonal - off_diagonal) @ ones  # of PS, where S has a unit diagonal
        f = np.log(theta.prod(axis=-1) / n * s) + trace + v / s
        self.objective = np.where(np.isfinite(f) & ((theta < 0) @ ones <= 1), f, np.inf)

    def __getitem__(self, rows: Positions | tuple[Positions, Positions]) -> "Values":
        some = object.__new__(Values)
        some.__dict__ = {name: part[rows] for name, part in vars(self).items()}
        return some

    def __setitem__(self, rows: Positions, other: "Values") -> None:
        for name, part in vars(self).items():
            part[rows] = getattr(other, name)

    @property
    def psi(self) -> Array:
        return self.s - self.noise

    @property
    def inverse(self) -> Array:
        count, p = self.weights.shape
        inverse = np.empty((count, p + 1, p + 1))
        last = inverse[:, p]
        last[:, :p], last[:, p] = self.weights, -self.noise
        np.multiply(-self._ratios[:, :, None], last[:, None], out=inverse[:, :p])
        inverse.reshape(count, -1)[:, : -1 : p + 2] = self._diagonal
        return inverse


def derivatives(problems: Problems, at: Values) -> tuple[Array, Array]:
    """The exact gradient and Hessian of f, from d inv(M) = -inv(M) dM inv(M).

    With l the last column of inv(M), and Q = inv(M) R inv(M) with R bordered by zeros, dv = -2 l'dM Q[:, -1] and
    dn = l'dM l.
    """
    inverse, layout, s = at.inverse, _layout(at.weights.shape[1]), at.s[:, None, None]
    rows, last = inverse[:, :-1], inverse[:, :, -1:]
    twice_Q = rows.mT @ problems.residual @ rows * (2 / s)  # over s, as are dv and ds below
    cross = twice_Q[:, :, -1:] * last.mT
    df = inverse - rows.mT @ problems.total @ rows - (cross + cross.mT) / 2  # the differential is tr(df dM)
    dM_last = layout.products(last[:, :, 0])
    through_Q = dM_last @ twice_Q
    dv = -through_Q[:, :, -1:]
    hessian = through_Q @ dM_last.mT
    if problems.nonnegative:
        v = at.v[:, None, None]
        df += (s - v) / s**2 * last * last.mT
        ds = np.where(s > v, dM_last @ last / s, dv)
        hessian += (2 * v / s - 1) * ds * ds.mT - dv * ds.mT - ds * dv.mT
    else:
        hessian -= dv * dv.mT
    hessian += layout.trace_pairs(inverse, inverse - 2 * df)
    return layout.traces(df), hessian


class _Step(NamedTuple):
    """Newton's step from some points, and the fall in f that it promises (`gain`).

    The largest loading is held, which sets the scale of lambda. That indicator's variance can run to
    infinity while psi runs the other way and the other loadings vanish. f is smooth across that limit, and
    its minimum may lie beyond. So once the variance is large (`far`), the step is taken in t and d, where
    theta = theta0/(1 + t) and each other lambda = (lambda0 + d)(1 + t), and passes infinity at t = -1.
    """

    points: Array
    change: Array
    gain: Array
    far: Mask | None  # by point and indicator; None if no variance is

    @classmethod
    def of(cls, problems: Problems, at: Values, longest: float) -> "_Step":
        points, (count, p) = at.points, at.weights.shape
        gradient, hessian = derivatives(problems, at)
        sizes, each, far = np.abs(points), np.arange(count), None
        anchor = sizes[:, :p].argmax(axis=1)
        if not problems.nonnegative and sizes[each, p + anchor].max() > 1:
            far = (np.arange(p) == anchor[:, None]) & (sizes[:, p:] > 1)
            _invert_far_variances(points, far, gradient, hessian)
        diagonal = hessian.reshape(count, -1)[:, :: 2 * p + 1]
        scale = (np.abs(diagonal) + 1e-300) ** -0.5
        scale[each, anchor] = 0
        if problems.nonnegative:
            at_bound = (points[:, p:] <= 1e-6 * scale[:, p:]) & (gradient[:, p:] > 0)
            scale[:, p:][at_bound] = 0
        hessian *= scale[:, :, None] * scale[:, None, :]
        diagonal += scale == 0
        gradient *= scale
        scaled = _solve_downhill(hessian, gradient)
        change = scale * scaled * (-longest / np.abs(scaled).max(axis=1, keepdims=True, initial=longest))
        if problems.nonnegative:
            change[:, p:] -= at_bound * points[:, p:]
        return cls(points, change, np.vecdot(scaled, gradient), far)

    def among(self, rows: Positions) -> "_Step":
        return _Step(
            self.points[rows], self.change[rows], self.gain[rows], None if self.far is None else self.far[rows]
        )

    def taken(self, lengths: Array, *, nonnegative: bool) -> Array:
        """(lengths, points, 2p)."""
        p, change = self.points.shape[1] // 2, self.change * lengths[:, None, None]
        moved = self.points + change
        if nonnegative:
            np.maximum(moved[..., p:], 0, out=moved[..., p:])
        elif self.far is not None:
            shrink = 1 + np.vecdot(change[..., p:], self.far)[..., None]
            moved[..., :p] *= np.where(self.far, 1, shrink)
            moved[..., p:] = np.where(self.far, self.points[:, p:] / shrink, moved[..., p:])
        return moved


def _invert_far_variances(points: Array, far: Mask, gradient: Array, hessian: Array) -> None:
    """Turns the derivatives into those by t and d, in place."""
    rows, indicator = np.nonzero(far)
    own, p = np.arange(len(rows)), far.shape[1]
    t = p + indicator
    jacobian = np.tile(np.eye(2 * p), (len(rows), 1, 1))
    jacobian[own, :p, t] = points[rows, :p] * ~far[rows]
    jacobian[own, t, t] = -points[rows, t]
    bend = np.zeros_like(jacobian)
    bend[own, :p, t], bend[own, t, t] = gradient[rows, :p], gradient[rows, t] * points[rows, t]
    hessian[rows] = jacobian.mT @ hessian[rows] @ jacobian + bend + bend.mT
    gradient[rows] = (gradient[rows, None, :] @ jacobian)[:, 0]


def _solve_downhill(hessian: Array, gradient: Array) -> Array:
    """Solves hessian * x = gradient, with the pivots raised where it is not positive definite.

    This is Gill and Murray's rule for a unit diagonal, as Gauss-Jordan elimination. It is written out
    because NumPy's Cholesky gives up on a whole stack for one bad matrix, and eigh is ten times slower.
    """
    size = gradient.shape[1]
    if len(hessian) <= 2:  # of more, one is seldom near enough to a minimum
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(hessian)  # where all are positive definite, no pivot is raised
            return np.linalg.solve(hessian, gradient[:, :, None])[:, :, 0].astype(np.float64, copy=False)
    system = np.concatenate([hessian, gradient[:, :, None]], axis=2).transpose(2, 1, 0).copy()
    for j in range(size):
        column, rest = system[j], system[j + 1 :]
        floors = np.square(column[j:])
        np.abs(column[j], out=floors[0])
        row = rest[:, j] / np.maximum.reduce(floors, initial=1e-13)
        rest -= row[:, None] * column
        rest[:, j] = row
    return system[size].T


def _line_search(problems: Problems, step: _Step, ceiling: Array, lengths: Array = _LENGTHS) -> Values:
    """At the end of the longest step that stays below `ceiling`; if none does, at a point that is not below it."""
    at_once = min(1 + _FEW_POINTS // len(ceiling), 4)
    tried = Values(problems, step.taken(lengths[:at_once], nonnegative=problems.nonnegative))
    reached = tried[(tried.objective < ceiling).argmax(axis=0), np.arange(len(ceiling))]
    (waiting,) = (reached.objective >= ceiling).nonzero()
    if len(waiting) and len(lengths) > at_once:
        reached[waiting] = _line_search(problems[waiting], step.among(waiting), ceiling[waiting], lengths[at_once:])
    return reached


def _following(own: Array, leading: Array, radius: float) -> Mask:
    """Which points have come so close to their sample's best that it can finish for them."""
    p = own.shape[1] // 2
    same_variances = (np.abs(own - leading) <= radius * np.abs(leading))[:, p:].all(axis=1)
    own, leading = own[:, :p], leading[:, :p]
    squared_cosine = np.vecdot(own, leading) ** 2 / (np.vecdot(own, own) * np.vecdot(leading, leading))
    return same_variances & (squared_cosine > 1 - radius**2)


def minimise(problems: Problems, starts: Array) -> tuple[Array, Mask]:
    """The best point reached from `starts` (samples, starts, 2p), and whether its descent converged."""
    samples, count, _ = starts.shape
    points, first = starts.reshape(samples * count, -1).copy(), np.arange(samples) * count
    at = Values(problems[np.arange(len(points)) // count], points)
    objective, converged = at.objective.copy(), np.zeros(len(points), dtype=bool)
    (rows,) = (going,) = np.isfinite(objective).nonzero()
    for number in range(_MOST_STEPS):
        if not len(rows):
            break
        own, at, stage = problems[rows // count], at[going], min(number, len(_LONGEST) - 1)
        step = _Step.of(own, at, _LONGEST[stage])
        last = step.gain < _LAST_GAIN
        ceiling = at.objective + last * _ROUNDING
        at = _line_search(own, step, ceiling)
        moved = at.objective < ceiling
        lower = rows[moved]
        points[lower], objective[lower] = at.points[moved], at.objective[moved]
        converged[rows] = step.gain < np.where(moved, _LAST_GAIN, 1e3 * _LAST_GAIN)
        unfinished = moved & ~last
        if unfinished.any():
            leaders = (first + objective.reshape(samples, count).argmin(axis=1))[rows // count]
            unfinished &= (leaders == rows) | ~_following(at.points, points.take(leaders, axis=0), _SAME_BASIN[stage])
        (going,) = unfinished.nonzero()
        rows = rows[going]
    # A start that stalled on its way to a minimum that another has reached is no rival.
    best = first + (objective - 1e-7 * converged).reshape(samples, count).argmin(axis=1)
    return points[best], converged[best]
