"""A result's tables with human headings, for pages, reports and workbooks alike."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.revision import Revision
from shadowecon_core.analysis.summary import LEVEL, steps_applied
from shadowecon_core.coefficients import in_words
from shadowecon_core.methods.method import Shares
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.text import with_formats

_COEFFICIENT_HEADINGS = {
    "estimate": "Estimate",
    "std_error": "Std. error",
    "z": "z",
    "p_value": "p",
    "ci_lower": "95% from",
    "ci_upper": "95% to",
    "standardized": "Standardised",
}
COEFFICIENT_FORMATS = {"z": ".2f", "p": ".3f", "Standardised": ".3f"}
INTERVAL_HEADINGS = (f"{LEVEL:.0%} interval from", f"{LEVEL:.0%} interval to")
_STATISTIC_TITLES = {
    "ntotal": "Observations",
    "logl": "Log-likelihood",
    "chisq": "Chi-square",
    "df": "Degrees of freedom",
    "pvalue": "p of chi-square",
    "rmsea": "RMSEA",
    "rmsea.ci.lower": "RMSEA, 90% from",
    "rmsea.ci.upper": "RMSEA, 90% to",
    "rmsea.pvalue": "p of RMSEA ≤ 0.05",
}


def path_table(result: Result, bands: Bands | None = None, *, annual: bool = False) -> pd.DataFrame:
    table = result.table(annual=annual)
    interval, ends = result.interval(LEVEL, annual=annual), list(INTERVAL_HEADINGS)
    if interval is not None:
        table[ends] = interval
    if bands is not None and bands.draws and bands.share is not None:
        table[["Band from", "Band to"]] = bands.annual_share if annual else bands.share
        ends = ["Band from", "Band to", *ends]
    table = table[[*dict.fromkeys(["share", *(end for end in ends[:2] if end in table), *table.columns])]]
    if not result.design.constructed:
        del table["constructed"]
    unit = result.analysis.gdp.unit if result.analysis.gdp else ""
    income = f"Shadow income, {unit}" if unit else "Shadow income"
    share = f"% of {result.analysis.calibration.base}"
    headings = {
        "share": share,
        "income": income,
        "index": "Index",
        "constructed": "From constructed data",
    }
    table = table.dropna(axis=1, how="all").rename(columns=headings)
    table = table.set_axis(table.index.astype(str).rename("Year" if annual else "Period"))
    return with_formats(table, dict.fromkeys([share, *ends], ".2f"))


def revision_table(revised: Revision) -> pd.DataFrame:
    unit, step = (", % of GDP", ", points") if revised.of_shares else (", index", "")
    formats = {f"Earlier data{unit}": ".2f", f"New data{unit}": ".2f", f"Revision{step}": "+.3f"}
    table = revised.table.set_axis([*formats], axis=1).set_axis(revised.table.index.astype(str).rename("Period"))
    return with_formats(table, formats) if revised.of_shares else table


def coefficient_table(result: Result, title: str, bands: Bands | None = None) -> pd.DataFrame:
    table = result.estimate.tables[title].rename(columns=_COEFFICIENT_HEADINGS)
    if bands is not None and title in bands.coefficients:
        table[f"Drawn {bands.level:.0%} from"] = bands.coefficients[title]["lower"]
        table[f"Drawn {bands.level:.0%} to"] = bands.coefficients[title]["upper"]
    table = table.rename(index=in_words).rename_axis("Parameter")
    return with_formats(table, COEFFICIENT_FORMATS)


def fit_table(stats: Mapping[str, float | None]) -> pd.DataFrame:
    titles = pd.Index([_STATISTIC_TITLES.get(key, key.upper()) for key in stats], name="Statistic")
    return with_formats(pd.DataFrame({"Value": pd.Series(list(stats.values()), index=titles, dtype=object)}), ",.3f")


def benchmark_table(analysis: Analysis) -> pd.DataFrame:
    rows = [(b.period, b.value, b.low, b.high, b.source or "No source given") for b in analysis.calibration.benchmarks]
    share = f"% of {analysis.calibration.base}"
    table = pd.DataFrame(rows, columns=["Period", share, "Range from", "Range to", "Source"])
    return with_formats(table.astype({share: float, "Range from": float, "Range to": float}), {share: ".2f"})


def steps_table(result: Result) -> pd.DataFrame:
    return pd.DataFrame(steps_applied(result), columns=["Subject", "What was done"])


def method_tables(shares: Shares) -> dict[str, pd.DataFrame]:
    """One of the other methods' coefficients, and whatever else it shows of its working."""
    tables = {}
    for title, table in shares.tables.items():
        shown = table[["estimate", "std_error", "p_value"]].rename(columns=_COEFFICIENT_HEADINGS)
        tables[title] = with_formats(shown.rename_axis("Regressor"), {"p": ".3f"})
    for title, table in shares.details.items():
        by_period = isinstance(table.index, pd.PeriodIndex)
        tables[title] = table.set_axis(table.index.astype(str).rename("Period")) if by_period else table
    return tables
