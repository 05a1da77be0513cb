"""One draw: an economy is simulated, and each estimator gets what an analyst would see."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from shadowecon_core.analysis import Analysis, run
from shadowecon_core.calibration import Benchmark, Calibration
from shadowecon_core.calibration.targets import straight_line
from shadowecon_core.messages import InputError
from shadowecon_core.models import MODELS
from shadowecon_core.models.model import Model, Resampling
from shadowecon_core.robustness.recovery.experiment import Experiment
from shadowecon_core.robustness.recovery.worlds import Economy, simulate
from shadowecon_core.robustness.uncertainty import bands
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.variables import Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries, stored_values

LINE = "Straight line"
BAND_LEVEL = 0.9
_BAND_DRAWS = 200
_FIRST_YEAR = 2000
_LOWEST_BENCHMARK = 0.1  # nobody publishes a share of zero or less
_SECOND_BENCHMARK = 0.8  # how far through the sample it lies: the latest years never have one yet


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    """Shares in percent of GDP, by estimator's title. `analysis` holds everything that the estimators were given."""

    analysis: Analysis
    truth: pd.Series
    estimates: Mapping[str, pd.Series]
    bands: Mapping[str, pd.DataFrame]
    failures: Mapping[str, str]


def trial(experiment: Experiment, draw: int = 1) -> Trial:
    """One simulated economy, with each model's estimate of it.

    Parameters
    ----------
    experiment
        The world and the models.
    draw
        Its number, from 1. It is the same whichever other draws and models are run.

    Returns
    -------
    Trial

    Examples
    --------
    >>> trial(Experiment(models=["mimic"])).truth
    """
    if draw < 1:
        raise InputError(f"Draws are numbered from 1, so there is no draw {draw}.")
    random = np.random.default_rng([experiment.seed, draw])
    economy = simulate(experiment, random)
    analysis = _as_seen(economy, _benchmarks(economy, experiment.benchmark_error, random), seed=draw)
    estimates, intervals, failures = {}, {}, {}
    for kind in experiment.models:
        title = MODELS[kind].title
        try:
            result = run(analysis.with_model(kind=kind))
            estimates[title] = result.share
            intervals[title] = bands(result, level=BAND_LEVEL).share
        except InputError as refusal:
            failures[title] = str(refusal)
    truth = pd.Series(economy.share, index=analysis.workspace["GDP"].span.index)
    benchmarks = analysis.calibration.benchmarks
    weights = np.column_stack([truth.index.year == int(benchmark.period) for benchmark in benchmarks]) / 4
    estimates[LINE] = pd.Series(straight_line(weights, np.array([b.value for b in benchmarks])), index=truth.index)
    return Trial(analysis=analysis, truth=truth, estimates=estimates, bands=intervals, failures=failures)


def _benchmarks(economy: Economy, error: float, random: Generator) -> tuple[Benchmark, ...]:
    benchmarks = []
    for year in (0, round(_SECOND_BENCHMARK * (len(economy.share) // 4)) - 1):
        quarters = slice(4 * year, 4 * year + 4)
        true = float(np.average(economy.share[quarters], weights=economy.gdp[quarters]))
        value = max(true + error * random.uniform(-1, 1), _LOWEST_BENCHMARK)
        low = max(value - error, _LOWEST_BENCHMARK)
        benchmarks.append(Benchmark(str(_FIRST_YEAR + year), value, "Synthetic", low, value + error))
    return tuple(benchmarks)


def _as_seen(economy: Economy, benchmarks: tuple[Benchmark, ...], *, seed: int) -> Analysis:
    levels = {**economy.causes, **economy.indicators, "GDP": economy.gdp}
    start = f"{_FIRST_YEAR}Q1"
    series = [TimeSeries(name, start, stored_values(values), source="Synthetic") for name, values in levels.items()]
    return Analysis(
        name="Synthetic economy",
        workspace=Workspace(tuple(series)),
        variables=(
            *(Variable(name, (name,), economy.cause_form) for name in economy.causes),
            *(Variable(name, (name,), economy.indicator_form) for name in economy.indicators),
        ),
        gdp=OfficialGdp("GDP"),
        model=Model(causes=(*economy.causes,), indicators=(*economy.indicators,)),
        calibration=Calibration(benchmarks=benchmarks),
        resampling=Resampling(draws=_BAND_DRAWS, seed=seed),
    )
