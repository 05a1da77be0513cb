"""How precisely the data fix the parameters: Harvey's information matrix, from the filter's one-step forecasts.

    I(a, b) = sum over t of  dv/da' inv(F) dv/db + tr(inv(F) dF/da inv(F) dF/db)/2

It is a Gram matrix, so it serves at a bound too, and is singular just where the model is not identified.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.models.kalman.system import Pass, System
from shadowecon_core.periods import Array

Mask = NDArray[np.bool_]

_FLAT = 1e-9  # an eigenvalue of the information, scaled to a unit diagonal, that is no more than rounding


@dataclass(frozen=True, eq=False)
class Nudges:
    """The passes at a point with each parameter raised a little in turn, for forward differences."""

    steps: Array
    points: Array
    passes: list[Pass]

    def slopes(self, nudged: list[Array], base: Array) -> Array:
        """Derivatives, with the parameters along the first axis."""
        return ((np.array(nudged) - base).T / self.steps).T


def nudges(system: System, point: Array, done: Pass) -> Nudges:
    steps = np.full(len(point), 1e-7)
    steps[system.problem.layout.variances] = 1e-6 * done.forecast_cov.diagonal(axis1=1, axis2=2).min()
    points = point + np.diag(steps)
    return Nudges(steps, points, [system.run(nudged) for nudged in points])


def information(done: Pass, near: Nudges) -> Array:
    errors = near.slopes([nudged.errors for nudged in near.passes], done.errors)
    spreads = done.precision @ near.slopes([nudged.forecast_cov for nudged in near.passes], done.forecast_cov)
    weighted = (done.precision @ errors[..., None])[..., 0]
    return np.tensordot(errors, weighted, ((1, 2), (1, 2))) + np.tensordot(spreads, spreads, ((1, 2, 3), (1, 3, 2))) / 2


def covariance_root(matrix: Array, free: Mask) -> tuple[Array, Mask]:
    """R, where R @ R.T inverts the information among the free parameters; and those along which it is flat."""
    scale = 1 / np.sqrt(np.maximum(matrix.diagonal()[free], 1e-4))
    sizes, axes = np.linalg.eigh(np.nan_to_num(matrix[np.ix_(free, free)]) * np.outer(scale, scale))
    root, flat = np.zeros((len(free), len(sizes))), np.zeros_like(free)
    root[free] = scale[:, None] * axes / np.sqrt(np.where(sizes > _FLAT, sizes, np.inf))
    flat[free] = (np.abs(axes[:, sizes <= _FLAT]) > 0.1).any(axis=1)
    return root, flat
