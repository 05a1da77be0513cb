"""A result's tables with human headings, for pages, reports and workbooks alike."""

from collections.abc import Iterable, Mapping

import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.revision import Revision
from shadowecon_core.analysis.summary import steps_applied
from shadowecon_core.coefficients import COEFFICIENT_FORMATS, COEFFICIENT_HEADINGS, in_words, statistic_title
from shadowecon_core.intervals import LEVEL
from shadowecon_core.messages import Note
from shadowecon_core.methods.method import Shares
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.text import with_formats

INTERVAL_HEADINGS = (f"{LEVEL:.0%} interval from", f"{LEVEL:.0%} interval to")


def by_period(frame: pd.DataFrame, heading: str = "Period") -> pd.DataFrame:
    return frame.set_axis(frame.index.astype(str).rename(heading))


def note_rows(notes: Iterable[Note]) -> list[tuple[str, str]]:
    return [("Warning" if note.level == "warning" else "Note", note.text) for note in notes]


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
    return with_formats(by_period(table, "Year" if annual else "Period"), dict.fromkeys([share, *ends], ".2f"))


def revision_table(revised: Revision) -> pd.DataFrame:
    unit, step = (", % of GDP", ", points") if revised.of_shares else (", index", "")
    formats = {f"Earlier data{unit}": ".2f", f"New data{unit}": ".2f", f"Revision{step}": "+.3f"}
    table = by_period(revised.table.set_axis([*formats], axis=1))
    return with_formats(table, formats) if revised.of_shares else table


def coefficient_table(result: Result, title: str, bands: Bands | None = None) -> pd.DataFrame:
    table = result.estimate.tables[title].rename(columns=COEFFICIENT_HEADINGS)
    if bands is not None and title in bands.coefficients:
        table[f"Simulated {bands.level:.0%} from"] = bands.coefficients[title]["lower"]
        table[f"Simulated {bands.level:.0%} to"] = bands.coefficients[title]["upper"]
    table = table.rename(index=in_words).rename_axis("Parameter")
    return with_formats(table, COEFFICIENT_FORMATS)


def fit_table(stats: Mapping[str, float | None]) -> pd.DataFrame:
    titles = pd.Index([statistic_title(key) for key in stats], name="Statistic")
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
        shown = table[["estimate", "std_error", "p_value"]].rename(columns=COEFFICIENT_HEADINGS)
        tables[title] = with_formats(shown.rename_axis("Regressor"), {"p": ".3f"})
    for title, table in shares.details.items():
        tables[title] = by_period(table) if isinstance(table.index, pd.PeriodIndex) else table
    return tables
