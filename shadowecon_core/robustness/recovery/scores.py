"""Draws of a simulated economy, each estimated as an analyst would, and scored against the truth and a line."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.random import Generator

from shadowecon_core.analysis import Analysis, run
from shadowecon_core.calibration import Benchmark, Calibration
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.calibration.targets import straight_line
from shadowecon_core.dsge.underground.problem import share_path
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.models import MODELS
from shadowecon_core.models.model import Model, Resampling
from shadowecon_core.robustness.recovery.experiment import Experiment
from shadowecon_core.robustness.recovery.worlds import Economy, simulate
from shadowecon_core.robustness.uncertainty import bands
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.variables import Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, with_formats
from shadowecon_core.timeseries import TimeSeries, stored_values

LINE = "Straight line"
SMOOTHER = "DSGE smoother"  # given the true model, parameters and level, so the best that the series allow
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
    >>> truth = trial(Experiment(models=["mimic"])).truth
    """
    if draw < 1:
        raise InputError(f"Simulations are numbered from 1, so there is no simulation {draw}.")
    random = np.random.default_rng([experiment.seed, draw])
    economy = simulate(experiment, random)
    analysis = _as_seen(economy, _benchmarks(economy, experiment.benchmark_error, random), seed=draw)
    analysis = analysis.with_calibration(rule=experiment.rule)
    if experiment.rule and RULES[experiment.rule].sign_matters:
        analysis = analysis.with_model(sign=economy.sign, short_run_sign=economy.sign)
    estimates, intervals, failures = {}, {}, {}
    for kind in experiment.models:
        title = MODELS[kind].title
        try:
            result = run(analysis.with_model(kind=kind))
            if experiment.rule and result.design.scale not in RULES[experiment.rule].scales:
                raise InputError(
                    f"{RULES[experiment.rule].title} does not suit this index's form. Choose another rule."
                )
            estimates[title] = result.share
            intervals[title] = bands(result, level=BAND_LEVEL).share
        except InputError as refusal:
            failures[title] = str(refusal)
    truth = pd.Series(economy.share, index=analysis.workspace["GDP"].span.index)
    if economy.true_model:
        best = share_path(economy.true_model)
        estimates[SMOOTHER] = pd.Series(best.share, truth.index)
        intervals[SMOOTHER] = pd.DataFrame({"lower": best.lower, "upper": best.upper}, truth.index)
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


HEADINGS = {
    "error": "Typical error",
    "worst_tenth": "1 in 10 is above",
    "latest_error": "Error in the last quarter",
    "correlation": "Correlation of changes",
    "coverage": f"{BAND_LEVEL:.0%} band covers, %",
    "beats_line": "Beats the line, % of cases",
    "failed": "Failed",
    "no_band": "With no band",
}
LEGEND = (
    "Errors are absolute, in points of GDP. The typical error is the mean over an economy's quarters. It, the last "
    "quarter's error and the correlation are medians of the simulations that gave an estimate. One that failed counts "
    "as a loss to the line."
)
_SCORES = ["error", "latest_error", "correlation", "coverage"]


def scores(drawn: Trial) -> pd.DataFrame:
    """A row for each estimator, NaN where it failed. Errors are absolute, in points of GDP; `error` is their mean."""
    truth, rows = drawn.truth.to_numpy(), {}
    for name, estimate in drawn.estimates.items():
        errors, band = np.abs(estimate.to_numpy() - truth), drawn.bands.get(name)
        rows[name] = [
            errors.mean(),
            errors[-1],
            np.nan if name == LINE else np.corrcoef(np.diff(estimate), np.diff(truth))[0, 1],
            np.nan if band is None else 100 * drawn.truth.between(band["lower"], band["upper"]).mean(),
        ]
    names = [name for name in (*MODELS.titles.values(), SMOOTHER, LINE) if name in rows or name in drawn.failures]
    return pd.DataFrame(rows.values(), index=[*rows], columns=_SCORES).reindex(pd.Index(names, name="estimator"))


def scores_table(drawn: Trial) -> pd.DataFrame:
    """`scores` with human headings."""
    return _with_headings(scores(drawn), HEADINGS | {"error": "Mean error"})


def _with_headings(table: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    formats = {headings[key]: ".0f" if key in ("coverage", "beats_line") else ".2f" for key in table}
    return with_formats(table.rename(columns=headings).rename_axis("Estimator"), formats)


def about_draw(drawn: Trial) -> str:
    errors = scores(drawn)["error"]
    return f"In this simulation {errors.index[0]} {_against_line(errors, 'fails', 'is off by')}"


def _against_line(errors: pd.Series, failing: str, missing: str) -> str:
    """For the first of the models, not the best: an analyst cannot pick the best with hindsight."""
    if np.isnan(errors.iloc[0]):
        return f"{failing}, and a straight line {missing} {errors[LINE]:.2f} points of GDP"
    return f"{missing} {errors.iloc[0]:.2f} points of GDP, and a straight line by {errors[LINE]:.2f}"


@dataclass(frozen=True, eq=False)
class Recovery:
    """`scores` has a row for each draw and estimator."""

    experiment: Experiment
    scores: pd.DataFrame

    @cached_property
    def summary(self) -> pd.DataFrame:
        """By estimator: medians, and mean coverage, of the draws that gave them. A failure never beats the line."""
        by_estimator = self.scores.groupby("estimator", sort=False)
        errors = self.scores["error"].unstack(sort=False)
        summary = by_estimator.median().assign(
            worst_tenth=by_estimator["error"].quantile(0.9),
            coverage=by_estimator["coverage"].mean(),
            beats_line=100 * errors.drop(columns=LINE).lt(errors[LINE], axis=0).mean(),
            failed=errors.isna().sum(),
            no_band=by_estimator["error"].count() - by_estimator["coverage"].count(),
        )
        summary.loc[LINE, "no_band"] = 0
        return summary[[*HEADINGS]]

    def table(self) -> pd.DataFrame:
        """`summary` with human headings."""
        unneeded = [] if self.summary["no_band"].any() else ["no_band"]
        return _with_headings(self.summary.drop(columns=unneeded), HEADINGS)

    @property
    def finding(self) -> str:
        errors = self.summary["error"]
        outcome = _against_line(errors, "always fails", "is typically off by")
        return f"With {self.experiment.quarters} quarters, {errors.index[0]} {outcome}"

    @property
    def verdict(self) -> str:
        """Who beats the line, whose bands mislead and who fails. Within two standard errors, the test cannot tell."""
        models, draws = self.summary.drop(LINE), self.experiment.draws
        lead, margin = models["beats_line"] - 50, 100 / np.sqrt(draws)
        covered = models["coverage"][models["coverage"] < 100 * BAND_LEVEL - margin]
        groups = {
            "The line beats {}.": models.index[lead < -margin],
            "The line loses to {}.": models.index[lead > margin],
            "These simulations cannot separate the line from {}.": models.index[lead.abs() <= margin],
            f"The {BAND_LEVEL:.0%} bands hold the truth too seldom: {{}}.": [
                f"{name} {coverage:.0f}%" for name, coverage in covered.items()
            ],
            f"Of {draws:,} simulations, {{}}.": [
                f"{name} fails in {failed:,}" for name, failed in models["failed"].items() if failed
            ],
        }
        return " ".join(sentence.format(listing(items)) for sentence, items in groups.items() if len(items))


def recover(experiment: Experiment | None = None, *, progress: Progress | None = None) -> Recovery:
    """Runs every draw of a recovery test. The same experiment gives the same figures.

    Parameters
    ----------
    experiment
        By default MIMIC's own world.
    progress
        Called with the fraction done.

    Returns
    -------
    Recovery

    Examples
    --------
    >>> table = recover(Experiment(models=["mimic"], draws=10)).table()
    """
    experiment, scored = experiment or Experiment(), {}
    for draw in range(1, experiment.draws + 1):
        scored[draw] = scores(trial(experiment, draw))
        if progress:
            progress(draw / experiment.draws)
    return Recovery(experiment, pd.concat(scored, names=["draw"]))
