"""Synthetic economies whose shadow share is known, as analyses. Shared by the tests and the benchmarks."""

import numpy as np

from shadowecon_core import (
    Analysis,
    Benchmark,
    Calibration,
    Model,
    OfficialGdp,
    Resampling,
    TimeSeries,
    Variable,
    Workspace,
    run,
)
from shadowecon_core.messages import InputError
from shadowecon_core.robustness import bands

START = "2000Q1"


def autoregression(rng, shape, rho):
    """Stationary along the first axis, with a variance of one."""
    values = rng.normal(size=shape)
    for row in range(1, len(values)):
        values[row] = rho * values[row - 1] + np.sqrt(1 - rho**2) * values[row]
    return values


def analysis_of(causes, indicators, benchmarks, *, form="level", rule=None):
    """Of columns x1.. and y1.. from 2000Q1, against a constant GDP. `benchmarks` maps periods to shares."""
    names = [[f"{role}{j + 1}" for j in range(block.shape[1])] for role, block in (("x", causes), ("y", indicators))]
    columns = dict(zip([*names[0], *names[1]], np.hstack([causes, indicators]).T, strict=True))
    series = [TimeSeries(name, START, tuple(column.tolist())) for name, column in columns.items()]
    return Analysis(
        name="Synthetic",
        workspace=Workspace((*series, TimeSeries("gdp", START, (100.0,) * len(causes)))),
        variables=tuple(Variable(name, (name,), form) for name in columns),
        gdp=OfficialGdp("gdp"),
        model=Model(causes=tuple(names[0]), indicators=tuple(names[1])),
        calibration=Calibration(rule=rule, benchmarks=tuple(Benchmark(*pair) for pair in benchmarks.items())),
    )


def sound(*, weights=(1, 1, 1), spreads=(0.7, 0.7, 0.7), trend=0, second=None, seed=0):
    """120 quarters in which the share is a weighted mean of three swinging causes, and two indicators follow it.

    `second(share, causes, rng)` replaces what the second indicator follows. The benchmarks are true, in the years
    of the highest and the lowest share.
    """
    rng, time = np.random.default_rng(seed), np.linspace(0, 1, 120)[:, None]
    swings = np.sin(2 * np.pi * np.array([1, 2, 2]) * time + [0, 0, np.pi / 2]) + 0.3 * rng.normal(size=(120, 3))
    causes = 15 + swings / swings.std(axis=0) * spreads + trend * time
    share = causes @ weights / np.sum(weights)
    followed = np.column_stack([share, second(share, causes, rng) if second else share])
    yearly = share.reshape(-1, 4).mean(axis=1)
    benchmarks = {str(2000 + year): float(yearly[year]) for year in sorted([yearly.argmax(), yearly.argmin()])}
    return analysis_of(causes, followed + 0.05 * rng.normal(size=(120, 2)), benchmarks)


def growing(rows, seed, *, persistence=0.0):
    """A MIMIC world in growth rates: (analysis, true index, true path). The benchmarks are the path's two ends.

    The causes' autocorrelation is 0.5, and the errors' is `persistence`. The path is that of the index gamma'x,
    which is what a band is meant to cover: it leaves out zeta.
    """
    rng = np.random.default_rng([rows, seed])
    causes = 0.5 + autoregression(rng, (rows, 3), 0.5)
    index, errors = causes @ [0.6, 0.4, -0.3], autoregression(rng, (rows, 3), persistence)
    indicators = np.outer(index + 0.5 * errors[:, 0], [1, 0.8]) + 0.7 * errors[:, 1:]

    def chained(rates):
        return np.cumprod(np.insert(1 + rates / 100, 0, 1, axis=0), axis=0)

    share, last = 10 * chained(index), f"{2000 + rows // 4}Q{rows % 4 + 1}"
    benchmarks = {START: float(share[0]), last: float(share[-1])}
    return analysis_of(chained(causes), chained(indicators), benchmarks, form="growth"), index, share


def coverage(rows, worlds, *, draws=2000, persistence=0.0):
    """How often the 90% bands hold the truth, over periods and `worlds` simulated samples, and how many had none."""
    hits = {"index": [], "share": [], "coefficients": []}
    for seed in range(worlds):
        analysis, index, share = growing(rows, seed, persistence=persistence)
        try:
            drawn = bands(run(analysis), resampling=Resampling(draws=draws, seed=seed))
        except InputError:
            continue
        for name, interval, truth in (
            ("index", drawn.index, index),
            ("share", drawn.share[1:-1], share[1:-1]),  # the benchmarks' own periods are met by construction
            ("coefficients", drawn.coefficients["Coefficients"][1:5], [0.8, 0.6, 0.4, -0.3]),
        ):
            hits[name].append(((interval["lower"] <= truth) & (interval["upper"] >= truth)).mean())
    return {name: float(np.mean(shares)) for name, shares in hits.items()}, worlds - len(hits["index"])
