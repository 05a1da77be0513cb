"""The backtest: hide benchmarks, predict them from the rest, and see whether any model beats having none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.result import run, without_stray_benchmarks
from shadowecon_core.calibration.calibrated import calibrate
from shadowecon_core.calibration.rules import RULES, Calibration, rule_in_force, rules_for
from shadowecon_core.calibration.targets import period_weights, place, straight_line
from shadowecon_core.coefficients import SIGNIFICANCE
from shadowecon_core.intervals import LEVEL
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.models import MODELS
from shadowecon_core.periods import Array, Frequency, Span
from shadowecon_core.text import number, with_formats

Outcome = Literal["earns", "undecided", "does_not_earn", "too_few"]

LINE, LAST_VALUE, NO_INDEX = "Straight line", "Last value", "Benchmarks alone"
FEWEST_BENCHMARKS = 5  # for a verdict; three are enough for the table
REAL_SERIES = (
    "On measured series from 38 countries, the Bayesian rule was about as far off as a straight line through the "
    "benchmarks, and Scaled growth was three to five times as far off."
)
HEADINGS = {
    "each": "Each hidden in turn",
    "latest_1": "Latest hidden",
    "latest_2": "Latest two",
    "latest_3": "Latest three",
    "coverage": f"{LEVEL:.0%} interval covers, %",
    "failed": "Predictions failed",
}
LEGEND = (
    "Mean absolute errors, in points, with the best method first. The straight line joins the neighbouring benchmarks; "
    "beyond them, it runs through the first and the last. The best of many methods owes part of its lead to luck."
)
_RIVALS_IN_WORDS = {LINE: "a straight line", LAST_VALUE: "the last value", NO_INDEX: "the benchmarks alone"}
_COLUMNS = ["method", "test", "period", "benchmark", "predicted", "lower", "upper"]


class _Fold(NamedTuple):
    """Positions among the benchmarks, which are in order of time."""

    test: str
    hidden: list[int]
    kept: list[int]


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """`predictions` has a row for each method, test and hidden benchmark, in % of GDP, with NaN for a failure.

    `own` is the analysis's own model and rule. `refusals` gives a method's first reason for failing.
    """

    calibration: Calibration
    frequency: Frequency
    own: str
    predictions: pd.DataFrame
    refusals: Mapping[str, str]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """By method, the best first: each test's mean absolute error in points, the coverage, and the failures."""
        rows = self.predictions.assign(error=self._errors)
        summary = rows.groupby(["method", "test"], sort=False)["error"].mean().unstack().rename_axis(columns=None)
        # An interval is for the true share, which only an exact benchmark gives.
        exact = [benchmark.period for benchmark in self.calibration.benchmarks if benchmark.is_exact]
        tested = rows[(rows["test"] == "each") & rows["period"].isin(exact)].dropna()
        held = tested["benchmark"].between(tested["lower"], tested["upper"])
        summary["coverage"] = 100 * held.groupby(tested["method"]).mean()
        summary["failed"] = rows["error"].isna().groupby(rows["method"]).sum()
        return summary.reindex(columns=[*HEADINGS]).sort_values("each", kind="stable")

    def table(self) -> pd.DataFrame:
        """`summary` with human headings, and without the columns that have nothing to say."""
        shown = self.summary.dropna(axis=1, how="all")
        shown = shown if self.summary["failed"].any() else shown.drop(columns="failed", errors="ignore")
        shown = shown.rename(index={self.own: f"{self.own} (yours)"}, columns=HEADINGS).rename_axis("Method")
        formats = {heading: ".0f" if key in ("coverage", "failed") else ".2f" for key, heading in HEADINGS.items()}
        return with_formats(shown, formats)

    def predictions_table(self) -> pd.DataFrame:
        """`predictions` with human headings."""
        rows = self.predictions.assign(test=self.predictions["test"].map(HEADINGS)).rename(columns=str.capitalize)
        return with_formats(rows.set_index(["Method", "Test", "Period"]), ".2f")

    def each_hidden(self, method: str) -> pd.DataFrame:
        """A method's predictions by period. Among quarters, a year stands at its third."""
        rows = self.predictions[(self.predictions["method"] == method) & (self.predictions["test"] == "each")]
        if rows["period"].str.isdecimal().all():
            return rows.set_axis(pd.PeriodIndex(rows["period"], freq="Y"))
        spans = (Span.covering(period, self.frequency).index for period in rows["period"])
        return rows.set_axis(pd.PeriodIndex([span[len(span) // 2] for span in spans]))

    @property
    def reasons(self) -> list[str]:
        return [f"{method}: {reason}" for method, reason in self.refusals.items()]

    @cached_property
    def _errors(self) -> pd.Series:
        return (self.predictions["predicted"] - self.predictions["benchmark"]).abs()

    @cached_property
    def _each(self) -> pd.DataFrame:
        """Absolute errors, (benchmarks, methods), with each benchmark hidden in turn."""
        rows = self.predictions.assign(error=self._errors)
        return rows[rows["test"] == "each"].pivot(index="period", columns="method", values="error")

    @property
    def _rivals(self) -> pd.DataFrame:
        return self._each.filter(items=[*_RIVALS_IN_WORDS]).dropna(axis=1)

    @cached_property
    def outcome(self) -> Outcome:
        """The model earns its place if a one-sided paired t test finds it closer than every rival without a model."""
        from scipy.special import stdtrit

        count = len(self._each)
        if count < FEWEST_BENCHMARKS:
            return "too_few"
        gains = self._rivals.sub(self._each[self.own], axis=0)
        if gains.isna().any(axis=None) or gains.mean().min() < 1e-9:
            return "does_not_earn"
        margins = stdtrit(count - 1, 1 - SIGNIFICANCE) * gains.sem()
        return "earns" if (gains.mean() > margins).all() else "undecided"

    @property
    def verdict(self) -> str:
        """One sentence, on the analysis's own model and not on the best: nobody can choose with hindsight."""
        if self.outcome == "too_few":
            count = len(self.calibration.benchmarks)
            lack = " for separate periods" if count >= FEWEST_BENCHMARKS else f", not {count}"
            return f"There are too few benchmarks to test the model: it takes {FEWEST_BENCHMARKS}{lack}"
        own, rivals = self._each[self.own], self._rivals.mean()
        if failed := own.isna().sum():
            return f"The model does not earn its place here: it cannot predict {failed} of {len(own)} hidden benchmarks"
        opening = {
            "earns": "The model earns its place here",
            "undecided": "The model's lead here could be chance",
            "does_not_earn": "The model does not earn its place here",
        }[self.outcome]
        return (
            f"{opening}: it misses a hidden benchmark by {number(round(own.mean(), 6), 2)} points, and "
            f"{_RIVALS_IN_WORDS[rivals.idxmin()]} by {number(round(rivals.min(), 6), 2)}"
        )

    @property
    def basis(self) -> str:
        if self.outcome == "too_few":
            return REAL_SERIES
        text = f"{self.own}: the mean error over {len(self._each)} benchmarks, each predicted from the others."
        if all(benchmark.is_exact for benchmark in self.calibration.benchmarks):
            return text
        return f"{text} Some are outside estimates, so this tests agreement with them and not with the truth."


def backtest(
    analysis: Analysis,
    *,
    models: Sequence[str] | None = None,
    rules: Sequence[str] | None = None,
    result: Result | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Hides each benchmark, and the latest one to three, and predicts them with every model and rule, and with none.

    Parameters
    ----------
    analysis
        With fewer than three benchmarks nothing is predicted, and the verdict says that they are too few.
    models
        The kinds to try beside the analysis's own; by default all. Each is fitted once, since no fit sees a benchmark.
    rules
        Likewise. Each model takes those that suit its index.
    result
        The analysis's fit, calibrated or not, if it is at hand.
    progress
        Called with the fraction done.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> verdict = backtest(us_example()).verdict
    """
    bare = replace(analysis, calibration=Calibration())
    fitted = result or run(bare)
    design, calibration = fitted.design, without_stray_benchmarks(analysis, fitted.design)[0].calibration
    own_rule = rule_in_force(calibration, design.scale)
    own = _title(analysis.model.kind, own_rule)
    found = partial(Backtest, calibration=calibration, frequency=design.sample.frequency, own=own)
    if len(calibration.benchmarks) < 3:
        return found(predictions=_frame([]), refusals={})

    place(design, calibration)  # refuses benchmarks that no rule could use
    weights = np.column_stack([period_weights(design, benchmark) for benchmark in calibration.benchmarks])
    order = np.argsort(np.arange(len(weights)) @ weights, kind="stable")
    ordered = replace(calibration, benchmarks=tuple(calibration.benchmarks[position] for position in order))
    weights = weights[:, order]
    folds = list(_folds(weights))
    rows, refusals = list(_without_model(ordered, weights, folds)), {}

    methods: dict[str, tuple[Result, Calibration]] = {}
    if not RULES[own_rule].from_papers:  # it can do without an index, and its smoothing is no merit of the model's
        methods[NO_INDEX] = fitted, replace(ordered, rule=own_rule, trust="none")
    for kind in dict.fromkeys([analysis.model.kind, *(MODELS if models is None else models)]) if folds else ():
        title = MODELS[kind].title
        try:
            fit = fitted if kind == analysis.model.kind else run(bare.with_model(kind=kind))
        except InputError as refusal:
            refusals[title] = str(refusal)
            continue
        for rule in rules_for(fit.design.scale):
            if rules is None or rule in (own_rule, *rules):
                methods[_title(kind, rule)] = fit, replace(ordered, rule=rule)
    for done, (method, (fit, choices)) in enumerate(methods.items()):
        for step, fold in enumerate(folds, 1):
            try:
                predicted = _predicted(fit, choices, fold)
            except InputError as refusal:
                refusals.setdefault(method, str(refusal))
                predicted = np.full((len(fold.hidden), 3), np.nan)
            rows += _rows(method, ordered, fold, predicted)
            if progress:
                progress((done + step / len(folds)) / len(methods))
    return found(predictions=_frame(rows), refusals=refusals)


def line_between(weights: Array, values: Array, wanted: Array) -> float:
    """A benchmark's period, `wanted`, on the line through its two neighbours, or beyond them through first and last.

    `weights` (periods, benchmarks) and `values` are in order of time.
    """
    periods = np.arange(len(weights))
    after = int(np.searchsorted(periods @ weights, periods @ wanted))
    pair = [after - 1, after] if 0 < after < len(values) else [0, -1]
    return float(straight_line(weights[:, pair], values[pair]) @ wanted)


def _title(kind: str, rule: str) -> str:
    return f"{MODELS[kind].title}, {RULES[rule].title}"


def _folds(weights: Array) -> Iterator[_Fold]:
    """What overlaps a hidden benchmark is hidden too, or a year's quarters would give the year away."""
    count, overlap = weights.shape[1], weights.T @ weights > 0
    tests = [("each", [position]) for position in range(count)]
    tests += [(f"latest_{number}", list(range(count - number, count))) for number in (1, 2, 3)]
    for test, hidden in tests:
        kept = np.flatnonzero(~overlap[hidden].any(axis=0)).tolist()
        if len(kept) >= 2:
            yield _Fold(test, hidden, kept)


def _without_model(calibration: Calibration, weights: Array, folds: list[_Fold]) -> Iterator[tuple]:
    values = np.array([benchmark.value for benchmark in calibration.benchmarks])
    for fold in folds:
        line = [line_between(weights[:, fold.kept], values[fold.kept], weights[:, one]) for one in fold.hidden]
        # The first benchmark has no earlier one, and takes the next.
        last = [values[max((k for k in fold.kept if k < one), default=fold.kept[0])] for one in fold.hidden]
        for method, predicted in ((LINE, line), (LAST_VALUE, last)):
            yield from _rows(method, calibration, fold, np.array([[value, np.nan, np.nan] for value in predicted]))


def _predicted(fit: Result, calibration: Calibration, fold: _Fold) -> Array:
    """For each hidden benchmark, the share and the ends of its interval, if the rule has one of its own."""
    kept = replace(calibration, benchmarks=tuple(calibration.benchmarks[position] for position in fold.kept))
    calibrated = calibrate(fit.design, kept, fit.estimate.index, fit.estimate.cycle)
    weights = np.column_stack([period_weights(fit.design, calibration.benchmarks[one]) for one in fold.hidden])
    unknown = np.full((2, len(fold.hidden)), np.nan)
    ends = calibrated.uncertainty.interval(LEVEL, weights) if calibrated.uncertainty else unknown
    return np.column_stack([calibrated.share @ weights, *ends])


def _rows(method: str, calibration: Calibration, fold: _Fold, predicted: Array) -> list[tuple]:
    hidden = (calibration.benchmarks[position] for position in fold.hidden)
    return [(method, fold.test, b.period, b.value, *row) for b, row in zip(hidden, predicted, strict=True)]


def _frame(rows: list[tuple]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[3:], float))
