"""What a check reports, and the variants of an analysis that it runs. Charts are data, for pages and reports alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core import limits
from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.analysis.result import calibrated_result, design_of
from shadowecon_core.calibration import Calibration
from shadowecon_core.calibration.levels import in_levels
from shadowecon_core.messages import InputError
from shadowecon_core.models.estimate import Estimate
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.text import shortened, with_formats

Verdict = Literal["Concern", "Passes", "Does not apply", "Cannot be tested", "Not run"]

NO_FIGURE = "–"


@dataclass(frozen=True, eq=False, kw_only=True)
class Variant:
    """The analysis with one thing changed. It has a `path`, or a `refusal` that says why not.

    `move` is the largest distance from the current path, and `latest` the signed one in its last period. `choice`
    names what was changed, if that is a choice open to an analyst. A variant that is `illustrative` is shown but has
    no part in a verdict.
    """

    label: str
    choice: str = ""
    illustrative: bool = False
    path: pd.Series | None = None
    move: float = float("nan")
    period: str = ""
    latest: float = float("nan")
    refusal: str = ""

    def exceeds(self, limit: float) -> bool:
        """Having no path counts as beyond any limit."""
        return not self.move <= limit


@dataclass(frozen=True, eq=False)
class Lines:
    """Paths by name. The first is the current one."""

    title: str
    axis: str
    paths: Mapping[str, pd.Series]


@dataclass(frozen=True, eq=False)
class Bars:
    title: str
    axis: str
    values: pd.Series
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class Histogram:
    """Where the `actual` value lies among those that chance gives."""

    title: str
    axis: str
    values: Array
    actual: float


Chart = Lines | Bars | Histogram


@dataclass(frozen=True, eq=False, kw_only=True)
class Finding:
    """`figure` is `value` as people read it, with its unit."""

    verdict: Verdict
    sentence: str
    figure: str = NO_FIGURE
    value: float = float("nan")
    variants: tuple[Variant, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Check(Finding):
    number: int
    objection: str
    threshold: str
    method: str


def verdict(concern: object) -> Verdict:
    return "Concern" if concern else "Passes"


USUAL_FRACTION = 0.125  # of the mean share: one point of GDP on a share of 8%
CURRENT = "Current analysis"
_MOST_LINES = 6


@dataclass(frozen=True)
class Threshold:
    """What paths are measured in, and how large a move matters."""

    axis: str
    unit: str
    short_unit: str
    limit: float

    @classmethod
    def for_result(cls, result: Result, points: float | None) -> "Threshold":
        """By default relative to the share, so that the verdicts are the same whatever the benchmarks' level."""
        if result.share is None:
            return cls("Index, standardised", "standard deviations of the index", "SD", 0.5)
        limit = USUAL_FRACTION * float(result.share.mean()) if points is None else points
        return cls("% of official GDP", "points of GDP", "points", limit)

    def amount(self, move: float) -> str:
        return f"{move:.2f} {self.short_unit}"

    def moves(self, variant: Variant) -> str:
        """What a variant does, as a clause."""
        effect = f"move the path by {self.amount(variant.move)} in {variant.period}"
        return f"“{shortened(variant.label, 48)}” would {'leave no path' if variant.refusal else effect}"

    def figure(self, variant: Variant) -> str:
        return "No path" if variant.refusal else self.amount(variant.move)


def comparable_path(result: Result) -> pd.Series:
    """The share. With no benchmark, all that is known of the index: its shape, in levels."""
    if result.share is not None:
        return result.share
    level = in_levels(result.design, result.estimate.index[None])[0]
    return pd.Series((level - level.mean()) / level.std(), index=result.design.sample.index)


class Reruns:
    """`before_refit` is called ahead of every new fit: it may report progress, or raise to prevent the fit."""

    def __init__(
        self, result: Result, threshold: Threshold, expected: Mapping[str, int], before_refit: Callable[[], None]
    ) -> None:
        first, *_, last = result.design.sample.labels
        # A variant without the shortest series would otherwise change the sample too. Pooled units have one each.
        analysis = result.analysis
        self.analysis = analysis if analysis.is_pooled else replace(analysis, start=first, end=last)
        self.result, self.path = result, comparable_path(result)
        self.threshold, self.expected, self._before_refit = threshold, expected, before_refit
        self._fits: dict[Analysis, Result | str] = {_uncalibrated(self.analysis): result}
        self._most_kept = 1 + limits.batch_size(64 * len(result.index) * len(analysis.model.variables))

    def rerun(self, analysis: Analysis) -> Result:
        """`run`, with one fit for all the variants that differ only in their calibration."""
        key = _uncalibrated(analysis)
        if key not in self._fits:
            try:
                self._fits[key] = self._fitted(key)
            except InputError as refusal:
                self._fits[key] = str(refusal)
        fitted = self._fits[key]
        if len(self._fits) > self._most_kept:
            del self._fits[list(self._fits)[1]]  # the oldest but the analysis's own
        if isinstance(fitted, str):
            raise InputError(fitted)
        return calibrated_result(analysis, fitted.design, fitted.estimate)

    def _fitted(self, analysis: Analysis) -> Result:
        """Other units leave growth rates as they are, and the same columns need no second fit."""
        if analysis.model == _uncalibrated(self.analysis).model and analysis.variables == self.analysis.variables:
            design = design_of(analysis)
            if np.allclose(design.frame, self.result.design.frame, rtol=1e-9, atol=0, equal_nan=True):
                return Result(analysis, design, self.result.estimate, None)
        self._before_refit()
        return run(analysis)

    def refit(self, design: Design) -> Estimate:
        """The same model on altered columns."""
        self._before_refit()
        return self.result.estimate.of(design, self.analysis.model)

    def vary(self, analyses: Mapping[str, Analysis], choice: str = "", *, illustrative: bool = False) -> list[Variant]:
        return [
            self.variant(label, partial(self.rerun, analysis), choice, illustrative=illustrative)
            for label, analysis in analyses.items()
        ]

    def variant(
        self, label: str, work: Callable[[], Result], choice: str = "", *, illustrative: bool = False
    ) -> Variant:
        try:
            result = work()
        except InputError as refusal:
            return Variant(label=label, choice=choice, illustrative=illustrative, refusal=str(refusal))
        if self.result.estimate.converged and not result.estimate.converged:
            label, illustrative = f"{label} (not converged)", True
        path = comparable_path(result)
        gaps = (path - self.path).dropna()
        move, period, latest = float(gaps.abs().max()), str(gaps.abs().idxmax()), float(gaps.iloc[-1])
        return Variant(
            label=label, choice=choice, illustrative=illustrative, path=path, move=move, period=period, latest=latest
        )

    def finding(
        self,
        concern: bool,
        sentence: str,
        worst: Variant,
        variants: Sequence[Variant],
        title: str,
        **tables: pd.DataFrame,
    ) -> Finding:
        """Of a check that is judged by its `worst` variant. `title` is the chart's."""
        return Finding(
            verdict=verdict(concern),
            figure=self.threshold.figure(worst),
            value=worst.move,
            sentence=sentence,
            variants=tuple(variants),
            charts=(self.lines(title, variants),),
            tables=self.tables(variants) | tables,
        )

    def lines(self, title: str, variants: Iterable[Variant]) -> Lines:
        """The current path, with the variants that lie farthest from it."""
        drawn = sorted((v for v in variants if v.path is not None), key=lambda variant: -round(variant.move, 6))
        paths = {CURRENT: self.path} | {variant.label: variant.path for variant in drawn[:_MOST_LINES]}
        cut = f": the {_MOST_LINES} farthest of {len(drawn)}" if len(drawn) > _MOST_LINES else ""
        return Lines(title + cut, self.threshold.axis, paths)

    def tables(self, variants: Sequence[Variant]) -> dict[str, pd.DataFrame]:
        def row(variant: Variant) -> tuple[str, float, str | None, float, str]:
            last = float("nan") if variant.path is None else variant.path.iloc[-1]
            remark = variant.refusal or ("Not counted in the verdict." if variant.illustrative else "")
            return variant.label, variant.move, variant.period if variant.move >= 0.005 else None, last, remark

        table = pd.DataFrame(map(row, variants), columns=["Variant", "Largest move", "In", "Last value", "Remark"])
        table = with_formats(table, ".2f")
        table = table if table["Remark"].any() else table.drop(columns="Remark")
        return {f"Variants, in {self.threshold.unit}": table} if variants else {}


def farthest(variants: Iterable[Variant]) -> Variant | None:
    """Of those that have a path and count."""
    counted = (variant for variant in variants if variant.path is not None and not variant.illustrative)
    return max(counted, key=lambda variant: round(variant.move, 6), default=None)


def most_telling(variants: Sequence[Variant], limit: float) -> Variant:
    """The farthest if it is beyond `limit`; else one that leaves no path at all; else the farthest."""
    largest = farthest(variants)
    if largest is not None and largest.move > limit:
        return largest
    return next((v for v in variants if v.refusal and not v.illustrative), largest or variants[0])


def _uncalibrated(analysis: Analysis) -> Analysis:
    return replace(analysis.with_model(normalize=analysis.model.normalising), calibration=Calibration())


class Objection(NamedTuple):
    """`threshold` may hold {limit} and {unit}, which are filled in."""

    question: str
    threshold: str
    method: str
    examine: Callable[[Reruns], Finding]


def objection(question: str, *, threshold: str, method: str) -> Callable[[Callable[[Reruns], Finding]], Objection]:
    return partial(Objection, question, threshold, method)
