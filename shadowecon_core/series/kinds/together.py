"""What series tell about each other: which is GDP, which prices it is at, and whether it is at an annual rate."""

import csv
import math
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from shadowecon_core.periods import Array
from shadowecon_core.resources import DATA
from shadowecon_core.series.kinds import vocabulary
from shadowecon_core.series.kinds.guessing import MONEY_STOCKS, TAXES, Guess, guess, yearly_growth, yearly_means
from shadowecon_core.series.kinds.vocabulary import Subject
from shadowecon_core.series.measures import MONEY, Kind, Measure
from shadowecon_core.series.preparing import Aggregate, Disaggregate
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

FLOWS = (*TAXES, "public_spending", "wages", "consumption", "flow", "income", "gdp", "per_head")
_FOLLOW_OUTPUT: tuple[Subject, ...] = ("gdp", "per_head", "consumption", "flow", "income", "public_spending")
# A stock below this multiple of a quarter's GDP would be a rarely small part of a year's.
_LEAST_STOCK: dict[Subject | None, float] = {"cash": 0.09, "narrow_money": 0.3, "broad_money": 0.9}
_GENERAL_PRICES = (
    "*deflat*, deflact*, gdpdef, cpi, cpiaucsl, hicp, ipc*, vpi, consum*, consomm*, verbraucher*, potrosack*"
)
_MOST_COMPARED = 20
_NAME_PARTS = re.compile(r" \| |,\s*")


class Rate(NamedTuple):
    """Evidence on whether a flow is at an annual rate."""

    annual: bool
    reason: str
    unit: str = ""
    sure: bool = True


def guesses(workspace: Workspace, gdp: str | None = None) -> dict[str, Guess]:
    """What each series seems to be. What the analyst has confirmed stands.

    Parameters
    ----------
    workspace
        The series.
    gdp
        The name of official GDP, with which the others are compared. By default, `likely_gdp`.

    Returns
    -------
    dict
        A `Guess` for each name.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> guesses(us_example().workspace)["nominal_gdp"].measure
    Measure(kind='nominal', unit='$bn', annual_rate=True)
    """
    own = {name: guess(workspace, name) for name in workspace}
    own |= _gdp_pair(workspace, own)
    gdp = gdp if gdp in own else _best_gdp(workspace, own)
    if gdp is None:
        return own
    real = _best_gdp(workspace, own, "real")
    rate = rate_of(workspace, gdp)
    for name in workspace:
        if name not in workspace.confirmed:
            if name != gdp and not own[name].sure:
                own[name] = _beside_gdp(workspace, name, own, gdp, real)
            own[name] = _with_rate(workspace, name, own[name], gdp, rate)
    return own


def measure_of(workspace: Workspace, name: str) -> Measure:
    """One series' kind, unit and rate: as confirmed, or else as guessed.

    Parameters
    ----------
    workspace, name
        The series, and the name of the one in question.

    Returns
    -------
    Measure

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> measure_of(us_example().workspace, "cpi").kind
    'prices'
    """
    workspace.require(name)
    return workspace.confirmed.get(name) or guesses(workspace)[name].measure


def likely_gdp(workspace: Workspace, kind: Kind | None = None) -> str | None:
    """The name of the series that is most likely official GDP.

    Parameters
    ----------
    workspace
        The series.
    kind
        "nominal" or "real" to take only that. By default, GDP at current prices is preferred.

    Returns
    -------
    str or None

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> likely_gdp(us_example().workspace), likely_gdp(us_example().workspace, "real")
    ('nominal_gdp', 'real_gdp')
    """
    own = {name: guess(workspace, name) for name in workspace}
    return _best_gdp(workspace, own | _gdp_pair(workspace, own), kind)


def likely_deflator(workspace: Workspace) -> str | None:
    """The name of the price index that is most likely a general one.

    Parameters
    ----------
    workspace
        The series. One that only its values suggest as a price index is not taken.

    Returns
    -------
    str or None

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> likely_deflator(us_example().workspace)
    'cpi'
    """

    def rank(series: TimeSeries) -> tuple[bool, int, int]:
        general = vocabulary.found(_GENERAL_PRICES, vocabulary.words_of(f"{series.title} {series.name}"))
        return not general, -len(yearly_means(series)), len(series.name)

    indices = [
        series for series in workspace.values() if (own := guess(workspace, series.name)).kind == "prices" and own.sure
    ]
    return min(indices, key=rank).name if indices else None


def ratios(series: TimeSeries, other: TimeSeries) -> Array:
    """Of their means in the years in which both are whole and positive."""
    mine, theirs = yearly_means(series), yearly_means(other)
    return np.array([mine[year] / theirs[year] for year in mine if min(mine[year], theirs.get(year, 0)) > 0])


def rate_of(workspace: Workspace, name: str) -> Rate | None:
    """The best evidence on whether GDP is at an annual rate; None if there is none."""
    series, known = workspace[name], vars(workspace).setdefault("_rates", {})  # every result of these series asks
    if name not in known:
        known[name] = None if series.frequency == "annual" else next(_evidence(workspace, series), None)
    return known[name]


def _evidence(workspace: Workspace, series: TimeSeries) -> Iterator[Rate]:
    if (own := _own_rate(workspace, series)) and own.sure:
        yield own
    for year in _others(workspace, series, ("gdp",), annual=True):
        if len(found := ratios(series, year)) and found.std() < 0.05 * found.mean():
            if _near(found, 1):
                yield Rate(True, f"Its mean over a year equals “{year.label}”.")
            elif _near(found, 1 / series.span.per_year):
                yield Rate(False, f"Its sum over a year equals “{year.label}”.")
    if len(found := ratios(series, _us_gdp())) and found.std() < 0.02 * found.mean():
        for unit, size in (("$bn", 1), ("$m", 1000)):
            if _near(found, size):
                yield Rate(True, "It equals the GDP of the United States, which is given at an annual rate.", unit)
            elif _near(found, size / series.span.per_year):
                yield Rate(False, "Its sum over a year equals the GDP of the United States.", unit)
    if own:
        yield own
    if guess(workspace, series.name).kind == "nominal" and series.frequency == "quarterly":
        yield from _by_money_stocks(workspace, series)


def _own_rate(workspace: Workspace, series: TimeSeries) -> Rate | None:
    """By the steps that made it, by its label, or as confirmed."""
    read = workspace.as_read[series.name]
    for step in workspace.steps:
        if step.series == series.name and isinstance(step, Disaggregate) and read.frequency == "annual":
            if step.how == "sum":
                return Rate(False, "Its quarters were made to add up to each year.")
            return Rate(True, "It was split into quarters that are each as large as their year.")
        if step.series == series.name and isinstance(step, Aggregate) and step.how == "sum":
            return None
    if vocabulary.found(vocabulary.QUALIFIERS["annual_rate"], vocabulary.words_of(f"{read.title} {read.name}")):
        return Rate(True, "Its label says so.")
    confirmed = workspace.confirmed.get(series.name)
    return Rate(confirmed.annual_rate, "It was confirmed so.", sure=False) if confirmed else None


def _by_money_stocks(workspace: Workspace, gdp: TimeSeries) -> Iterator[Rate]:
    """Stocks do not depend on the length of the period. All must agree, since economies hold very different amounts."""
    small, sizes = [], []
    for stock in _others(workspace, gdp, MONEY_STOCKS):
        if guess(workspace, stock.name).kind == "nominal" and len(found := ratios(stock, gdp)):
            least, size = _LEAST_STOCK[guess(workspace, stock.name).subject], float(np.median(found))
            if least / 8 < size < least * 30:  # or else their units differ
                small.append(size < least)
                sizes.append(f"“{stock.label}” is {size:.0%} of it")
    if small and len(set(small)) == 1:
        yield Rate(small[0], f"{sizes[0]}, which suits a {'year' if small[0] else 'quarter'}’s GDP.", sure=False)


def _others(
    workspace: Workspace, series: TimeSeries, subjects: tuple[Subject, ...], *, annual: bool = False
) -> list[TimeSeries]:
    candidates = (
        one for one in workspace.series if one.name != series.name and (one.frequency == "annual" or not annual)
    )
    return [one for one in candidates if guess(workspace, one.name).subject in subjects][:_MOST_COMPARED]


def _near(found: Array, size: float) -> bool:
    return abs(math.log(found.mean() / size)) < 0.08


@cache
def _us_gdp() -> TimeSeries:
    with (DATA / "us_annual.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return TimeSeries("US GDP", rows[0]["period"], tuple(float(row["nominal_gdp"]) for row in rows))


def _best_gdp(workspace: Workspace, own: Mapping[str, Guess], kind: Kind | None = None) -> str | None:
    def rank(name: str) -> tuple[bool, bool, bool, int]:
        return own[name].kind != "nominal", own[name].is_index, workspace[name].frequency != "quarterly", len(name)

    wanted = MONEY if kind is None else (kind,)
    return min(
        (name for name in own if own[name].subject == "gdp" and own[name].kind in wanted), key=rank, default=None
    )


def _gdp_pair(workspace: Workspace, own: Mapping[str, Guess]) -> dict[str, Guess]:
    """GDP at current and at constant prices meet in the base year, and the first grows faster."""
    names = [name for name in own if own[name].subject == "gdp" and own[name].kind in MONEY]
    if len(names) != 2 or all(own[name].sure for name in names):
        return {}
    slow, fast = sorted(names, key=lambda name: yearly_growth(workspace[name]))
    found = ratios(workspace[fast], workspace[slow])
    if len(found) < 3 or not found.min() < 1.02 < found.max() * 1.04 or found[-1] < 1.05 * found[0]:
        return {}
    kinds: dict[str, tuple[Kind, str]] = {fast: ("nominal", "faster"), slow: ("real", "more slowly")}
    return {
        name: own[name].revised(f"It grows {pace} than the other series of GDP.", kind=kind, sure=True)
        for name, (kind, pace) in kinds.items()
        if not own[name].sure
    }


def _beside_gdp(workspace: Workspace, name: str, own: Mapping[str, Guess], gdp: str, real: str | None) -> Guess:
    """A second look at a series whose own label and values left doubt."""
    series, first = workspace[name], own[name]
    found = ratios(series, workspace[gdp])
    if len(found) < 3:
        return first
    is_steady_part = found.min() > 0.01 and found.max() < 1 and np.log(found).std() < 0.15
    if first.kind == "rate" and first.subject in FLOWS and is_steady_part and own[gdp].kind == "nominal":
        return first.revised("It is a steady part of GDP.", kind="nominal", unit="")
    follows_gdp = np.log(found).std() < abs(yearly_growth(series)) * len(found) / 12  # a third of its own spread
    if first.subject is None and follows_gdp and not first.is_index and own[gdp].kind == "nominal":
        first = first.revised("It follows GDP at current prices.", kind="nominal", unit="")
    if first.kind in MONEY and real and first.subject in (*_FOLLOW_OUTPUT, None) and not first.is_index:
        to_real = np.log(ratios(series, workspace[real]))
        if (
            real == gdp
            and first.subject == "per_head"
            and yearly_growth(series) < yearly_growth(workspace[real]) + 0.02
        ):
            return first.revised("It grows much as GDP at constant prices does.", kind="real")
        if real != gdp and len(to_real) == len(found):
            if to_real.std() < np.log(found).std() / 3:
                return first.revised("It follows GDP at constant prices.", kind="real")
            if np.log(found).std() < to_real.std():
                return first.revised(
                    "It follows GDP at current prices.", kind="nominal", sure=first.subject is not None
                )
    return first


def _with_rate(workspace: Workspace, name: str, first: Guess, gdp: str, rate: Rate | None) -> Guess:
    """Flows from GDP's own source are taken to share its rate and, unless they name their own, its unit."""
    series = workspace[name]
    if first.kind not in MONEY or series.frequency == "annual" or not (first.subject in FLOWS or name == gdp):
        return first
    if name != gdp and (own := _own_rate(workspace, series)):
        return first.revised(first.reason, annual_rate=own.annual)
    if rate is None or series.frequency != workspace[gdp].frequency:
        return first
    part = ratios(series, workspace[gdp])
    if not (len(part) and 0.002 < np.median(part) < 8):
        return first
    why = f" {rate.reason}" if name == gdp else " It is taken to be at an annual rate, as GDP is." * rate.annual
    return first.revised(first.reason + why, annual_rate=rate.annual, unit=first.measure.unit or rate.unit)


def of_one_economy(workspace: Workspace, gdp: str) -> Workspace:
    """The series of GDP's own country, where names such as "Spain | taxes" tell several apart. Otherwise all."""
    parts = {name: set(_NAME_PARTS.split(name)) for name in workspace}
    rivals = [
        name
        for name in workspace
        if name != gdp and len(parts[gdp] - parts[name]) == 1 == len(parts[name] - parts[gdp])
    ]
    for place in sorted(
        {part for name in rivals if guess(workspace, name).subject == "gdp" for part in parts[gdp] - parts[name]}
    ):
        if len({guess(workspace, name).subject for name in workspace if place in parts[name]}) > 1:
            others = {part for name in rivals if place not in parts[name] for part in parts[name] - parts[gdp]}
            return workspace.without_series([name for name in workspace if parts[name] & others])
    return workspace
