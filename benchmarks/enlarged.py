"""A synthetic analysis with ten times the example's rows and series."""

from dataclasses import replace

import numpy as np

from shadowecon_core import Analysis, Benchmark, TimeSeries
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.periods import Span
from shadowecon_core.timeseries import stored_values


def ten_times_the_example() -> Analysis:
    """The example's growth rates, less their means, run ten times over; and nine noisy copies of each series."""
    example, noise = us_bayesian_example(), np.random.default_rng(1)
    sample = Span("quarterly", 1995 * 4, 2019 * 4 + 3)
    series = []
    for original in example.workspace.series:
        changes = np.diff(np.log(original.over(sample)))
        logs = np.cumsum(np.resize(changes - changes.mean(), 10 * len(sample)))
        for copy in range(10):
            values = original.over(sample)[0] * np.exp(logs + noise.normal(0, 0.002, len(logs)))
            name = f"{original.name} {copy}" if copy else original.name
            series.append(TimeSeries(name, "1770Q1", stored_values(values), source="Synthetic"))
    enlarged = replace(example.with_series(series), name="Synthetic, ten times the example", start=None)
    return enlarged.with_calibration(benchmarks=[Benchmark("1770", 8.91), Benchmark("1970", 7.0)])
