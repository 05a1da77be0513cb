"""Benchmarks placed on the sample. A period's share is the sum of shadow income over the sum of GDP."""

from dataclasses import dataclass

import numpy as np

from shadowecon_core.calibration.rules import RULES, Benchmark, Calibration, Rule, rule_in_force
from shadowecon_core.messages import InputError
from shadowecon_core.periods import PER_YEAR, Array, Span, parse_period
from shadowecon_core.series.design import Design


@dataclass(frozen=True, eq=False)
class Targets:
    """The benchmarks that the rule uses. `share @ weights` gives a path's share in each one's period."""

    rule: Rule
    benchmarks: tuple[Benchmark, ...]
    weights: Array  # (periods of the sample, benchmarks)
    growth_rate: float | None

    @property
    def values(self) -> Array:
        return np.array([benchmark.value for benchmark in self.benchmarks], dtype=float)


def place(design: Design, calibration: Calibration) -> Targets:
    """Refuses benchmarks that cannot be used, whatever the index turns out to be."""
    rule = rule_in_force(calibration, design.scale)
    facts, benchmarks = RULES[rule], calibration.benchmarks
    if design.scale == "growth" and design.gdp is None:
        raise InputError(f"{facts.title} turns shadow income into a share of GDP. Choose the series of official GDP.")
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
    if facts.uses_one_benchmark:
        return Targets(rule, benchmarks[:1], weights[:, :1], None)
    if len(benchmarks) > 1:
        return Targets(rule, benchmarks, weights, None)
    if rule != "shifted_growth" or calibration.growth_rate is None:
        alternative = "give a growth rate" if rule == "shifted_growth" else "choose another rule"
        raise InputError(f"{facts.title} needs two benchmarks and has one. Add a benchmark, or {alternative}.")
    if not weights[1:].any():
        raise InputError(f"The index has no growth rate in {benchmarks[0].period}. Move the benchmark later.")
    return Targets(rule, benchmarks, weights, calibration.growth_rate)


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
            "Move the benchmark or widen the sample."
        )
    inside = slice(span.first - sample.first, span.last - sample.first + 1)
    weights = np.zeros(len(sample))
    weights[inside] = 1.0 if design.gdp is None else design.gdp[inside]
    return weights / weights.sum()


def by_year(design: Design, shares: Array) -> Array:
    """Shares for the sample's whole years, from shares by period along the last axis."""
    sample, years = design.sample, design.sample.whole_years
    skipped = years.first * sample.per_year - sample.first
    inside = slice(skipped, skipped + len(years) * sample.per_year)
    weights = (np.ones(len(sample)) if design.gdp is None else design.gdp)[inside].reshape(-1, sample.per_year)
    grouped = shares[..., inside].reshape(*shares.shape[:-1], len(years), sample.per_year)
    return np.einsum("...yk,yk->...y", grouped, weights / weights.sum(axis=1, keepdims=True))
