"""Synthetic panels with a known model, and the look-alike of the World Bank's on real data."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core import Analysis, Benchmark, Model, Variable
from shadowecon_core.panels import read_panel
from shadowecon_core.panels.recognising import by_unit, recognised
from shadowecon_core.reading import read_bytes
from tests.support import shared

CAUSES, INDICATORS = ("x1", "x2"), ("y1", "y2", "y3")
GAMMA, LOADINGS = np.array([0.6, -0.4]), np.array([1.0, 0.8, -0.6])
WORLD_BANK = {  # Elgin, Kose, Ohnsorge and Yu (2021), Table A2, column 5
    "government_share": 0.152,
    "unemployment": 0.071,
    "gdp_per_head": -0.334,
    "government_effectiveness": -0.060,
    "m1_to_m2": 1.0,
    "growth": -0.298,
    "participation": -0.166,
}


def synthetic(units=20, years=25, seed=1, *, holes=0.0, persistence=0.5, effects=1.0):
    """A long table. Everything persists and has a level of its own in each unit. `holes` also trims the units' ends."""
    random = np.random.default_rng(seed)
    shocks = random.normal(size=(units, years, 6))
    for year in range(1, years):
        shocks[:, year] = persistence * shocks[:, year - 1] + np.sqrt(1 - persistence**2) * shocks[:, year]
    shocks += effects * random.normal(size=(units, 1, 6))
    eta = shocks[:, :, :2] @ GAMMA + 0.6 * shocks[:, :, 2]
    values = np.concatenate([shocks[:, :, :2], eta[:, :, None] * LOADINGS + 0.7 * shocks[:, :, 3:]], axis=2) + 20
    if holes:
        values[random.random(values.shape) < holes] = np.nan
        for own in values:
            own[: random.integers(4)] = np.nan
    index = pd.MultiIndex.from_product([[f"Place {n:04}" for n in range(units)], range(1995, 1995 + years)])
    frame = pd.DataFrame(values.reshape(-1, 5), index.rename(["region", "year"]), [*CAUSES, *INDICATORS])
    return frame.reset_index()


def series_of(table, name="synthetic.csv"):
    """A table, or the text of a CSV file, as the dashboard takes it."""
    content = (table if isinstance(table, str) else table.to_csv(index=False)).encode()
    series = read_bytes(content, name).series
    return by_unit(series, recognised(series, content, name))


def analysis_of(table, pooling="pooled", *, form="level", standardised=False, lag=0):
    causes = [Variable(name, (name,), form, lag=lag, standardised=standardised) for name in CAUSES]
    indicators = [Variable(name, (name,), form, standardised=standardised) for name in INDICATORS]
    analysis = Analysis(variables=(*causes, *indicators), model=Model(causes=CAUSES, indicators=INDICATORS))
    analysis = analysis.with_series(series_of(table))
    return analysis.with_pooling(pooling) if analysis.panel else analysis


def benchmarked(analysis, periods=("2000", "2015"), rule="bayesian"):
    """The nth unit's made-up share is 10 + n/5, or a point less after the first period."""
    panel = analysis.whole_panel
    units = [
        replace(unit, benchmarks=tuple(Benchmark.outside(p, 10 + n / 5 % 50 - (p != periods[0])) for p in periods))
        for n, unit in enumerate(panel.units)
    ]
    return analysis.with_panel(panel.with_units(units)).with_calibration(rule=rule)


def world_bank_look_alike():
    """With M1 over M2 in the place of their cash over M1, from 1993 to 2018."""
    levels = [Variable(name, (name,), "level", standardised=True) for name in WORLD_BANK if name != "growth"]
    growth = Variable("growth", ("gdp_per_head",), "growth", standardised=True)
    model = Model(causes=[*WORLD_BANK][:4], indicators=[*WORLD_BANK][4:])
    analysis = Analysis(variables=(*levels, growth), model=model, start="1993", end="2018")
    analysis = analysis.with_series(read_panel(shared("data/world_panel.csv")))
    return replace(analysis.with_series(read_panel(shared("data/world_bank_informal.csv"))), gdp=None)
