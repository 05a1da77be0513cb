"""Many draws, scored against the truth and against a straight line through the benchmarks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shadowecon_core.messages import Progress
from shadowecon_core.models import MODELS
from shadowecon_core.robustness.recovery.experiment import Experiment
from shadowecon_core.robustness.recovery.trials import BAND_LEVEL, LINE, Trial, trial
from shadowecon_core.text import listing, with_formats

HEADINGS = {
    "error": "Typical error",
    "worst_tenth": "1 draw in 10 is above",
    "latest_error": "Error in the last quarter",
    "correlation": "Correlation of changes",
    "coverage": f"{BAND_LEVEL:.0%} band covers, %",
    "beats_line": "Beats the line, % of draws",
    "failed": "Draws failed",
    "no_band": "With no band",
}
LEGEND = (
    "Errors are absolute, in points of GDP. The typical error is a draw's mean over its quarters, and like the last "
    "quarter's error and the correlation it is the median of the draws that gave an estimate. A failed draw counts "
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
    names = [name for name in (*MODELS.titles.values(), LINE) if name in rows or name in drawn.failures]
    return pd.DataFrame(rows.values(), index=[*rows], columns=_SCORES).reindex(pd.Index(names, name="estimator"))


def scores_table(drawn: Trial) -> pd.DataFrame:
    """`scores` with human headings."""
    return _with_headings(scores(drawn), HEADINGS | {"error": "Mean error"})


def _with_headings(table: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    formats = {headings[key]: ".0f" if key in ("coverage", "beats_line") else ".2f" for key in table}
    return with_formats(table.rename(columns=headings).rename_axis("Estimator"), formats)


def about_draw(drawn: Trial) -> str:
    errors = scores(drawn)["error"]
    return f"In this draw {errors.index[0]} {_against_line(errors, 'fails', 'is off by')}"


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
            "These draws cannot separate the line from {}.": models.index[lead.abs() <= margin],
            f"The {BAND_LEVEL:.0%} bands hold the truth too seldom: {{}}.": [
                f"{name} {coverage:.0f}%" for name, coverage in covered.items()
            ],
            f"Of {draws:,} draws, {{}}.": [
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
    >>> recover(Experiment(models=["mimic"], draws=10)).table()
    """
    experiment, scored = experiment or Experiment(), {}
    for draw in range(1, experiment.draws + 1):
        scored[draw] = scores(trial(experiment, draw))
        if progress:
            progress(draw / experiment.draws)
    return Recovery(experiment, pd.concat(scored, names=["draw"]))
