"""From one frequency to another: months to quarters, either to years, and years to quarters.

Quarters z must meet linear constraints C z = y, such as annual totals. Both methods are the best linear unbiased
estimate under z = X b + u, with V the covariance of u:

    b = (X'C' W C X)^-1 X'C' W y,    z = X b + V C' W (y - C X b),    W = (C V C')^-1.

Chow and Lin take u to be AR(1). Denton's proportional method, without a starting condition, minimises the squared
changes in z / x for an indicator x; that is the estimate with X = x and u / x a random walk.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import PER_YEAR, PERIOD_NOUN, Array, Span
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

How = Literal["sum", "mean", "last"]
"""How a long period's value follows from those of its parts: a flow, an average, or a stock at its end."""

HOW_WORDS: dict[How, str] = {"sum": "sum", "mean": "mean", "last": "last value"}


def weights(how: How, parts: int) -> Array:
    if how == "last":
        return np.eye(parts)[-1]
    return np.full(parts, 1.0 if how == "sum" else 1 / parts)


def aggregated(series: TimeSeries, span: Span, how: How) -> Array:
    """The values over a span of the same or a lower frequency, with NaN wherever any part is missing."""
    parts = series.over(span.at(series.frequency)).reshape(len(span), series.span.per_year // span.per_year)
    if how == "last":
        return np.where(np.isnan(parts).any(axis=1), np.nan, parts[:, -1])
    return parts.sum(axis=1) if how == "sum" else parts.mean(axis=1)


@dataclass(frozen=True)
class Aggregate(BaseStep):
    """To a lower frequency. A period that lacks any of its parts gets no value, even by `last`.

    Parameters
    ----------
    series
        The name of the series to change.
    how
        "sum" for a flow, "mean" for an average, or "last" for a stock at the end of the period.
    to
        The new frequency.

    Examples
    --------
    >>> tax = TimeSeries("tax", "2019Q1", (1.0, 2.0, 3.0, 4.0))
    >>> Aggregate("tax", "sum", to="annual").apply(tax).series.array.round(1).tolist()
    [10.0]
    """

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
        span = series.span.at(self.to)
        parts, values = span.at(series.frequency), aggregated(series, span, self.how)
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


Method = Literal["denton", "chow_lin"]

METHOD_TITLES: dict[Method, str] = {"denton": "Denton", "chow_lin": "Chow-Lin"}

_FEWEST_YEARS: dict[Method, int] = {"denton": 2, "chow_lin": 5}
_MOST_YEARS = 400  # the work grows with the cube of the length


@dataclass(frozen=True)
class Disaggregate(BaseStep):
    """Years to quarters. A year with no value gets no quarters.

    Parameters
    ----------
    series
        The name of the series to change.
    how
        Whether a year is the "sum", the "mean" or the "last" of its quarters.
    method
        "denton" needs two years, and "chow_lin" five.
    indicator
        A quarterly or monthly series. The quarters move with it, and cover the years that it covers.
    extrapolate
        Carries the quarters on after the last year, for as long as the indicator goes.

    Examples
    --------
    >>> tax = TimeSeries("tax", "2019", (40.0, 40.0))
    >>> Disaggregate("tax", "sum").apply(tax).series.array.round(1).tolist()
    [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0]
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

    def seconds(self, values: int) -> float:
        one_solution = 4e-4 + 3e-9 * min(values, _MOST_YEARS) ** 3
        return one_solution * (30 if self.method == "chow_lin" else 1)

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        if series.frequency == "quarterly":
            return Prepared(series, "Already quarterly, so not converted.")
        if series.frequency != "annual":
            raise InputError("It is monthly, so its values must be combined, not split.")
        indicator = others[0] if others else None
        span = self._span(series, indicator)
        years = span.at("annual")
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
        own = observed_span(series).at("quarterly")
        if indicator is None:
            return own
        if indicator.frequency == "annual":
            raise InputError(f"Its indicator, “{indicator.label}”, is annual. Choose a quarterly or monthly one.")
        quarters = indicator.span.at("quarterly")

        def shared(stretch: Span) -> Span:
            common = Span("quarterly", max(stretch.first, own.first), min(stretch.last, own.last))
            return common.whole_years.at("quarterly")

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


_LARGEST_RHO = 0.999


def denton(constraints: Array, targets: Array, indicator: Array) -> Array:
    """`indicator` is positive. A constant one gives the smoothest path."""
    scaled, steps = indicator / indicator.mean(), np.arange(1.0, len(indicator) + 1)
    covariance = np.minimum.outer(steps, steps) * np.outer(scaled, scaled)
    return _estimate(constraints, targets, scaled[:, None], covariance)[0]


def chow_lin(constraints: Array, targets: Array, regressor: Array) -> tuple[Array, float]:
    """The quarters and rho, from a regression on a constant and `regressor`, by maximum likelihood.

    Rho is kept from falling below zero, where it would make the quarters zigzag.
    """
    from scipy.linalg import toeplitz
    from scipy.optimize import minimize_scalar

    regressors = np.column_stack([np.ones(len(regressor)), (regressor - regressor.mean()) / regressor.std()])

    def estimate(rho: float) -> tuple[Array, float]:
        return _estimate(constraints, targets, regressors, toeplitz(rho ** np.arange(len(regressor))))

    # The likelihood can have two peaks, so a grid finds the higher before the search refines it.
    grid = 1 - np.geomspace(1, 1 - _LARGEST_RHO, 24)
    best = int(np.argmin([estimate(rho)[1] for rho in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    rho = float(minimize_scalar(lambda rho: estimate(rho)[1], bounds=bounds, options={"xatol": 1e-8}).x)
    return estimate(rho)[0], rho


def _estimate(constraints: Array, targets: Array, regressors: Array, covariance: Array) -> tuple[Array, float]:
    """The quarters, and minus twice the concentrated log likelihood but for a constant."""
    size = np.abs(targets).max() or 1.0
    spread = covariance @ constraints.T
    root = np.linalg.cholesky(constraints @ spread)
    whitened = np.linalg.solve(root, np.column_stack([targets / size, constraints @ regressors]))
    coefficients = np.linalg.lstsq(whitened[:, 1:], whitened[:, 0])[0]
    residuals = whitened[:, 0] - whitened[:, 1:] @ coefficients
    quarters = regressors @ coefficients + spread @ np.linalg.solve(root.T, residuals)
    squares = float(residuals @ residuals) or 1e-300  # an exact fit has no logarithm
    return quarters * size, len(targets) * np.log(squares) + 2 * np.log(root.diagonal()).sum()
