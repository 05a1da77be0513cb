"""Gaps, outliers and breaks. Nothing is mended unless a step asks for it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.preparing.seasonal import fixed_pattern, interpolated
from shadowecon_core.series.preparing.step import (
    BaseStep,
    Marks,
    Prepared,
    constructed_over,
    observed_span,
    periods_text,
    rebuilt,
)
from shadowecon_core.text import number
from shadowecon_core.timeseries import TimeSeries

_NEIGHBOURS = 4  # changes on each side of a break, whose median stands in for the change across it


@dataclass(frozen=True)
class FillGaps(BaseStep):
    """Straight lines between the values on either side of each gap.

    Parameters
    ----------
    series
        The name of the series to change.
    seasonal
        Keeps the seasonal pattern.

    Examples
    --------
    >>> tax = TimeSeries("tax", "2019Q1", (1.0, None, 3.0))
    >>> FillGaps("tax").apply(tax).series.array.round(1).tolist()
    [1.0, 2.0, 3.0]
    """

    seasonal: bool = False
    kind: Literal["fill_gaps"] = "fill_gaps"

    @property
    def purpose(self) -> str:
        return "filled"

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        span = observed_span(series)
        gaps = np.isnan(series.over(span))
        if not gaps.any():
            return Prepared(series, "No gaps, so nothing was filled.")
        return _redrawn(series, span, gaps, self.seasonal, "Filled")


@dataclass(frozen=True)
class ReplaceOutlier(BaseStep):
    """Treats the values from `first` to `last` as a gap, and fills it.

    Parameters
    ----------
    series
        The name of the series to change.
    first, last
        Periods, such as "2019Q2", with a value on each side.
    seasonal
        Keeps the seasonal pattern.

    Examples
    --------
    >>> tax = TimeSeries("tax", "2019Q1", (1.0, 90.0, 3.0))
    >>> ReplaceOutlier("tax", "2019Q2", "2019Q2").apply(tax).series.array.round(1).tolist()
    [1.0, 2.0, 3.0]
    """

    first: str
    last: str
    seasonal: bool = False
    kind: Literal["replace_outlier"] = "replace_outlier"

    @property
    def purpose(self) -> str:
        return f"rid of the outlier in {self.first}"

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        span = observed_span(series)
        marks = _between(span, self.first, self.last)
        if marks[0] or marks[-1]:
            raise InputError("A line needs a value on each side. Shorten the sample instead.")
        return _redrawn(series, span, marks, self.seasonal, "Replaced")


@dataclass(frozen=True)
class RemoveBreak(BaseStep):
    """Brings the earlier values to the later level, so that the changes from `first` to `last` are like their
    neighbours. All other changes stay as observed, so only those periods count as constructed.

    Parameters
    ----------
    series
        The name of the series to change.
    first, last
        The periods whose changes hold the break.
    seasonal
        Keeps the seasonal pattern.

    Examples
    --------
    >>> tax = TimeSeries("tax", "2019Q1", (1.0, 1.0, 5.0, 5.0))
    >>> RemoveBreak("tax", "2019Q3", "2019Q3").apply(tax).series.array.round(1).tolist()
    [5.0, 5.0, 5.0, 5.0]
    """

    first: str
    last: str
    seasonal: bool = False
    kind: Literal["remove_break"] = "remove_break"

    @property
    def purpose(self) -> str:
        return f"rid of the break in {self.first}"

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        span = observed_span(series)
        values, marks = series.over(span), _between(span, self.first, self.last)
        by_factor = bool(np.nanmin(values) > 0)
        scaled = np.log(values) if by_factor else values
        pattern = fixed_pattern(scaled, span.per_year) if self.seasonal and span.per_year > 1 else 0.0
        excess = _excess_changes(scaled - pattern, marks)
        shifts = excess.sum() - excess.cumsum()
        shifts[np.flatnonzero(marks)[-1] :] = 0.0
        mended = values * np.exp(shifts) if by_factor else values + shifts
        done = f"multiplied by {number(np.exp(shifts[0]), 4)}" if by_factor else f"moved by {number(shifts[0], 4)}"
        account = (
            f"Break removed in {periods_text(span, marks)}: earlier values were {done}, so that the change there is "
            "the median of its neighbours."
        )
        return Prepared(rebuilt(series, span, mended, marks | constructed_over(series, span)), account)


def _excess_changes(values: Array, marks: Marks) -> Array:
    """How far each marked period's change exceeds the usual one; zero elsewhere."""
    changes = np.diff(values, prepend=np.nan)
    first, last = np.flatnonzero(marks)[[0, -1]]
    near = np.concatenate([changes[:first][-_NEIGHBOURS:], changes[last + 1 :][:_NEIGHBOURS]])
    if np.isnan(changes[marks]).any() or np.isnan(near).all():
        raise InputError("It needs values in those periods and next to them. Fill its gaps, or choose other periods.")
    return np.where(marks, changes - np.nanmedian(near), 0.0)


def _between(span: Span, first: str, last: str) -> Marks:
    chosen = Span(span.frequency, Span.covering(first, span.frequency).first, Span.covering(last, span.frequency).last)
    if not len(chosen) or not span.holds(chosen):
        raise InputError(f"It has no periods from {first} to {last}. Choose periods in which it has values, in order.")
    ordinals = np.arange(span.first, span.last + 1)
    return (chosen.first <= ordinals) & (ordinals <= chosen.last)


def _redrawn(series: TimeSeries, span: Span, marks: Marks, seasonal: bool, verb: str) -> Prepared:
    values, per_year = series.over(span), span.per_year if seasonal else 1
    values[marks] = interpolated(np.where(marks, np.nan, values), per_year)[marks]
    manner = "a line that carries the seasonal pattern" if per_year > 1 else "a straight line"
    account = f"{verb} by {manner}: {periods_text(span, marks)}."
    return Prepared(rebuilt(series, span, values, marks | constructed_over(series, span)), account)
