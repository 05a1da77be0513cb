"""Synthetic analyses of any size, drawn from a MIMIC model."""

from dataclasses import replace

import numpy as np

from shadowecon_core import Analysis, Benchmark, OfficialGdp, TimeSeries, Variable
from shadowecon_core.models.model import Resampling


def large(kind, periods, indicators, causes, *, draws=2000, lagged=False):
    random = np.random.default_rng(0)
    x = random.normal(size=(periods, causes))
    shadow = x.sum(axis=1) / causes**0.5 + 0.7 * random.normal(size=periods)
    y = np.outer(shadow, random.uniform(0.5, 1, indicators)) + random.normal(size=(periods, indicators))
    names = [*(f"y{j}" for j in range(indicators)), *(f"x{j}" for j in range(causes))]
    levels = 100 * np.exp(np.c_[y, x].cumsum(axis=0) / 1000)
    series = [
        TimeSeries(name, "1800-01", tuple(values), source="Synthetic")
        for name, values in zip(names, levels.T.tolist(), strict=True)
    ]
    analysis = replace(
        Analysis().with_series(series),
        name="Synthetic, large",
        variables=tuple(Variable(name, (name,)) for name in names),
        gdp=OfficialGdp("y0"),
        resampling=Resampling(draws=draws),
    )
    roles = {"indicators": names[:indicators], "causes": names[indicators:], "lagged": names[: indicators * lagged]}
    benchmarks = [Benchmark("1801", 10.0), Benchmark("1806", 10.05)]
    return analysis.with_model(kind=kind, **roles).with_calibration(benchmarks=benchmarks)
