"""A further rule, written by the recipe in docs/architecture.md. It brings its own interval."""

from dataclasses import dataclass, replace

import numpy as np

from shadowecon_core.calibration.calibrated import Paths, Rule


@dataclass
class Margin:
    share: np.ndarray

    def interval(self, level, weights=None):
        share = self.share if weights is None else self.share @ weights
        return share * (1 - level / 10), share * (1 + level / 10)


class ToyRule(Rule):
    title = "Toy rule"
    summary = "The share stays near the benchmarks' mean."
    scales = ("growth", "difference", "level")

    def paths(self, design, targets, index, values, cycle):
        index = np.pad(index, ((0, 0), (len(design.sample) - len(design.rows), 0)), mode="edge")
        swings = np.tanh((index - index.mean(axis=1, keepdims=True)) / index.std(axis=1, keepdims=True))
        level = values.mean(axis=1)
        return Paths(level[:, None] * (1 + swings / 20), np.ones(len(index)), level)

    def calibrate(self, design, targets, index, cycle):
        calibrated = super().calibrate(design, targets, index, cycle)
        return replace(calibrated, uncertainty=Margin(calibrated.share))
