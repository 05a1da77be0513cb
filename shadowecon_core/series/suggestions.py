"""First guesses at the steps that series need. The user sees each before it is taken."""

import re
from collections.abc import Collection, Iterable
from typing import Literal, get_args

import numpy as np

from shadowecon_core.periods import PER_YEAR
from shadowecon_core.series.diagnostics import is_seasonal
from shadowecon_core.series.kinds import likely_gdp
from shadowecon_core.series.kinds.guessing import unconfirmed
from shadowecon_core.series.kinds.together import FLOWS, rate_of
from shadowecon_core.series.measures import MONEY
from shadowecon_core.series.overview import gap_count, standing_alone
from shadowecon_core.series.preparing.conversion import Aggregate, Disaggregate, How, aggregated
from shadowecon_core.series.preparing.mending import FillGaps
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
    own = unconfirmed(series)
    if own.measure.annual_rate or (own.sure and own.kind not in MONEY) or _AVERAGED.search(words):
        return "mean"
    return "sum" if own.subject in FLOWS else "mean"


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
    gdp = likely_gdp(workspace) if pending else None
    rate = rate_of(workspace, gdp) if gdp else None
    steps: dict[str, Conversion] = {}
    for series in pending:
        how = likely_how(series)
        # Flows are divided by GDP, so beside GDP at an annual rate they keep the size of a year's too.
        keeps_size = how == "sum" and rate is not None and rate.annual and series.frequency != "monthly"
        steps[series.name] = conversion(series, to, "mean" if keeps_size else how)
    annual = [series for series in pending if series.frequency == "annual" and series.name not in in_use]
    quarterly = [series for series in workspace.values() if series.frequency == "quarterly"]
    if 0 < len(annual) * len(quarterly) <= _MOST_PAIRS:
        splices = filter(None, (likely_splice(series, annual) for series in quarterly))
        steps |= {splice.totals: splice for splice in splices}
    return steps


def to_adjust(workspace: Workspace, among: Collection[str] | None = None) -> list[TimeSeries]:
    """The series that have a seasonal pattern and have not been adjusted."""
    adjusted = {step.series for step in workspace.steps if isinstance(step, AdjustSeasonally)}
    candidates = (workspace[name] for name in (workspace if among is None else among) if name not in adjusted)
    return [series for series in candidates if is_seasonal(series)]


def made_ready(workspace: Workspace, names: Collection[str], gdp: str) -> Workspace:
    """With the steps that bring the named series to GDP's frequency, fill their gaps and remove their seasons."""
    if len({workspace[name].frequency for name in names}) > 1:
        proposed = conversions(workspace, "annual" if workspace[gdp].frequency == "annual" else "quarterly", names)
        workspace, _ = workspace.with_possible_steps(proposed[name] for name in names if name in proposed)
    gapped = [workspace[name] for name in names if gap_count(workspace[name])]
    workspace, _ = workspace.with_possible_steps(FillGaps(one.name, is_seasonal(one)) for one in gapped)
    seasonal = to_adjust(workspace, names)
    return workspace.with_possible_steps(AdjustSeasonally(series.name) for series in seasonal)[0]
