"""The built-in analyses, on real data. `data/SOURCES.md` gives the sources in full."""

import csv
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.comparison import Comparison
from shadowecon_core.analysis.panel import Panel, Unit
from shadowecon_core.calibration import Benchmark, Calibration
from shadowecon_core.calibration.entering import series_benchmarks
from shadowecon_core.dsge.underground.matching import DsgeFit, Match
from shadowecon_core.methods import CashRatio, CurrencyDemand
from shadowecon_core.models.model import Model
from shadowecon_core.resources import DATA
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.variables import Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

_BEA = "US Bureau of Economic Analysis"
_BLS = "US Bureau of Labor Statistics"
_FED = "Federal Reserve Board"
_TITLES_AND_SOURCES = {
    "personal_current_taxes": ("Personal current taxes", _BEA),
    "corporate_income_taxes": ("Corporate income taxes", _BEA),
    "social_contributions": ("Social contributions", _BEA),
    "taxes_on_production_imports": ("Taxes on production and imports", f"{_BEA}, through the OECD"),
    "government_current_receipts": ("Government current receipts", _BEA),
    "unemployment_rate": ("Unemployment rate", _BLS),
    "government_employment": ("Government employment", _BLS),
    "nonfarm_employment": ("Non-farm employment", _BLS),
    "labour_force": ("Labour force", _BLS),
    "government_consumption_investment": ("Government consumption and investment", _BEA),
    "average_weekly_hours_index": ("Average weekly hours", _BLS),
    "total_hours_index": ("Total hours", _BLS),
    "proprietors_income": ("Proprietors' income", _BEA),
    "nominal_gdp": ("Nominal GDP", _BEA),
    "real_gdp": ("Real GDP", _BEA),
    "m1": ("M1", _FED),
    "m2": ("M2", _FED),
    "currency": ("Currency", _FED),
    "labour_force_participation_rate": ("Participation rate", _BLS),
    "cpi": ("Consumer prices", _BLS),
    "population_16_plus": ("Population aged 16 and over", _BLS),
    "personal_consumption": ("Personal consumption", _BEA),
    "private_investment": ("Private investment", _BEA),
    "real_hourly_compensation": ("Real hourly compensation", _BLS),
    "treasury_bill_rate": ("Treasury bill rate", _FED),
}
_FIVE_ECONOMIES = {  # the code, then the shares in 2000 and 2015 in Medina and Schneider (2018)
    "Germany": ("DE", 12.9, 7.75),
    "Italy": ("IT", 22.7, 22.97),
    "Japan": ("JP", 11.2, 8.19),
    "Mexico": ("MX", 30.1, 28.07),
    "Spain": ("ES", 22.7, 22.01),
}
_OECD = "OECD, Quarterly National Accounts"
_INEGI = "INEGI, Medición de la Economía Informal, base 2018"
_BENCHMARK_SOURCE = "Medina and Schneider (2018), IMF WP/18/17; itself a model estimate"


@cache
def us_example() -> Analysis:
    """The United States, 1995Q1 to 2019Q4: taxes and unemployment as causes, GDP and M1 as indicators.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import run
    >>> share = run(us_example()).share
    """
    columns = _columns("us_quarterly.csv")
    series = tuple(TimeSeries(name, start, values, *_TITLES_AND_SOURCES[name]) for name, start, values in columns)
    return Analysis(
        name="United States example",
        workspace=Workspace(series),
        variables=(
            Variable("Direct taxes", ("personal_current_taxes", "corporate_income_taxes"), deflator="cpi"),
            Variable("Indirect taxes", ("taxes_on_production_imports",), deflator="cpi"),
            Variable("Social contributions", ("social_contributions",), deflator="cpi"),
            Variable("Unemployment rate", ("unemployment_rate",)),
            Variable("Government employment", ("government_employment",)),
            Variable("GDP", ("nominal_gdp",), deflator="cpi"),
            Variable("M1", ("m1",), deflator="cpi"),
            Variable("Currency", ("currency",), deflator="cpi"),
            Variable("Participation rate", ("labour_force_participation_rate",)),
            Variable("Total hours", ("total_hours_index",)),
        ),
        start="1995Q1",
        end="2019Q4",
        gdp=OfficialGdp("nominal_gdp", deflator="cpi", unit="$bn", annual_rate=True),
        model=Model(
            causes=("Direct taxes", "Indirect taxes", "Social contributions", "Unemployment rate"),
            indicators=("GDP", "M1"),
            normalize="GDP",
        ),
        calibration=Calibration(
            benchmarks=(Benchmark("1995", 8.91, _BENCHMARK_SOURCE), Benchmark("2015", 7.0, _BENCHMARK_SOURCE))
        ),
        comparison=Comparison(
            cash_ratio=CashRatio(currency="currency", money="m1"),
            currency_demand=CurrencyDemand(
                currency="currency",
                m1="m1",
                m2="m2",
                taxes=("personal_current_taxes",),
                tax_base="nominal_gdp",
                interest="treasury_bill_rate",
                income="real_gdp",
                population="population_16_plus",
            ),
            dsge=DsgeFit(
                matches=(
                    Match("ym", "real_gdp"),
                    Match("c", "personal_consumption", "current"),
                    Match("x", "private_investment", "current"),
                    Match("hm", "total_hours_index"),
                    Match("wm", "real_hourly_compensation"),
                    Match("tau_h", "personal_current_taxes", "current"),
                    Match("tau_c", "corporate_income_taxes", "current"),
                    Match("tau_s", "social_contributions", "current"),
                    Match("nominal_gdp", "nominal_gdp"),
                )
            ),
        ),
        is_example=True,
    )


@cache
def us_bayesian_example() -> Analysis:
    """What the dashboard opens on: the same, under the Bayesian rule and with the usual range on each benchmark."""
    benchmarks = [Benchmark.outside(b.period, b.value, b.source) for b in us_example().calibration.benchmarks]
    return us_example().with_calibration(rule="bayesian", benchmarks=benchmarks)


@cache
def mexico_example() -> Analysis:
    """Mexico's informal economy by quarter to 2025, through the 21 official annual figures.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import run
    >>> interval = run(mexico_example()).interval()
    """
    _, start, values = _columns("mexico_informal_share.csv")[0]
    official = TimeSeries("informal_share", start, values, "Informal economy, % of value added", _INEGI)
    return Analysis(
        name="Mexico example",
        workspace=Workspace((*oecd_series("Mexico"), official)),
        variables=(
            Variable("Taxes on products", ("taxes_on_products",), "annual_growth", ratio_to="nominal_gdp"),
            Variable("Government consumption", ("government_consumption",), "annual_growth", ratio_to="nominal_gdp"),
            Variable("Investment", ("investment",), "annual_growth", ratio_to="nominal_gdp"),
            Variable("Real GDP", ("real_gdp",), "annual_growth"),
            Variable("Household consumption", ("household_consumption",), "annual_growth", ratio_to="nominal_gdp"),
            Variable("Trade", ("value_added_trade",), "annual_growth", ratio_to="value_added"),
            Variable("Construction", ("value_added_construction",), "annual_growth", ratio_to="value_added"),
        ),
        start="2003Q1",
        gdp=OfficialGdp("value_added", unit="million pesos"),
        model=Model(causes=("Taxes on products", "Government consumption"), indicators=("Trade", "Construction")),
        calibration=Calibration(
            rule="bayesian",
            benchmarks=tuple(series_benchmarks(official, official=True)),
            subject="informal economy",
            base="value added",
            definition="It is a part of official GDP, not an addition, and measures informality, not concealment.",
        ),
        is_example=True,
    )


@cache
def five_economies_example() -> Analysis:
    """Germany, Italy, Japan, Mexico and Spain to 2019, in one model of the movements within each.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import run
    >>> italy = run(five_economies_example().for_unit("Italy")).annual_share
    """
    units = []
    for name, (code, *shares) in _FIVE_ECONOMIES.items():
        cited = [Benchmark.outside(*figure, _BENCHMARK_SOURCE) for figure in zip(("2000", "2015"), shares, strict=True)]
        units.append(Unit(name, oecd_series(name), tuple(cited), code))
    return Analysis(
        name="Five economies example",
        workspace=Workspace(units[0].series),
        variables=tuple(replace(v, form="annual_difference") for v in mexico_example().variables if v.ratio_to),
        end="2019Q4",
        gdp=OfficialGdp("nominal_gdp", unit="millions of national currency"),
        model=Model(
            causes=("Taxes on products", "Government consumption"),
            indicators=("Household consumption", "Trade", "Construction"),
        ),
        calibration=Calibration(rule="bayesian", benchmarks=units[0].benchmarks),
        is_example=True,
        panel=Panel(tuple(units), units[0].name, "within"),
    )


EXAMPLES: dict[str, tuple[str, Callable[[], Analysis]]] = {
    "us": ("United States", us_bayesian_example),
    "mexico": ("Mexico", mexico_example),
    "five": ("Five economies", five_economies_example),
}
"""What the dashboard lists, with titles. It opens on the first."""


def oecd_series(country: str) -> tuple[TimeSeries, ...]:
    """Those of the country's quarterly accounts that have any value."""
    return tuple(
        TimeSeries(name, start, values, name.replace("_", " ").capitalize().replace("gdp", "GDP"), _OECD)
        for name, start, values in _columns("oecd_quarterly.csv", country)
        if any(values)
    )


def _columns(file_name: str, unit: str | None = None) -> list[tuple[str, str, tuple[float | None, ...]]]:
    """Each column's name, first period and values. With `unit`, of the rows that start with it."""
    with (DATA / file_name).open(encoding="utf-8", newline="") as file:
        heading, *rows = csv.reader(file)
    table = [heading, *rows] if unit is None else [heading[1:], *(row[1:] for row in rows if row[0] == unit)]
    (_, start, *_), *columns = zip(*table, strict=True)
    return [(name, start, tuple(float(cell) if cell else None for cell in cells)) for name, *cells in columns]
