"""The six rules, applied to a stack of indices at once. One index is a stack of one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.calibration import growth
from shadowecon_core.calibration.targets import Targets
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design


@dataclass(frozen=True, eq=False)
class Paths:
    """Shares in percent, (indices, periods of the sample), whether or not they are admissible."""

    unchecked: Array
    slope: Array  # c: what the index is multiplied by
    shift: Array  # a: what is added to it
    long_run: Array | None = None  # the path before the short run is added
    roots: growth.Roots | None = None

    @property
    def admissible(self) -> NDArray[np.bool_]:
        return growth.is_admissible(self.unchecked.T)

    @property
    def shares(self) -> Array:
        """NaN throughout where an index has no admissible path."""
        return np.where(self.admissible[:, None], self.unchecked, np.nan)


@np.errstate(all="ignore")  # an index with no admissible path is reported through `admissible`
def calibrate_stack(
    design: Design, targets: Targets, index: Array, *, values: Array | None = None, cycle: Array | None = None
) -> Paths:
    """`index` and `cycle` are (indices, rows). `values` (indices, benchmarks) replaces the benchmarks' own."""
    values = np.broadcast_to(targets.values if values is None else values, (len(index), len(targets.benchmarks)))
    if design.scale == "growth":
        return _from_growth(design, targets, np.ascontiguousarray(index.T), values)
    paths = _from_levels(targets, in_levels(design, index), values)
    if cycle is None:
        return paths
    gap = np.abs(paths.slope)[:, None] * (cycle - cycle.mean(axis=1, keepdims=True))
    gap -= gap @ targets.weights @ interpolation(targets.weights)
    return Paths(paths.unchecked + gap, paths.slope, paths.shift, long_run=paths.unchecked)


def in_levels(design: Design, index: Array) -> Array:
    """An index in differences, cumulated from zero."""
    if design.scale == "level":
        return index
    return np.pad(np.cumsum(index, axis=1) / design.horizon, ((0, 0), (1, 0)))


def interpolation(weights: Array) -> Array:
    """(benchmarks, periods): spreads a value for each benchmark into a path that meets them all.

    The path is straight between the benchmarks' midpoints and flat beyond.
    """
    periods = np.arange(len(weights))
    midpoints = periods @ weights
    order = np.argsort(midpoints)
    tents = np.array([np.interp(periods, midpoints[order], unit) for unit in np.eye(len(order))[:, order]])
    return np.linalg.pinv(tents @ weights) @ tents


def _from_levels(targets: Targets, index: Array, values: Array) -> Paths:
    reached = index @ targets.weights
    if targets.rule == "ratio":
        one_sided = (index.min(axis=1) > 0) | (index.max(axis=1) < 0)
        slope, shift = np.where(one_sided, values[:, 0] / reached[:, 0], np.nan), np.zeros(len(index))
    else:
        slope = np.ones(len(index))
        if targets.rule == "line":
            spread = reached - reached.mean(axis=1, keepdims=True)
            distinct = np.abs(spread).max(axis=1) > 1e-12 * np.abs(index).max(axis=1)
            slope = np.where(distinct, (spread * values).sum(axis=1) / (spread**2).sum(axis=1), np.nan)
        shift = values.mean(axis=1) - slope * reached.mean(axis=1)
    return Paths(shift[:, None] + slope[:, None] * index, slope, shift)


def _from_growth(design: Design, targets: Targets, index: Array, values: Array) -> Paths:
    assert design.gdp is not None  # `place` refuses a growth rule without it
    setting = design.horizon, design.gdp / design.gdp[0], targets.weights, np.log(values.T)
    ones, zeros = np.ones(index.shape[1]), np.zeros(index.shape[1])
    if targets.rule == "shifted_growth":
        lowest = index.min(axis=0)  # counting from here keeps every factor positive at c = 0
        chain = growth.Chain(1 + (index - lowest) / 100, np.full((len(index), 1), 0.01), *setting)
        if targets.growth_rate is None:
            c = growth.solve(chain)[0]
        else:
            c = targets.growth_rate - index[targets.weights[1:, 0] > 0].mean(axis=0) + lowest
        return Paths(chain.shares(c)[0].T, ones, c - lowest)
    chain = growth.Chain(np.ones((len(index), 1)), index / 100, *setting)
    c, roots = growth.solve(chain) if targets.rule == "scaled_growth" else (ones, None)
    return Paths(chain.shares(c)[0].T, c, zeros, roots=roots)
