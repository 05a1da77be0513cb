"""To a lower frequency: months to quarters, and either to years."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import PER_YEAR, PERIOD_NOUN, Array, Frequency, Span
from shadowecon_core.series.preparing.step import BaseStep, Prepared, constructed_over, periods_text, rebuilt
from shadowecon_core.timeseries import TimeSeries

How = Literal["sum", "mean", "last"]
"""How a long period's value follows from those of its parts: a flow, an average, or a stock at its end."""

HOW_WORDS: dict[How, str] = {"sum": "sum", "mean": "mean", "last": "last value"}


def weights(how: How, parts: int) -> Array:
    if how == "last":
        return np.eye(parts)[-1]
    return np.full(parts, 1.0 if how == "sum" else 1 / parts)


def respanned(span: Span, frequency: Frequency) -> Span:
    """The periods at another frequency that a span touches."""
    new, old = PER_YEAR[frequency], span.per_year
    return Span(frequency, span.first * new // old, -(-(span.last + 1) * new // old) - 1)


def aggregated(series: TimeSeries, span: Span, how: How) -> Array:
    """The values over a span of the same or a lower frequency, with NaN wherever any part is missing."""
    parts = series.over(respanned(span, series.frequency)).reshape(len(span), series.span.per_year // span.per_year)
    if how == "last":
        return np.where(np.isnan(parts).any(axis=1), np.nan, parts[:, -1])
    return parts.sum(axis=1) if how == "sum" else parts.mean(axis=1)


@dataclass(frozen=True)
class Aggregate(BaseStep):
    """A period that lacks any of its parts gets no value, even by `last`."""

    how: How = "mean"
    to: Literal["quarterly", "annual"] = "quarterly"
    kind: Literal["aggregate"] = "aggregate"

    @property
    def purpose(self) -> str:
        return f"made {self.to}"

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        if series.frequency == self.to:
            return Prepared(series, f"Already {self.to}, so not converted.")
        if series.span.per_year < PER_YEAR[self.to]:
            raise InputError(f"It is {series.frequency}, so its values must be split, not combined.")
        span = respanned(series.span, self.to)
        parts, values = respanned(span, series.frequency), aggregated(series, span, self.how)
        whole, part = PERIOD_NOUN[self.to], PERIOD_NOUN[series.frequency]
        if np.isnan(values).all():
            raise InputError(f"No {whole} has a value for each of its {part}s. Fill its gaps first.")
        made = constructed_over(series, parts).reshape(len(span), -1)
        marks = made @ weights(self.how, made.shape[1]) > 0
        account = f"Made {self.to}: each {whole} is the {HOW_WORDS[self.how]} of its {part}s."
        begun = ~np.isnan(series.over(parts)).reshape(len(span), -1).all(axis=1)
        if (incomplete := begun & np.isnan(values)).any():
            account += f" Left out as incomplete: {periods_text(span, incomplete)}."
        return Prepared(rebuilt(series, span, values, marks), account)
