"""One index calibrated, with the reason in words when it cannot be and the cautions when it can."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shadowecon_core.calibration.paths import Paths, calibrate_stack
from shadowecon_core.calibration.rules import RULES, Calibration, Rule
from shadowecon_core.calibration.targets import Targets, period_weights, place
from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.text import listing, number


@dataclass(frozen=True, eq=False)
class Calibrated:
    targets: Targets
    share: Array  # percent of official GDP, for each period of the sample
    slope: float
    shift: float
    long_run: Array | None
    notes: tuple[Note, ...]

    @property
    def rule(self) -> Rule:
        return self.targets.rule


def calibrate(design: Design, calibration: Calibration, index: Array, cycle: Array | None = None) -> Calibrated:
    targets = place(design, calibration)
    paths = calibrate_stack(design, targets, index[None], cycle=None if cycle is None else cycle[None])
    if not paths.admissible[0]:
        raise InputError(_why_not(design, targets, index, paths))
    share, slope = paths.unchecked[0], float(paths.slope[0])
    notes = (*_about_slope(targets, slope, paths), *_about_benchmarks(design, calibration, targets, share))
    long_run = None if paths.long_run is None else paths.long_run[0]
    return Calibrated(targets, share, slope, float(paths.shift[0]), long_run, notes)


def _why_not(design: Design, targets: Targets, index: Array, paths: Paths) -> str:
    title, share = RULES[targets.rule].title, paths.unchecked[0]
    periods = listing(benchmark.period for benchmark in targets.benchmarks)
    opening = f"There is no admissible calibration under {title}"
    if np.isfinite(share).all():
        worst = int(np.argmax(np.abs(share - 50)))
        return (
            f"{opening}: the path reaches {number(share[worst])}% of GDP in {design.sample.label(worst)}, outside "
            "0 to 100. Choose another rule, or change the benchmarks or the variables."
        )
    if targets.rule == "ratio":
        crossing = int(np.argmax(index * index[0] <= 0))
        return (
            f"{opening}: the index crosses zero in {design.rows.label(crossing)}, where a ratio explodes. "
            "Choose Shift or Line."
        )
    if targets.rule == "line":
        return f"{opening}: the index is the same in {periods}, so no line joins them. Move a benchmark."
    if targets.rule == "chained_growth" or targets.growth_rate is not None:
        return (
            f"{opening}: shadow income would fall by 100% or more in {design.rows.label(int(index.argmin()))}. "
            "Choose Scaled growth, or check the variables for a break."
        )
    advice = "choose Shifted growth" if targets.rule == "scaled_growth" else "check the variables for a break"
    return (
        f"{opening}: this index cannot join the benchmarks for {periods} with every share between 0 and 100%. "
        f"Change the benchmarks or the causes, or {advice}."
    )


def _about_slope(targets: Targets, slope: float, paths: Paths) -> Iterator[Note]:
    if slope < 0 and targets.rule == "ratio":
        yield Note(
            "index_inverted",
            f"The index is negative in {targets.benchmarks[0].period}, so Ratio turns it upside down: the share "
            "rises when the index falls. Read the coefficients with their signs reversed, or choose Shift or Line.",
        )
    elif slope < 0:
        yield Note(
            "sign_overruled",
            f"The benchmarks overrule the chosen sign: they need c = {number(slope, 4)}, which turns the index "
            "upside down. Read the coefficients with their signs reversed, or flip the sign.",
        )
    if paths.roots is not None:
        others = paths.roots.c != slope
        rivals, rejected = (
            paths.roots.c[others & paths.roots.admissible],
            paths.roots.c[~paths.roots.admissible],
        )
        basis = "smallest" if len(targets.benchmarks) == 2 else "best-fitting"
        if len(rivals):
            yield Note(
                "other_roots",
                f"The benchmarks can also be met with c = {listing(map(number, rivals))}, on a different path. "
                f"The {basis}, {number(slope, 4)}, is used. A further benchmark would tell them apart.",
            )
        elif len(rejected):
            text = f"Another solution, c = {listing(map(number, rejected))}, is set aside: it gives shares over 100%."
            yield Note("other_roots", text, "info")


def _about_benchmarks(design: Design, calibration: Calibration, targets: Targets, share: Array) -> Iterator[Note]:
    title = RULES[targets.rule].title
    if calibration.rule not in (None, targets.rule):
        text = f"{RULES[calibration.rule or targets.rule].title} does not suit the variables' form, so {title} is used."
        yield Note("rule_replaced", text)
    reached = [(b, float(share @ period_weights(design, b))) for b in calibration.benchmarks]
    if missed := [f"{got:.2f}% in {b.period} against {b.value:g}%" for b, got in reached if abs(got - b.value) > 5e-3]:
        how = (
            "uses only the first benchmark" if len(targets.benchmarks) == 1 else "fits the benchmarks by least squares"
        )
        yield Note("benchmarks_missed", f"{title} {how}. The path gives {listing(missed)}.", "info")
    if len(targets.benchmarks) == 1:
        text = "With one benchmark, the size of the path's swings is an assumption of the rule, not an estimate."
    else:
        text = "The level and the trend come from the benchmarks. The model adds only the movements around them."
    yield Note("rests_on_benchmarks", text, "info")
    if design.horizon > 1:
        text = "Each change on the previous year is spread evenly over the year, which smooths and delays the path."
        yield Note("annual_changes", text, "info")
