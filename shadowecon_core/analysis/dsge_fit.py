"""The underground DSGE model on an analysis's own series, with the sentences and tables that report it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.analysis.definition import Analysis
from shadowecon_core.dsge import UNDERGROUND_PRESETS, calibrate_underground, solve_underground
from shadowecon_core.dsge.sampling import CHAINS
from shadowecon_core.dsge.underground.estimation import (
    MOST_STEPS,
    UndergroundPosterior,
    parameter_label,
    sample_posterior,
)
from shadowecon_core.dsge.underground.filtering import Kalman
from shadowecon_core.dsge.underground.matching import (
    TRENDS,
    DsgeFit,
    Match,
    MatchedData,
    matched_data,
    proposed_matches,
)
from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS, TAX_RATES, checked
from shadowecon_core.dsge.underground.problem import FitProblem, SharePath, require_fit_for_use, share_path
from shadowecon_core.intervals import LEVEL
from shadowecon_core.messages import InputError, Note, Progress, Remedy
from shadowecon_core.text import listing, with_formats

TITLE = "Underground DSGE"
_HOW_IT_READS = (
    "The model has no foreign trade and no budget deficit. It reads spending that official output does not explain "
    "as underground output, so a swing in either will look like one in the underground economy."
)

_SOURCES = [*(LABELS[name] for name in SHOCKS.values()), "Before the sample"]
_WIDEST_SWING = 4  # the highest share over the lowest, beyond which a linear model says little
_PARAMETER_HEADINGS = {
    "prior_mean": "Prior mean",
    "mode": "Mode",
    "mean": "Mean",
    "lower": "5%",
    "upper": "95%",
    "r_hat": "R-hat",
    "effective_draws": "Effective sample size",
    "determined": "Set by",
}


@dataclass(frozen=True, eq=False)
class FittedEconomy:
    """`posterior` is the analysis's, if it is for these very data and parameters. `level` names its source."""

    data: MatchedData
    problem: FitProblem
    posterior: UndergroundPosterior | None
    path: SharePath
    choices: DsgeFit
    level: str

    @property
    def estimates(self) -> dict[str, float]:
        """The posterior means, if there are any."""
        return {one.name: one.mean for one in self.posterior.estimates} if self.posterior else {}

    @cached_property
    def share(self) -> pd.DataFrame:
        """By quarter: share, lower and upper, in percent of official GDP."""
        columns = {"share": self.path.share, "lower": self.path.lower, "upper": self.path.upper}
        return pd.DataFrame(columns, index=self.data.span.index)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """By quarter and shock, in points of GDP. They sum to the share less its steady state."""
        table = pd.DataFrame(np.transpose(self.path.contributions), self.data.span.index, _SOURCES)
        return table.loc[:, table.any()]

    @property
    def finding(self) -> str:
        share, lower, upper = self.share.iloc[-1]
        return (
            f"The DSGE model puts underground output at {share:.1f}% of GDP in {self.share.index[-1]} "
            f"({LEVEL:.0%} band {lower:.1f} to {upper:.1f})"
        )

    @property
    def basis(self) -> str:
        parameters = "estimated" if self.posterior else "assumed"
        return (
            f"The data give only the swings. The level, {100 * self.problem.ratio:.1f}%, is {self.level}, and the band "
            f"takes it as certain. From {len(self.problem.observed)} series, with the shocks’ sizes and "
            f"persistences {parameters}."
        )

    @property
    def shocks_sentence(self) -> str:
        sizes, latest = self.contributions.abs().sum(), self.contributions.iloc[-1]
        largest = latest.abs().idxmax()
        effect = "adds" if latest[largest] > 0 else "takes off"
        return (
            f"The largest source of swings is {sizes.idxmax().lower()}, with {sizes.max() / sizes.sum():.0%} of all "
            f"contributions. In {latest.name} it is {largest.lower()}, which {effect} "
            f"{abs(latest[largest]):.2f} points of GDP."
        )

    @property
    def notes(self) -> list[Note]:
        notes, low, high = [*self.data.notes], min(self.path.share), max(self.path.share)
        if leaps := self.data.leaps:
            text = f"Output leaps in {listing(leaps)}, far beyond the model’s shocks. That can decide the fit."
            skip = partial(with_dsge, skipped=tuple(sorted([*self.choices.skipped, *leaps])))
            notes.append(Note("outlier", text, remedy=Remedy("Treat as missing", skip)))
        if high > _WIDEST_SWING * low:
            text = (
                f"The share swings from {low:.1f}% to {high:.1f}%, too far from the steady state for a linear model. "
                "Read its turns, not their size. Removing more of the trend, or skipping a crisis, may help."
            )
            notes.append(Note("not_credible", text, remedy=_more_detrending(self.choices)))
        return notes

    def path_table(self) -> pd.DataFrame:
        share = self.share.set_axis(["Share, % of GDP", f"{LEVEL:.0%} band, lower", f"{LEVEL:.0%} band, upper"], axis=1)
        table = share.join(self.contributions).set_axis(pd.Index(self.data.span.labels, name="Period"))
        return with_formats(table, "z.2f")

    def series_table(self) -> pd.DataFrame:
        """How each series was made, and how well the model foresees it a quarter ahead, beside the simplest rival."""
        surprises = Kalman(self.problem.observed).smooth(self.problem.state_spaces()(self.estimates)).surprises
        rows = {
            LABELS[one.variable]: [
                self.data.recipes[one.variable],
                np.nanstd(one.array),
                self.estimates.get(f"error_{one.variable}", one.error),
                _against_autoregression(one.array, errors),
            ]
            for one, errors in zip(self.problem.observed, surprises.T, strict=True)
        }
        headings = ["Made from", "Standard deviation", "Measurement error", "Forecast error over an AR(1)’s"]
        return with_formats(
            pd.DataFrame(rows.values(), pd.Index(rows, name="Variable"), headings), dict.fromkeys(headings[1:], ".2f")
        )

    @property
    def series_sentence(self) -> str:
        return (
            f"Trend removed: {TRENDS[self.choices.trend]}. Units are percent, and points for tax rates. "
            "The mean of a tax rate here replaces the calibration’s. "
            "A forecast error above 1 means that the series’ own last value foresees it better than the model does."
        )

    def undetermined(self) -> list[str]:
        """What is still an assumption, the level first."""
        sentences = [
            f"The level of {100 * self.problem.ratio:.1f}% is {self.level}. Detrended official data cannot test it, "
            "and the whole path moves with it."
        ]
        if self.posterior:
            summary = self.posterior.summary()
            if names := [parameter_label(name).lower() for name in summary.index[~summary["determined"]]]:
                sentences.append(f"The data added little to the priors for {listing(names)}.")
        assumed = [LABELS[name].lower() for name in TAX_RATES if f"{name}_bar" not in self.data.parameters]
        rates = f" So are the mean rates of {listing(assumed)}." if assumed else ""
        return [
            *sentences,
            f"Every parameter that is not estimated is the calibration’s, which starts from a study of Iran.{rates}",
            *([_HOW_IT_READS] if {"c", "x"} <= self.data.levels.keys() else []),
        ]


def _against_autoregression(values: np.ndarray, surprises: np.ndarray) -> float:
    pairs = np.isfinite(values[1:] + values[:-1])
    now, before = values[1:][pairs], values[:-1][pairs]
    rival = now - before * (now @ before) / (before @ before) if before.any() else now
    return float(np.linalg.norm(surprises[1:][pairs]) / np.linalg.norm(rival)) if len(now) > 2 else np.nan


def with_dsge(analysis: Analysis, **changes: Any) -> Analysis:
    """Changes fields of the analysis's `DsgeFit`."""
    return analysis.with_comparison(dsge=replace(analysis.comparison.dsge, **changes))


def _more_detrending(choices: DsgeFit) -> Remedy | None:
    return None if choices.trend == "hp" else Remedy("Remove an HP trend", partial(with_dsge, trend="hp"))


def posterior_for(problem: FitProblem, steps: int, progress: Progress | None = None) -> UndergroundPosterior:
    """As `sample_posterior`, but chains that do not mix come with the change that lengthens them."""
    try:
        return sample_posterior(problem, steps, progress=progress)
    except InputError as refusal:
        if refusal.topic == "not_mixed" and steps < MOST_STEPS:
            longer = min(max(3 * steps, DsgeFit.steps), MOST_STEPS)
            refusal.remedy = Remedy("Make the chains longer", partial(with_dsge, steps=longer))
        raise


def matches_of(analysis: Analysis) -> tuple[Match, ...]:
    """The analyst's, less the series that have been removed. If that took them all, proposals."""
    chosen = analysis.comparison.dsge.matches
    left = tuple(match for match in chosen or () if match.series in analysis.workspace.as_read)
    return left if left or chosen == () else proposed_matches(analysis.workspace, analysis.gdp)


def fit_dsge(analysis: Analysis, parameters: Mapping[str, float] | None = None) -> FittedEconomy:
    """Smooths the underground model over the analysis's quarterly series, around the mean of its benchmarks.

    Parameters
    ----------
    analysis
        `with_dsge` changes which series are used and how they are detrended.
    parameters
        The calibration. By default that of the analysis's posterior, or else the "wide" preset.

    Returns
    -------
    FittedEconomy
        It rests on the analysis's posterior if that is still for these data, and otherwise on the calibration.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> fit_dsge(us_example()).share.shape
    (100, 3)
    """
    choices = analysis.comparison.dsge
    stored = choices.posterior
    if parameters is None:
        parameters = dict(stored.problem.calibration) if stored else UNDERGROUND_PRESETS["wide"]
    values = checked(parameters)
    data = matched_data(choices, matches_of(analysis), analysis.workspace, (analysis.start, analysis.end), values)

    if benchmarks := [benchmark.value for benchmark in analysis.calibration.benchmarks]:
        ratio, level = (
            float(np.mean(benchmarks)) / 100,
            "the benchmarks’ mean" if len(benchmarks) > 1 else "the benchmark",
        )
    else:
        ratio, level = solve_underground(values).steady_state["ratio"], "the calibration’s, for want of a benchmark"
        if not 0 < ratio < np.inf:
            raise InputError(
                "One sector is empty at these parameters, and there is no benchmark to set the level. Add one.",
                topic="corner",
            )
    calibration = calibrate_underground(values | dict(data.parameters), ratio=ratio, oil_share=data.oil_share)
    problem = FitProblem(
        data.observed, tuple(calibration.items()), ratio, data.oil_share, choices.also, data.span.label(0)
    )
    try:
        require_fit_for_use(problem)
    except InputError as refusal:
        if refusal.topic == "trending":
            refusal.remedy = _more_detrending(choices)
        raise
    posterior = stored if stored and stored.problem.has_the_posterior_of(problem) else None
    return FittedEconomy(data, problem, posterior, posterior.path if posterior else share_path(problem), choices, level)


def estimated_economy(analysis: Analysis) -> FittedEconomy:
    """For what quotes the analysis's posterior: refuses if that is out of date."""
    fitted = fit_dsge(analysis)
    if fitted.posterior is None:
        raise InputError(
            "The data, benchmarks or choices have changed since the DSGE model was estimated. Estimate it again.",
            topic="stale_posterior",
        )
    return fitted


def if_estimated(analysis: Analysis) -> FittedEconomy | None:
    try:
        return estimated_economy(analysis) if analysis.comparison.dsge.posterior else None
    except InputError:
        return None


def posterior_table(posterior: UndergroundPosterior) -> pd.DataFrame:
    summary = posterior.summary()[list(_PARAMETER_HEADINGS)].copy()
    summary["determined"] = summary["determined"].map({True: "Data", False: "Prior"})
    table = summary.rename(index=parameter_label, columns=_PARAMETER_HEADINGS).rename_axis("Parameter")
    formats = dict.fromkeys(summary.columns[:-1], "#.3g") | {"r_hat": ".3f", "effective_draws": ",.0f"}
    return with_formats(table, {_PARAMETER_HEADINGS[name]: pattern for name, pattern in formats.items()})


def chains_sentence(posterior: UndergroundPosterior) -> str:
    summary = posterior.summary()
    return (
        f"The data determined {summary['determined'].sum()} of the {len(summary)} estimated parameters. "
        f"The {CHAINS} chains of {posterior.steps:,} steps have mixed: R-hat is at most {summary['r_hat'].max():.3f}, "
        f"and each parameter has an effective sample size of {summary['effective_draws'].min():,.0f} or more."
    )
