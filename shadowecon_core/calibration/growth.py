"""The three rules for an index in growth rates. Each chains shadow income, and divides it by official GDP."""

from collections.abc import Iterator

import numpy as np

from shadowecon_core.calibration.calibrated import Calibrated, Paths, Rule
from shadowecon_core.calibration.chain import Chain, Roots, solve
from shadowecon_core.calibration.rules import Calibration
from shadowecon_core.calibration.targets import Targets
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.text import listing, number


class _GrowthRule(Rule):
    scales = ("growth",)
    _advice = "check the variables for a break"

    def check(self, design: Design, targets: Targets) -> None:
        if design.gdp is None:
            raise InputError(
                f"{self.title} turns shadow income into a share of GDP. Choose the series of official GDP.",
                topic="no_gdp",
                remedy=Remedy("Choose it", place="kinds"),
            )
        super().check(design, targets)

    def why_no_path(self, design: Design, targets: Targets, index: Array) -> str:
        if len(targets.benchmarks) == 1:
            return (
                f"shadow income would fall by 100% or more in {design.rows.label(index.argmin())}. Choose Scaled "
                "growth, or check the variables for a break."
            )
        periods = listing(benchmark.period for benchmark in targets.benchmarks)
        return (
            f"this index cannot join the benchmarks for {periods} with every share between 0 and 100%. Change the "
            f"benchmarks or the causes, or {self._advice}."
        )


class ScaledGrowth(_GrowthRule):
    title = "Scaled growth"
    summary = "Shadow income grows at a multiple of the index, and the benchmarks set the multiple."
    fewest_benchmarks = 2
    sign_matters = False
    _advice = "choose Shifted growth"

    def paths(self, design: Design, targets: Targets, index: Array, values: Array, cycle: Array | None) -> Paths:
        chain = _chain(design, targets, values, np.ones((1, index.shape[1])), index / 100)
        c, roots = solve(chain)
        notes = tuple(_about_roots(targets, roots, c[0])) if len(c) == 1 else ()
        return Paths(chain.shares(c)[0].T, c, np.zeros(len(c)), notes=notes)


class ChainedGrowth(_GrowthRule):
    title = "Chained growth"
    summary = "Shadow income grows as the index does, from one benchmark."
    uses_one_benchmark = True

    def paths(self, design: Design, targets: Targets, index: Array, values: Array, cycle: Array | None) -> Paths:
        chain, c = _chain(design, targets, values, np.ones((1, index.shape[1])), index / 100), np.ones(len(index))
        return Paths(chain.shares(c)[0].T, c, np.zeros(len(c)))


class ShiftedGrowth(_GrowthRule):
    title = "Shifted growth"
    summary = "Shadow income grows at the index plus a constant."
    fewest_benchmarks = 2

    def options(self, calibration: Calibration) -> tuple[str, ...]:
        return ("growth_rate",) if len(calibration.benchmarks) == 1 else ()

    def has_enough(self, calibration: Calibration) -> bool:
        return super().has_enough(calibration) or calibration.growth_rate is not None

    def check(self, design: Design, targets: Targets) -> None:
        super().check(design, targets)
        if not targets.weights[1:].any():
            raise InputError(
                f"The index has no growth rate in {targets.benchmarks[0].period}. Move the benchmark later."
            )

    def paths(self, design: Design, targets: Targets, index: Array, values: Array, cycle: Array | None) -> Paths:
        lowest = index.min(axis=1)  # counting from here keeps every factor positive at c = 0
        base, direction = 1 + (index - lowest[:, None]) / 100, np.full((1, index.shape[1]), 0.01)
        chain, rate = _chain(design, targets, values, base, direction), targets.calibration.growth_rate
        if len(targets.benchmarks) > 1 or rate is None:
            c = solve(chain)[0]
        else:
            c = rate - index[:, targets.weights[1:, 0] > 0].mean(axis=1) + lowest
        return Paths(chain.shares(c)[0].T, np.ones(len(c)), c - lowest)

    def in_words(self, calibrated: Calibrated) -> str:
        return f"{self.title} (a = {number(calibrated.shift, 4)})"


SCALED_GROWTH, CHAINED_GROWTH, SHIFTED_GROWTH = ScaledGrowth(), ChainedGrowth(), ShiftedGrowth()


def _chain(design: Design, targets: Targets, values: Array, base: Array, direction: Array) -> Chain:
    assert design.gdp is not None  # `check` refuses without it
    base, direction = np.ascontiguousarray(base.T), np.ascontiguousarray(direction.T)
    return Chain(base, direction, design.horizon, design.gdp / design.gdp[0], targets.weights, np.log(values.T))


def _about_roots(targets: Targets, roots: Roots, chosen: float) -> Iterator[Note]:
    rivals, rejected = roots.c[(roots.c != chosen) & roots.admissible], roots.c[~roots.admissible]
    if len(rivals):
        basis = "smallest" if len(targets.benchmarks) == 2 else "best-fitting"
        yield Note(
            "other_roots",
            f"The benchmarks can also be met with the index times {listing(map(number, rivals))}, on another path. "
            f"The {basis}, {number(chosen, 4)}, is used. A further benchmark would tell them apart.",
        )
    elif len(rejected):
        multiples = listing(map(number, rejected))
        text = f"Another solution, the index times {multiples}, is set aside: it gives shares over 100%."
        yield Note("other_roots", text, "info")
