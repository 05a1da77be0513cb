"""Maximises the likelihood where there is no closed form, for many samples at once.

With S the indicators' correlations and R what is left of S after regression on the causes, gamma and psi
can be concentrated out. Everything then follows from one bordered matrix, which is linear in the remaining
parameters and stays regular when a variance passes through zero:

    M = [[diag(theta), lambda], [lambda', 0]]          inv(M) = [[P, w], [w', -n]]

w'y is Bartlett's score of eta, n its noise variance, and v = w'Rw its variance given the causes. So
gamma = Bw for the OLS coefficients B, psi = s - n, and -2/N times the log-likelihood is, up to a constant,

    f = log(-det M) + tr(PS) + log(s) + v/s            s = v, or max(v, n) when psi may not be negative

A point is lambda and theta side by side. f does not depend on the scale of lambda.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.periods import Array

Mask = NDArray[np.bool_]

_MOST_STEPS = 100
_MOST_HALVINGS = 25
_FEW_POINTS = 50  # a NumPy call on this many costs little more than on one
_LONGEST = 0.5  # the longest step, in units of f's curvature; longer ones jump between basins
_SAME_BASIN = 0.25  # the relative distance within which two starts are taken to end at one minimum
_LAST_GAIN = 1e-10  # Newton's method squares the error, so the step that gains this little ends at rounding
_ROUNDING = 1e-11  # how far f may appear to rise on a last step
_NEAR_ZERO = 1e-100  # stands in for a variance of exactly zero, whose powers cancel in inv(M)


@dataclass(frozen=True)
class Problems:
    total: Array  # S, (samples, p, p)
    residual: Array  # R
    nonnegative: bool

    def __getitem__(self, rows: NDArray[np.intp] | Mask) -> "Problems":
        return Problems(self.total[rows], self.residual[rows], self.nonnegative)


class Values:
    """f and the parts of inv(M) at some points. f is infinite where the covariance is not positive definite."""

    def __init__(self, problems: Problems, points: Array) -> None:
        p = points.shape[1] // 2
        loadings, theta = points[:, :p], np.where(points[:, p:] == 0, _NEAR_ZERO, points[:, p:])
        ratios = loadings / theta
        precisions = loadings * ratios
        self.noise = 1 / precisions.sum(axis=1)
        self.weights = ratios * self.noise[:, None]
        self.projection = -ratios[:, :, None] * self.weights[:, None, :]
        # Summing the other precisions, not subtracting its own, keeps P exact as a variance nears zero.
        others = precisions @ (1 - np.eye(p))
        self.projection.reshape(len(points), -1)[:, :: p + 1] = others * self.noise[:, None] / theta
        self.v = np.einsum("bi,bij,bj->b", self.weights, problems.residual, self.weights)
        self.s = np.maximum(self.v, self.noise) if problems.nonnegative else self.v
        unexplained = np.einsum("bij,bij->b", self.projection, problems.total)
        f = np.log(theta.prod(axis=1) / self.noise * self.s) + unexplained + self.v / self.s
        self.objective = np.where(np.isfinite(f) & ((theta < 0).sum(axis=1) <= 1), f, np.inf)

    @property
    def psi(self) -> Array:
        return self.s - self.noise

    @property
    def inverse(self) -> Array:
        count, p = self.weights.shape
        inverse = np.empty((count, p + 1, p + 1))
        inverse[:, :p, :p], inverse[:, p, p] = self.projection, -self.noise
        inverse[:, :p, p] = inverse[:, p, :p] = self.weights
        return inverse


def derivatives(problems: Problems, at: Values) -> tuple[Array, Array]:
    """The exact gradient and Hessian of f, from d inv(M) = -inv(M) dM inv(M)."""
    inverse, v, s = at.inverse, at.v[:, None, None], at.s[:, None, None]
    rows = inverse[:, :-1]
    through_total = rows.mT @ problems.total @ rows
    through_residual = rows.mT @ problems.residual @ rows
    last = inverse[:, :, -1:]
    cross = last * through_residual[:, -1:, :]
    matrix_dv, matrix_dn = -(cross + cross.mT), last * last.mT
    matrix_df = inverse - through_total + matrix_dv / s + (s - v) / s**2 * matrix_dn

    hessian = _trace_pairs(inverse, inverse - 2 * matrix_df) + _trace_pairs(through_residual * 2 / s, matrix_dn)
    dv = _by_parameter(matrix_dv)[:, :, None] / s
    if problems.nonnegative:
        ds = np.where(s > v, _by_parameter(matrix_dn)[:, :, None] / s, dv)
        hessian += (2 * v / s - 1) * ds * ds.mT - dv * ds.mT - ds * dv.mT
    else:
        hessian -= dv * dv.mT
    return _by_parameter(matrix_df), hessian


def _by_parameter(matrix: Array) -> Array:
    """tr(matrix dM) for each parameter's dM."""
    return np.concatenate([2 * matrix[:, :-1, -1], matrix.diagonal(axis1=1, axis2=2)[:, :-1]], axis=1)


def _trace_pairs(a: Array, b: Array) -> Array:
    """tr(a dM b dM*) for each pair of parameters, where a and b are symmetric."""
    p = a.shape[1] - 1
    a_inner, b_inner, a_edge, b_edge = a[:, :p, :p], b[:, :p, :p], a[:, p:, :p], b[:, p:, :p]
    pairs = np.empty((len(a), 2 * p, 2 * p))
    edges = a_edge.mT * b_edge
    pairs[:, :p, :p] = a_inner * b[:, p:, p:] + b_inner * a[:, p:, p:] + edges + edges.mT
    pairs[:, :p, p:] = a_inner * b_edge + b_inner * a_edge
    pairs[:, p:, :p] = pairs[:, :p, p:].mT
    pairs[:, p:, p:] = a_inner * b_inner
    return pairs


class _Step:
    """Newton's step from some points, and the fall in f that it promises (`gain`).

    The largest loading is held, which sets the scale of lambda. That indicator's variance can run to
    infinity while psi runs the other way and the other loadings vanish. f is smooth across that limit, and
    its minimum may lie beyond. So once the variance is large, the step is taken in t and d, where
    theta = theta0/(1 + t) and each other lambda = (lambda0 + d)(1 + t), and passes infinity at t = -1.
    """

    def __init__(self, problems: Problems, points: Array) -> None:
        self.points, self.nonnegative = points, problems.nonnegative
        self.p = p = points.shape[1] // 2
        gradient, hessian = derivatives(problems, Values(problems, points))
        self.anchor = np.arange(p) == np.abs(points[:, :p]).argmax(axis=1)[:, None]
        self.far = self.anchor & (np.abs(points[:, p:]) > 1) & (not problems.nonnegative)
        if self.far.any():
            self._invert_far_variances(gradient, hessian)
        scale = 1 / np.sqrt(np.abs(hessian.diagonal(axis1=1, axis2=2)) + 1e-300)
        at_bound = problems.nonnegative & (points[:, p:] <= 1e-6 * scale[:, p:]) & (gradient[:, p:] > 0)
        scale[np.concatenate([self.anchor, at_bound], axis=1)] = 0
        hessian *= scale[:, :, None] * scale[:, None, :]
        hessian.reshape(len(points), -1)[:, :: 2 * p + 1] += scale == 0
        scaled = _solve_downhill(hessian, gradient * scale)
        self.gain = (scaled * scale * gradient).sum(axis=1)
        self.change = -scale * scaled / np.maximum(np.abs(scaled).max(axis=1, keepdims=True) / _LONGEST, 1)
        self.change[:, p:] -= at_bound * points[:, p:]

    def _invert_far_variances(self, gradient: Array, hessian: Array) -> None:
        rows, indicator = np.nonzero(self.far)
        own, t, p = np.arange(len(rows)), self.p + indicator, self.p
        jacobian = np.tile(np.eye(2 * p), (len(rows), 1, 1))
        jacobian[own, :p, t] = self.points[rows, :p] * ~self.anchor[rows]
        jacobian[own, t, t] = -self.points[rows, t]
        bend = np.zeros_like(jacobian)
        bend[own, :p, t], bend[own, t, t] = gradient[rows, :p], gradient[rows, t] * self.points[rows, t]
        hessian[rows] = jacobian.mT @ hessian[rows] @ jacobian + bend + bend.mT
        gradient[rows] = (gradient[rows, None, :] @ jacobian)[:, 0]

    def taken(self, rows: NDArray[np.intp], length: Array) -> Array:
        p, points, change = self.p, self.points[rows], self.change[rows] * length[:, None]
        moved = points + change
        if self.nonnegative:
            np.maximum(moved[:, p:], 0, out=moved[:, p:])
        elif (far := self.far[rows]).any():
            shrink = 1 + (change[:, p:] * far).sum(axis=1, keepdims=True)
            moved[:, :p] *= np.where(self.anchor[rows], 1, shrink)
            moved[:, p:] = np.where(far, points[:, p:] / shrink, moved[:, p:])
        return moved


def _solve_downhill(hessian: Array, gradient: Array) -> Array:
    """Solves hessian * x = gradient, with the pivots raised where it is not positive definite.

    This is Gill and Murray's rule for a unit diagonal, as Gauss-Jordan elimination. It is written out
    because NumPy's Cholesky gives up on a whole stack for one bad matrix, and eigh is ten times slower.
    """
    size = gradient.shape[1]
    if len(hessian) < _FEW_POINTS:
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(hessian)  # where all are positive definite, no pivot is raised
            return np.linalg.solve(hessian, gradient[:, :, None])[:, :, 0].astype(np.float64, copy=False)
    system = np.concatenate([hessian, gradient[:, :, None]], axis=2).transpose(2, 1, 0).copy()
    for j in range(size):
        column = system[j]
        pivot = np.maximum(np.abs(column[j]), (column[j + 1 :] ** 2).max(axis=0, initial=1e-13))
        row = system[j + 1 :, j] / pivot
        system[j + 1 :] -= row[:, None] * column
        system[j + 1 :, j] = row
    return system[size].T


def _line_search(problems: Problems, step: _Step, ceiling: Array) -> tuple[Array, Array]:
    """The longest of the halved steps that ends below `ceiling`, and f there; infinite f if none does."""
    points, objective = step.points.copy(), np.full(len(ceiling), np.inf)
    waiting, halvings = np.arange(len(points)), 0
    while len(waiting) and halvings < _MOST_HALVINGS:
        lengths = 0.5 ** (halvings + np.arange(min(1 + _FEW_POINTS // len(waiting), 4)))  # few try several
        rows = np.repeat(waiting, len(lengths))
        trial = step.taken(rows, np.tile(lengths, len(waiting)))
        tried = Values(problems[rows], trial).objective
        good = (tried < ceiling[rows]).reshape(len(waiting), -1)
        found = good.any(axis=1)
        longest = (np.arange(len(waiting)) * len(lengths) + good.argmax(axis=1))[found]
        points[waiting[found]], objective[waiting[found]] = trial[longest], tried[longest]
        waiting, halvings = waiting[~found], halvings + len(lengths)
    return points, objective


def _following(points: Array, objective: Array, rows: NDArray[np.intp]) -> Mask:
    """Which rows have come close to their sample's best start, so that it can finish for them."""
    count, p = objective.shape[1], points.shape[1] // 2
    leaders = rows // count * count + objective[rows // count].argmin(axis=1)
    own, leading = points[rows], points[leaders]
    same_variances = (np.abs(own[:, p:] - leading[:, p:]) <= _SAME_BASIN * np.abs(leading[:, p:])).all(axis=1)
    overlap = (own[:, :p] * leading[:, :p]).sum(axis=1) ** 2
    lengths = (own[:, :p] ** 2).sum(axis=1) * (leading[:, :p] ** 2).sum(axis=1)
    return (leaders != rows) & same_variances & (overlap > (1 - _SAME_BASIN**2) * lengths)


def minimise(problems: Problems, starts: Array) -> tuple[Array, Mask]:
    """The best point reached from `starts` (samples, starts, 2p), and whether its descent converged."""
    samples, count, _ = starts.shape
    points = starts.reshape(samples * count, -1).copy()
    objective = Values(problems[np.arange(len(points)) // count], points).objective
    converged = np.zeros(len(points), dtype=bool)
    rows = np.flatnonzero(np.isfinite(objective))
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        going = problems[rows // count]
        step = _Step(going, points[rows])
        last = step.gain < _LAST_GAIN
        points[rows], reached = _line_search(going, step, objective[rows] + last * _ROUNDING)
        moved = np.isfinite(reached)
        objective[rows[moved]] = reached[moved]
        converged[rows] = last | (~moved & (step.gain < 1e3 * _LAST_GAIN))
        rows = rows[moved & ~last]
        rows = rows[~_following(points, objective.reshape(samples, count), rows)]
    # A start that stalled on its way to a minimum that another has reached is no rival.
    best = np.arange(samples) * count + (objective - 1e-7 * converged).reshape(samples, count).argmin(axis=1)
    return points[best], converged[best]
