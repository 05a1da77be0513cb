"""First guesses at the steps that series need. The user sees each before it is taken."""

import re
from collections.abc import Collection, Iterable
from typing import Literal, get_args

import numpy as np

from shadowecon_core.periods import PER_YEAR
from shadowecon_core.series.diagnostics import is_seasonal
from shadowecon_core.series.overview import standing_alone
from shadowecon_core.series.preparing.conversion import Aggregate, Disaggregate, How, aggregated
from shadowecon_core.series.preparing.seasonal import AdjustSeasonally
from shadowecon_core.series.preparing.splicing import Splice
from shadowecon_core.series.preparing.step import observed_span
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

Target = Literal["quarterly", "annual"]
Conversion = Aggregate | Disaggregate | Splice

# In English, Croatian, Polish, French, German and Persian. "Tax rate" is an average, so those words are tried first.
_AVERAGED = re.compile(
    r"%|\b(rates?|ratio|share|per ?cent|ind(ex|eks|ice)|deflator|price (index|level)|average|mean|stopa|udio|udział"
    r"|wskaźnik|taux)\b|index\b|quote\b|نرخ|شاخص",
    re.IGNORECASE,
)
_FLOWS = re.compile(
    r"\b(tax|vat\b|excise|dut(y|ies)|revenue|receipt|contribution|income|spending|expenditure|consumption|investment"
    r"|export|import|sales|gdp|gross domestic|value added|porez|pdv\b|doprinos|prihod|rashod|bdp|podat|dochod|wydatk"
    r"|składk|pkb|impôt|tva\b|cotisation|recette|dépense|pib|bip\b|bruttoinlands)|steuer|einnahme|ausgabe|beiträge"
    r"|مالیات|درآمد|تولید",
    re.IGNORECASE,
)
_STOCKS = re.compile(
    r"\bend[ -]of[ -](the )?(period|year|month|quarter)|\b(year|period)[ -]end|na kraju|na koniec|fin de période"
    r"|(jahres|monats)ende|پایان",
    re.IGNORECASE,
)
_SAME_SERIES = 0.01  # the largest relative difference in the common years
_MOST_PAIRS = 5_000  # beyond this, looking for series to splice would hold up the page


def likely_how(series: TimeSeries) -> How:
    """By its name. The mean is the safe default: it keeps the unit, and has the same growth as the sum."""
    words = f"{series.name} {series.title}".replace("_", " ")
    if _STOCKS.search(words):
        return "last"
    return "sum" if _FLOWS.search(words) and not _AVERAGED.search(words) else "mean"


def likely_splice(quarterly: TimeSeries, candidates: Iterable[TimeSeries]) -> Splice | None:
    """Onto the annual series that starts earlier and agrees with it in their common years, if there is one."""
    years, best, least = observed_span(quarterly).whole_years, None, _SAME_SERIES
    earlier = [c for c in candidates if c.frequency == "annual" and observed_span(c).first < years.first]
    own = {how: aggregated(quarterly, years, how) for how in get_args(How)} if earlier else {}
    for annual in earlier:
        totals = annual.over(years)
        for how, values in own.items():
            common = ~np.isnan(values + totals) & (totals != 0)
            if common.sum() >= 2 and (distance := np.abs(values[common] / totals[common] - 1).max()) < least:
                best, least = Splice(quarterly.name, annual.name, how), distance
    return best


def conversion(series: TimeSeries, to: Target, how: How) -> Aggregate | Disaggregate:
    return Disaggregate(series.name, how) if series.span.per_year < PER_YEAR[to] else Aggregate(series.name, how, to)


def conversions(workspace: Workspace, to: Target, in_use: Collection[str] = ()) -> dict[str, Conversion]:
    """A step for each series of another frequency.

    The annual totals of a short quarterly series lengthen it instead, unless they are `in_use` themselves.
    """
    pending = [series for series in standing_alone(workspace) if series.frequency != to]
    steps: dict[str, Conversion] = {series.name: conversion(series, to, likely_how(series)) for series in pending}
    annual = [series for series in pending if series.frequency == "annual" and series.name not in in_use]
    quarterly = [series for series in workspace.values() if series.frequency == "quarterly"]
    if 0 < len(annual) * len(quarterly) <= _MOST_PAIRS:
        splices = filter(None, (likely_splice(series, annual) for series in quarterly))
        steps |= {splice.totals: splice for splice in splices}
    return steps


def to_adjust(workspace: Workspace) -> list[TimeSeries]:
    """The series that have a seasonal pattern and have not been adjusted."""
    adjusted = {step.series for step in workspace.steps if isinstance(step, AdjustSeasonally)}
    return [series for series in workspace.values() if series.name not in adjusted and is_seasonal(series)]
