"""Benchmarks placed on the sample. A period's share is the sum of shadow income over the sum of GDP."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from shadowecon_core.calibration.rules import RULES, Benchmark, Calibration, rule_in_force
from shadowecon_core.messages import InputError, Remedy
from shadowecon_core.periods import PER_YEAR, Array, Span, parse_period
from shadowecon_core.series.design import Design
from shadowecon_core.text import listing


@dataclass(frozen=True, eq=False)
class Targets:
    """The benchmarks that the rule uses. `share @ weights` gives a path's share in each one's period."""

    calibration: Calibration  # with the rule in force
    benchmarks: tuple[Benchmark, ...]
    weights: Array  # (periods of the sample, benchmarks)

    @property
    def rule(self) -> str:
        return self.calibration.rule or ""

    @property
    def values(self) -> Array:
        return np.array([benchmark.value for benchmark in self.benchmarks], dtype=float)


def place(design: Design, calibration: Calibration) -> Targets:
    """Refuses benchmarks that cannot be used, whatever the index turns out to be."""
    calibration = replace(calibration, rule=rule_in_force(calibration, design.scale))
    rule, benchmarks = RULES[calibration.rule or ""], calibration.benchmarks
    weights = np.column_stack([period_weights(design, benchmark) for benchmark in benchmarks])
    for position, benchmark in enumerate(benchmarks):
        low, high = benchmark.range
        if not 0 < benchmark.value < 100:
            raise InputError(
                f"The benchmark for {benchmark.period} is {benchmark.value:g}. "
                "Give a percentage of GDP between 0 and 100."
            )
        if not 0 < low <= benchmark.value <= high < 100:
            raise InputError(
                f"The range of the {benchmark.period} benchmark, {low:g} to {high:g}, must hold its value "
                f"{benchmark.value:g} and lie between 0 and 100. Correct the range."
            )
        if benchmark.period in (earlier.period for earlier in benchmarks[:position]):
            raise InputError(f"There are two benchmarks for {benchmark.period}. Move or remove one.")
    used = slice(1 if rule.uses_one_benchmark else None)
    targets = Targets(calibration, benchmarks[used], weights[:, used])
    rule.check(design, targets)
    return targets


def period_weights(design: Design, benchmark: Benchmark) -> Array:
    sample = design.sample
    span = Span.covering(benchmark.period, sample.frequency)
    if PER_YEAR[parse_period(benchmark.period)[0]] > sample.per_year:
        raise InputError(
            f"The benchmark for {benchmark.period} is finer than the {sample.frequency} data. Give a year."
        )
    if not sample.holds(span):
        partly = "partly " if span.first <= sample.last and sample.first <= span.last else ""
        raise InputError(
            f"The benchmark for {benchmark.period} lies {partly}outside the sample, {sample}. "
            "Move the benchmark or widen the sample.",
            topic="benchmark_outside_sample",
            remedy=Remedy("Remove the benchmarks outside the sample", partial(_within, sample=sample)),
        )
    inside = slice(span.first - sample.first, span.last - sample.first + 1)
    weights = np.zeros(len(sample))
    weights[inside] = 1.0 if design.gdp is None else design.gdp[inside]
    return weights / weights.sum()


def _within(analysis: Any, sample: Span) -> Any:
    kept = [b for b in analysis.calibration.benchmarks if sample.holds(Span.covering(b.period, sample.frequency))]
    return analysis.with_calibration(benchmarks=kept)


def periods_in_words(benchmarks: Iterable[Benchmark]) -> str:
    periods = sorted(benchmark.period for benchmark in benchmarks)
    return listing(periods) if len(periods) <= 4 else f"{len(periods)} periods from {periods[0]} to {periods[-1]}"


def year_weights(design: Design) -> Array:
    """(periods, whole years of the sample): `share @ weights` gives each year's share."""
    sample, years = design.sample, design.sample.whole_years
    year_of = np.arange(sample.first, sample.last + 1) // sample.per_year
    weights = 1.0 * (year_of[:, None] == np.arange(years.first, years.last + 1))
    if design.gdp is not None:
        weights *= design.gdp[:, None]
    return weights / weights.sum(axis=0)


def straight_line(weights: Array, values: Array) -> Array:
    """The simplest rival of any model: straight from each benchmark to the next, and beyond them at the slope from
    the first to the last. Level through one benchmark."""
    periods = np.arange(len(weights))
    dates, groups = np.unique(periods @ weights, return_inverse=True)
    levels = np.bincount(groups, values) / np.bincount(groups)
    slope = (levels[-1] - levels[0]) / (dates[-1] - dates[0]) if len(dates) > 1 else 0.0
    return np.interp(periods, dates, levels) + slope * (periods - np.clip(periods, dates[0], dates[-1]))
