"""Years to quarters."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.preparing.aggregation import HOW_WORDS, How, aggregated, respanned, weights
from shadowecon_core.series.preparing.distribution import chow_lin, denton
from shadowecon_core.series.preparing.step import (
    BaseStep,
    Prepared,
    constructed_over,
    observed_span,
    periods_text,
    rebuilt,
    runs,
)
from shadowecon_core.text import counted
from shadowecon_core.timeseries import TimeSeries

Method = Literal["denton", "chow_lin"]

METHOD_TITLES: dict[Method, str] = {"denton": "Denton", "chow_lin": "Chow-Lin"}

_FEWEST_YEARS: dict[Method, int] = {"denton": 2, "chow_lin": 5}
_MOST_YEARS = 400  # the work grows with the cube of the length


@dataclass(frozen=True)
class Disaggregate(BaseStep):
    """Quarters whose sum, mean or last value is each year's value. A year with no value gets no quarters.

    They move with `indicator`, a quarterly or monthly series, and cover the years that it covers. `extrapolate`
    carries them on after the last year, for as long as the indicator goes.
    """

    how: How = "sum"
    method: Method = "denton"
    indicator: str | None = None
    extrapolate: bool = False
    kind: Literal["disaggregate"] = "disaggregate"

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.series,) if self.indicator is None else (self.series, self.indicator)

    @property
    def purpose(self) -> str:
        return "made quarterly"

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        if series.frequency == "quarterly":
            return Prepared(series, "Already quarterly, so not converted.")
        if series.frequency != "annual":
            raise InputError("It is monthly, so its values must be combined, not split.")
        indicator = others[0] if others else None
        span = self._span(series, indicator)
        years = respanned(span, "annual")
        totals = series.over(years)
        known = ~np.isnan(totals)
        if known.sum() < _FEWEST_YEARS[self.method]:
            shared = f" in common with “{indicator.label}”" if indicator else ""
            raise InputError(
                f"It has {counted(int(known.sum()), 'year')}{shared}, and {METHOD_TITLES[self.method]} needs "
                f"{_FEWEST_YEARS[self.method]}. Add years, or choose another method or indicator."
            )
        constraints = annual_constraints(years, self.how)[known, : len(span)]
        values, manner = self._quarters(constraints, totals[known], span, indicator)
        beyond = np.arange(years.first, years.last + 1) > observed_span(series).last
        values[np.repeat(~known & ~beyond, 4)[: len(span)]] = np.nan
        marks = np.ones(len(span), dtype=bool)
        if self.how == "last":
            ends = 4 * np.flatnonzero(known) + 3
            values[ends], marks[ends] = totals[known], constructed_over(series, years)[known]

        account = f"Made quarterly by {manner}: each year is the {HOW_WORDS[self.how]} of its quarters."
        inside = np.isin(np.arange(series.span.first, series.span.last + 1), np.arange(years.first, years.last + 1))
        if (dropped := ~inside & ~np.isnan(series.array)).any():
            account += f" Left out, for want of the indicator: {periods_text(series.span, dropped)}."
        if beyond.any():
            account += f" Extrapolated to {span.label(len(span) - 1)}."
        return Prepared(rebuilt(series, span, values, marks), account + negative_remark(span, values, totals))

    def _span(self, series: TimeSeries, indicator: TimeSeries | None) -> Span:
        """The quarters to be made: with an indicator, its unbroken stretch that holds the most of the years."""
        own = respanned(observed_span(series), "quarterly")
        if indicator is None:
            return own
        if indicator.frequency == "annual":
            raise InputError(f"Its indicator, “{indicator.label}”, is annual. Choose a quarterly or monthly one.")
        quarters = respanned(indicator.span, "quarterly")

        def shared(stretch: Span) -> Span:
            common = Span("quarterly", max(stretch.first, own.first), min(stretch.last, own.last))
            return respanned(common.whole_years, "quarterly")

        stretches = runs(quarters, ~np.isnan(aggregated(indicator, quarters, "mean")))
        best = max(stretches, key=lambda stretch: len(shared(stretch)), default=None)
        if best is None or not len(span := shared(best)):
            raise InputError(f"Its indicator, “{indicator.label}”, covers none of its years in full. Choose another.")
        return Span("quarterly", span.first, best.last) if self.extrapolate and span.last == own.last else span

    def _quarters(
        self, constraints: Array, totals: Array, span: Span, indicator: TimeSeries | None
    ) -> tuple[Array, str]:
        """The values, and the method in words."""
        if indicator is None:
            if self.method == "denton":
                return denton(constraints, totals, np.ones(len(span))), "Denton’s method with no indicator"
            guide, name = np.arange(len(span), dtype=float), "a trend"
        else:
            guide, name = aggregated(indicator, span, self.how), f"“{indicator.label}”"
        if self.method == "denton":
            if (unusable := guide <= 0).any():
                raise InputError(
                    f"Denton’s method needs a positive indicator, and {name} is not in "
                    f"{periods_text(span, unusable)}. Choose Chow-Lin, or another indicator."
                )
            return denton(constraints, totals, guide), f"Denton’s method, in proportion to {name}"
        by_year = constraints @ guide
        if np.ptp(by_year) <= 1e-9 * np.abs(guide).max():
            raise InputError(f"Its indicator, {name}, is the same in every year. Choose Denton, or another indicator.")
        values, rho = chow_lin(constraints, totals, guide)
        return values, f"Chow-Lin regression on {name} (rho {rho:.3f})"


def annual_constraints(years: Span, how: How) -> Array:
    """The matrix that turns the quarters of these years into the years' values."""
    if len(years) > _MOST_YEARS:
        raise InputError(f"It spans {len(years):,} years, and the limit is {_MOST_YEARS}. Check its periods.")
    return np.kron(np.eye(len(years)), weights(how, 4)).astype(float)


def negative_remark(span: Span, values: Array, totals: Array) -> str:
    """Smooth quarters overshoot where the years jump, and can then cross zero."""
    if np.nanmin(totals) <= 0 or not (negative := values <= 0).any():
        return ""
    return f" Check {periods_text(span, negative)}: zero or negative there, though every year is positive."
