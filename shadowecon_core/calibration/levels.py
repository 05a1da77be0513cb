"""The three rules for an index in levels or differences: share = a + c * index."""

from abc import abstractmethod

import numpy as np

from shadowecon_core.calibration.calibrated import USE_BAYESIAN, Paths, Rule
from shadowecon_core.calibration.targets import Targets
from shadowecon_core.messages import Note
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.text import listing


class _LevelRule(Rule):
    @abstractmethod
    def slope_and_shift(self, index: Array, reached: Array, values: Array) -> tuple[Array, Array]:
        """c and a. `reached` is the index in each benchmark's period."""

    def paths(self, design: Design, targets: Targets, index: Array, values: Array, cycle: Array | None) -> Paths:
        index = in_levels(design, index)
        slope, shift = self.slope_and_shift(index, index @ targets.weights, values)
        long_run = shift[:, None] + slope[:, None] * index
        if cycle is None:
            return Paths(long_run, slope, shift)
        gap = np.abs(slope)[:, None] * (cycle - cycle.mean(axis=1, keepdims=True))
        gap -= gap @ targets.weights @ interpolation(targets.weights)
        return Paths(long_run + gap, slope, shift, long_run)


class Line(_LevelRule):
    title = "Line"
    summary = "The index is stretched and shifted until it meets the benchmarks."
    scales = ("level", "difference")
    standardised_scales = ("level",)  # standardised differences add up to zero, and Line has no term for a trend
    fewest_benchmarks = 2
    sign_matters = False

    def slope_and_shift(self, index: Array, reached: Array, values: Array) -> tuple[Array, Array]:
        spread = reached - reached.mean(axis=1, keepdims=True)
        distinct = np.abs(spread).max(axis=1) > 1e-12 * np.abs(index).max(axis=1)
        slope = np.where(distinct, (spread * values).sum(axis=1) / (spread**2).sum(axis=1), np.nan)
        return slope, values.mean(axis=1) - slope * reached.mean(axis=1)

    def why_no_path(self, design: Design, targets: Targets, index: Array) -> str:
        periods = listing(benchmark.period for benchmark in targets.benchmarks)
        return f"the index is the same in {periods}, so no line joins them. Move a benchmark."


class Ratio(_LevelRule):
    title = "Ratio"
    summary = "The share moves in proportion to the index."
    scales = ("level",)
    needs_true_zero = True
    uses_one_benchmark = True
    sign_matters = False

    def slope_and_shift(self, index: Array, reached: Array, values: Array) -> tuple[Array, Array]:
        one_sided = (index.min(axis=1) > 0) | (index.max(axis=1) < 0)
        return np.where(one_sided, values[:, 0] / reached[:, 0], np.nan), np.zeros(len(index))

    def why_no_path(self, design: Design, targets: Targets, index: Array) -> str:
        crossing = design.rows.label(np.argmax(index * index[0] <= 0))
        return f"the index crosses zero in {crossing}, where a ratio explodes. Choose Shift or Line."

    def inversion(self, targets: Targets, slope: float) -> Note:
        return Note(
            "index_inverted",
            f"The index is negative in {targets.benchmarks[0].period}, so Ratio turns it upside down: the share "
            "rises when the index falls. Read the coefficients with their signs reversed, or choose Shift or Line.",
            remedy=USE_BAYESIAN,
        )


class Shift(_LevelRule):
    title = "Shift"
    summary = "The share moves point for point with the index."
    scales = ("level", "difference")
    uses_one_benchmark = True
    reads_index_as_points = True

    def slope_and_shift(self, index: Array, reached: Array, values: Array) -> tuple[Array, Array]:
        return np.ones(len(index)), values.mean(axis=1) - reached.mean(axis=1)


LINE, RATIO, SHIFT = Line(), Ratio(), Shift()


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
