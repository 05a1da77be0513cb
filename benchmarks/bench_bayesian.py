"""The Bayesian rule's speed, and how often the backtest credits a model whose index is unrelated to the share."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import bench_real_series as real
from benchmarks.measuring import Row, seconds
from shadowecon_core import Analysis, Benchmark, Result, run, us_example
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.calibration.posterior import Observations, Prior, posterior, shares
from shadowecon_core.robustness import backtest, bands

WORLDS = 300


def with_years(analysis: Analysis, values: np.ndarray, years: np.ndarray) -> Analysis:
    benchmarks = [Benchmark(str(year), float(value)) for year, value in zip(years, values, strict=True)]
    return analysis.with_calibration(rule="bayesian", benchmarks=benchmarks)


def synthetic_shares(count: int, random: np.random.Generator) -> np.ndarray:
    return 8 * np.exp(0.04 * random.standard_normal(count).cumsum())


def path_and_interval(analysis: Analysis, fitted: Result) -> object:
    return bands(calibrated_result(analysis, fitted.design, fitted.estimate)).share


def speeds() -> Iterator[Row]:
    random, fitted = np.random.default_rng(1), run(us_example())
    values = synthetic_shares(25, random)
    ours = seconds(partial(path_and_interval, with_years(us_example(), values, np.arange(1995, 2020)), fitted), 21)
    band = seconds(lambda: bands(fitted).share, 21)
    yield Row("Path and interval, 100 quarters and 25 benchmarks", ours, "the 2,000-draw band", band, within=1)

    def observed(periods: int) -> Observations:
        weights = np.repeat(np.eye(periods // 4), 4, axis=0)[:, :: periods // 100] / 4
        return Observations(weights, values, np.zeros(25), np.zeros(25))

    def timed(periods: int) -> float:
        changes, seen = random.standard_normal(periods - 1), observed(periods)
        return seconds(lambda: posterior(changes, 4, seen, Prior()).interval(0.9), 21)

    yield Row("The mathematics alone, 1,000 quarters", timed(1000), "100 quarters", timed(100), within=10)
    stack = random.standard_normal((5000, 99))
    yield Row("Paths of 5,000 indices", seconds(partial(shares, stack, 4, observed(100), Prior()), 3))


def earning(analyses: Iterator[Analysis], fitted: Result | None = None) -> float:
    """The percentage of backtests that find that the model earns its place."""
    outcomes = [backtest(one, models=(), rules=(), result=fitted).outcome for one in analyses]
    return 100 * outcomes.count("earns") / len(outcomes)


def synthetic_worlds(fitted: Result, count: int, link: float, worlds: int = WORLDS) -> Iterator[Analysis]:
    """The US example with `count` years of a synthetic share, whose quarterly changes have that link to its index."""
    random, index = np.random.default_rng(count), fitted.estimate.index
    years = np.linspace(0, 24, count).round().astype(int)
    for _ in range(worlds):
        changes = link * (index - index.mean()) / index.std() + np.sqrt(1 - link**2) * random.standard_normal(99)
        logs = np.cumsum(np.r_[0, 0.02 * changes + random.normal(0, 0.015) / 4])
        yield with_years(fitted.analysis, 8 * np.exp(logs).reshape(25, 4).mean(axis=1)[years], 1995 + years)


def mismatched_countries() -> Iterator[Analysis]:
    """Each country's model with the measured series of three others, reversed in time so that no crisis is shared."""
    countries = list(real.countries())
    for position, (analysis, known) in enumerate(countries):
        for step in (1, 2, 3):
            other = countries[position - step][1].to_numpy()[::-1][: len(known)]
            given = pd.Series(other, index=known.index[: len(other)])
            yield real.with_benchmarks(analysis, given, "bayesian")


def measure() -> Iterator[Row]:
    yield from speeds()
    fitted = run(us_example())
    for count in (5, 10, 25):
        rate = earning(synthetic_worlds(fitted, count, 0.0), fitted)
        yield Row(f"Backtest's false alarms, synthetic, {count} benchmarks", rate, between=(0, 5), unit="%")
        rate = earning(synthetic_worlds(fitted, count, 0.8, WORLDS // 3), fitted)
        yield Row(f"Backtest finds a link of 0.8, synthetic, {count} benchmarks", rate, unit="%")
    if real.PANEL.exists():
        rate = earning(mismatched_countries())
        yield Row("Backtest's false alarms, other countries' series", rate, between=(0, 5), unit="%")
        own = (real.with_benchmarks(analysis, known, "bayesian") for analysis, known in real.countries())
        yield Row("Countries whose own model earns its place", earning(own), unit="%")
