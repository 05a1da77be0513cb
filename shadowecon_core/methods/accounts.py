"""Two methods from the national accounts.

The discrepancy: income that is hidden when earned shows when it is spent.

    s = (expenditure GDP - production GDP) / production GDP

The exhaustiveness table: the accountants' own adjustments to GDP, by Eurostat's types T1 to T8.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import pandas as pd

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError, Note
from shadowecon_core.methods.method import Role, SeriesMethod, Shares, implausible, require_between
from shadowecon_core.periods import parse_period
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, number

_BALANCED = 1e-4  # a relative gap that rounding alone can explain


@dataclass(frozen=True, kw_only=True)
class Discrepancy(SeriesMethod):
    """The gap between two measures of GDP, before they are balanced.

    Parameters
    ----------
    expenditure, production
        Names of series in the same units.
    hidden_part
        The percentage of the gap that is taken for hidden activity. The rest is error.

    Examples
    --------
    >>> from shadowecon_core import TimeSeries
    >>> data = Workspace((TimeSeries("spent", "2019", (104.0, 106.0)), TimeSeries("made", "2019", (100.0, 100.0))))
    >>> Discrepancy(expenditure="spent", production="made", hidden_part=50).estimate(data).annual.tolist()
    [2.0, 3.0]
    """

    TITLE: ClassVar[str] = "Discrepancy"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "expenditure": Role("GDP by expenditure", "At current prices, before the accounts are balanced."),
        "production": Role("GDP by production", "In the same units, before the accounts are balanced."),
    }

    expenditure: str | None = None
    production: str | None = None
    hidden_part: float = 100.0

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        require_between("The hidden part of the gap", self.hidden_part, 0, 100)
        rows = inputs.sample
        inputs.require_positive(rows, "expenditure", "production")
        gap, notes = rows["expenditure"] - rows["production"], []
        if (gap.abs() < _BALANCED * rows["production"]).all():
            text = "The two measures of GDP agree, as published accounts are made to. Use those from before balancing."
            notes.append(Note("balanced_accounts", text))
        assumption = f"{self.hidden_part:g}% of the excess of expenditure over production is hidden activity."
        return self._shares(inputs, gap * self.hidden_part / 100, rows["production"], assumption, notes)


TYPES = {
    "T1": "Non-response",
    "T2": "Registers out of date",
    "T3": "Not registered, for statistical reasons",
    "T4": "Under-reporting",
    "T5": "Deliberately not registered",
    "T6": "Informal sector",
    "T7": "Illegal activity",
    "T8": "Other: own use, tips, wages in kind",
}
Scope = Literal["narrow", "all"]
SCOPES: dict[Scope, tuple[str, ...]] = {"narrow": ("T4", "T5", "T6"), "all": tuple(TYPES)}
SCOPE_TITLES: dict[Scope, str] = {"narrow": "Shadow economy, T4 to T6", "all": "Non-observed economy, T1 to T8"}


@dataclass(frozen=True)
class Adjustments(Frozen):
    """A year's eight `amounts`, None where not estimated: in the money of `gdp` or, with none, in percent of GDP."""

    year: str
    amounts: tuple[float | None, ...]
    gdp: float | None = None
    source: str = ""

    def percentages(self) -> pd.Series:
        """Of GDP, by type. Refuses a row that cannot be right."""
        if parse_period(self.year)[0] != "annual":
            raise InputError(f"Adjustments are for a year, such as 2019, not for {self.year}.")
        given = [amount for amount in self.amounts if amount is not None]
        if len(self.amounts) != len(TYPES) or not given or not all(map(math.isfinite, given)):
            raise InputError(f"The adjustments for {self.year} need a number for at least one of T1 to T8.")
        if self.gdp is not None and not self.gdp > 0:
            raise InputError(f"GDP in {self.year} is {self.gdp:g}. Give it in the same money as the adjustments.")
        percentages = pd.Series(self.amounts, index=[*TYPES], dtype=float) * (100 / (self.gdp or 100))
        if percentages.sum() > 100 - 1e-6:
            raise InputError(
                f"The adjustments for {self.year} add up to {number(percentages.sum())}% of GDP. Give them in percent "
                "of GDP, or in money with GDP in the same units."
            )
        return percentages


@dataclass(frozen=True, kw_only=True)
class Exhaustiveness(Frozen):
    """The accountants' adjustments, summed for each year.

    Parameters
    ----------
    years
        One `Adjustments` for each year.
    scope
        "narrow" counts T4 to T6, and "all" T1 to T8.

    Examples
    --------
    >>> Exhaustiveness(years=(Adjustments("2019", (1, 1, 1, 4, 2, 1, 1, 1)),)).estimate().annual.tolist()
    [7.0]
    """

    TITLE: ClassVar[str] = "Exhaustiveness table"

    years: tuple[Adjustments, ...] = ()
    scope: Scope = "narrow"

    def with_years(self, *added: Adjustments) -> "Exhaustiveness":
        """Each takes the place of any for the same year."""
        for adjustments in added:
            adjustments.percentages()
        by_year = {adjustments.year: adjustments for adjustments in (*self.years, *added)}
        return replace(self, years=tuple(by_year[year] for year in sorted(by_year)))

    def table(self) -> pd.DataFrame:
        """Percent of GDP: a row for each year, a column for each type."""
        if not self.years:
            raise InputError("Needs the adjustments T1 to T8 for at least one year.")
        rows = {adjustments.year: adjustments.percentages() for adjustments in self.years}
        return pd.DataFrame(rows.values(), index=pd.PeriodIndex([*rows], freq="Y", name="period")).sort_index()

    def with_totals(self) -> pd.DataFrame:
        """`table` with both sums, for display."""
        table = self.table()
        totals = {f"{types[0]} to {types[-1]}": table[[*types]].sum(axis=1, min_count=1) for types in SCOPES.values()}
        return table.assign(**totals).set_axis(table.index.astype(str).rename("Year"))

    def estimate(self) -> Shares:
        if self.scope not in SCOPES:
            raise InputError(f"The table's scope is “narrow” or “all”, not “{self.scope}”.")
        counted = self.table()[[*SCOPES[self.scope]]]
        shares = counted.sum(axis=1, min_count=1).dropna()
        if shares.empty:
            raise InputError("The table has none of T4 to T6. Enter them, or count all eight types.")
        notes = [*implausible(shares)]
        if blank := [f"{listing(row.index[row.isna()])} in {year}" for year, row in counted.iterrows() if row.hasnans]:
            notes.append(Note("types_missing", f"Not given, and so not counted: {'; '.join(blank)}."))
        assumption = f"Assumed: the accountants' adjustments miss nothing. {SCOPE_TITLES[self.scope]}."
        return Shares(
            by_period=shares,
            annual=shares,
            assumption=assumption,
            source=self._cited(*self.years),
            source_in={adjustments.year: self._cited(adjustments) for adjustments in self.years},
            notes=tuple(notes),
            is_official=True,
        )

    def _cited(self, *years: Adjustments) -> str:
        sources = "; ".join(dict.fromkeys(adjustments.source or "no source given" for adjustments in years))
        return f"{self.TITLE}: {sources}. {SCOPE_TITLES[self.scope]}."
