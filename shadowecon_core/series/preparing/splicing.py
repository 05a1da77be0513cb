"""A short quarterly series, lengthened with annual totals."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.preparing.conversion import (
    HOW_WORDS,
    How,
    aggregated,
    annual_constraints,
    denton,
    negative_remark,
)
from shadowecon_core.series.preparing.seasonal import fixed_pattern
from shadowecon_core.series.preparing.step import (
    BaseStep,
    Prepared,
    constructed_over,
    observed_span,
    periods_text,
    rebuilt,
)
from shadowecon_core.text import number
from shadowecon_core.timeseries import TimeSeries

LARGEST_DISAGREEMENT = 0.05
"""Revisions stay below this. Beyond it the two series differ in unit or coverage, and a splice would hide a break."""


@dataclass(frozen=True)
class Splice(BaseStep):
    """Makes the missing quarters from annual values, by Denton's method on the series' own seasonal pattern.

    Observed quarters stay as they are, and in a year that has some, the others share what is left.

    Parameters
    ----------
    series
        The name of the quarterly series.
    totals
        The name of the annual series.
    how
        Whether a year is the "sum", the "mean" or the "last" of its quarters.
    rescale
        First brings the totals to the level of the quarters, by their ratio in the nearest year that has both.

    Examples
    --------
    >>> quarters, years = TimeSeries("tax", "2020Q1", (10.0,) * 4), TimeSeries("totals", "2019", (40.0, 40.0))
    >>> Splice("tax", "totals").apply(quarters, years).series.start
    '2019Q1'
    """

    totals: str
    how: How = "sum"
    rescale: bool = False
    kind: Literal["splice"] = "splice"

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.series, self.totals)

    @property
    def purpose(self) -> str:
        return "spliced onto annual values"

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        (annual,) = others
        for needed, one in (("quarterly", series), ("annual", annual)):
            if one.frequency != needed or not len(observed_span(one)):
                raise InputError(f"“{one.label}” has no {needed} values. Convert it first, or choose another series.")
        spans = observed_span(series).at("annual"), observed_span(annual)
        years = Span("annual", min(span.first for span in spans), max(span.last for span in spans))
        span, by_year = years.at("quarterly"), annual_constraints(years, self.how)
        observed = series.over(span)
        known = ~np.isnan(observed)
        totals, agreement = self._reconciled(annual, years, aggregated(series, years, self.how))
        wanted = ~known & np.repeat(~np.isnan(totals), 4)
        if not wanted.any():
            return Prepared(series, f"Not spliced: “{annual.label}” has no year that it lacks.")

        binding = by_year @ wanted > 0
        constraints = np.vstack([np.eye(len(span))[known], by_year[binding]])
        targets = np.concatenate([observed[known], totals[binding]])
        pattern = np.exp(fixed_pattern(np.log(observed), 4)) if (observed[known] > 0).all() else np.ones(len(span))
        values = np.where(wanted, denton(constraints, targets, pattern), observed)
        shape = "on its own seasonal pattern" if np.ptp(pattern) else "with no seasonal pattern"
        account = (
            f"Spliced onto “{annual.label}”: {periods_text(span, wanted)} made by Denton’s method {shape}, so that "
            f"each year is the {HOW_WORDS[self.how]} of its quarters. {agreement}"
        )
        spliced = rebuilt(series, span, values, wanted | constructed_over(series, span))
        return Prepared(spliced, account + negative_remark(span, np.where(wanted, values, np.nan), totals))

    def _reconciled(self, annual: TimeSeries, years: Span, own: Array) -> tuple[Array, str]:
        """The totals to meet, and how they agree with the quarters in the years that have both."""
        totals = annual.over(years)
        common = np.flatnonzero(~np.isnan(own + totals) & (totals != 0))
        if not len(common):
            if self.rescale:
                raise InputError(f"It has no whole year in common with “{annual.label}”, and rescaling needs one.")
            return totals, "They have no whole year in common, so check that their units agree."
        nearest = common[np.abs(np.arange(len(years))[:, None] - common).argmin(axis=1)]
        ratios = own[nearest] / totals[nearest]
        links = ratios[np.isnan(own) & ~np.isnan(totals)]
        if self.rescale:
            factors = " or ".join(dict.fromkeys(number(ratio, 4) for ratio in links))
            return totals * ratios, f"The annual values were first multiplied by {factors}, to meet the quarters."
        if len(links) and np.abs(links - 1).max() > LARGEST_DISAGREEMENT:
            ratio = links[np.abs(links - 1).argmax()]
            raise InputError(
                f"Where they join, the {HOW_WORDS[self.how]} of its quarters is {number(ratio)} times "
                f"“{annual.label}”. Check whether a year is a sum, a mean or a last value; if the two differ in unit "
                "or coverage, rescale the annual values."
            )
        return totals, f"Where both exist, they differ by at most {np.abs(ratios - 1).max():.1%}."
