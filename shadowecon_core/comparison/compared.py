"""Several methods' shares, in tables and sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from shadowecon_core.calibration import Benchmark
from shadowecon_core.coefficients import CHANGE, in_words
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.methods.method import Shares
from shadowecon_core.models import MODELS
from shadowecon_core.text import listing, number, quoted

SUMMARY_COLUMNS = ("Lowest", "Highest", "Range")


@dataclass(frozen=True, eq=False)
class Compared:
    """`entries` are the methods that gave shares, by name. `absent` says why each of the others gave none."""

    entries: Mapping[str, Shares]
    absent: Mapping[str, str]
    remedies: Mapping[str, Remedy | None] = field(default_factory=dict)  # for the absent
    base: str = "GDP"  # what the shares are of

    @cached_property
    def annual(self) -> pd.DataFrame:
        """Percent of official GDP: a row for each year, a column for each entry."""
        years = sorted({year for shares in self.entries.values() for year in shares.annual.index})
        index = pd.PeriodIndex(years, freq="Y", name="year")
        return pd.DataFrame({name: shares.annual for name, shares in self.entries.items()}, index=index, dtype=float)

    @property
    def models(self) -> list[str]:
        """The entries that are calibrated to the analysis's benchmarks."""
        return [name for name in MODELS.titles.values() if name in self.entries]

    @property
    def years(self) -> list[str]:
        return [str(year) for year in self.annual.index]

    @property
    def fullest_year(self) -> str | None:
        """The latest of the years that the most entries cover."""
        return str(self.annual.count(axis=1)[::-1].idxmax()) if self.years else None

    @property
    def notes(self) -> tuple[Note, ...]:
        """Every entry's warnings, under its name."""
        return tuple(
            replace(note, text=f"{name}: {note.text}")
            for name, shares in self.entries.items()
            for note in shares.warnings
        )

    def in_year(self, year: str) -> pd.Series:
        """The shares of the entries that cover the year."""
        return self.annual.iloc[self.years.index(year)].dropna() if year in self.years else pd.Series(dtype=float)

    def table(self) -> pd.DataFrame:
        """`annual`, then the lowest, the highest and the points between them wherever two entries meet."""
        several = self.annual.where(self.annual.count(axis=1) > 1, axis=0) if self.entries else self.annual
        low, high = several.min(axis=1), several.max(axis=1)
        table = self.annual.assign(**dict(zip(SUMMARY_COLUMNS, (low, high, high - low), strict=True)))
        return table.set_axis(pd.Index(self.years, name="Year"))

    def sources(self) -> pd.DataFrame:
        rows = [(name, shares.source) for name, shares in self.entries.items()]
        rows += [(name, f"No estimate. {reason}") for name, reason in self.absent.items()]
        return pd.DataFrame(rows, columns=["Method", "What it rests on"])

    def coefficients(self, column: str = "estimate") -> pd.DataFrame:
        """The "estimate" or "std_error" of every coefficient table, side by side."""
        columns = {
            name if len(shares.tables) == 1 else f"{name}: {title.lower()}": (
                without_changes(table) if position else table
            )[column].rename(index=in_words)
            for name, shares in self.entries.items()
            for position, (title, table) in enumerate(shares.tables.items())
        }
        return (pd.concat(columns, axis=1, sort=False) if columns else pd.DataFrame()).rename_axis("Parameter")

    def coefficients_with_errors(self) -> pd.DataFrame:
        """As text, with standard errors in brackets."""
        errors = self.coefficients("std_error").map(lambda error: f" ({number(error)})" if error > 0 else "")
        return self.coefficients().map(number) + errors

    def finding(self, year: str | None = None) -> str:
        year = year or self.fullest_year
        shares = self.in_year(year or "")
        if shares.empty:
            return "No method gives a share of GDP for a whole year yet"
        if len(shares) == 1:
            return f"Only {shares.index[0]} gives a share for {year}: {shares.iloc[0]:z.2f}% of {self.base}"
        return (
            f"{len(shares)} estimates for {year} range from {shares.min():z.2f}% to {shares.max():z.2f}% of {self.base}"
        )

    def basis(self, year: str | None = None) -> str:
        shares = self.in_year(year or self.fullest_year or "")
        if len(shares) < 2:
            return "Give another method its series, or enter a published estimate."
        models = [name for name in self.models if name in shares]
        dependent = f" {listing(models)} share their benchmarks, so their agreement proves little." * (len(models) > 1)
        shown = shares.round(2)  # so that rounding error does not pick one of several that meet a benchmark
        lowest, highest = (listing(shown.index[shown == end]) for end in (shown.min(), shown.max()))
        return f"Lowest: {lowest}. Highest: {highest}.{dependent}"

    def benchmark(self, name: str, year: str) -> Benchmark:
        """An entry's share for a year, to the two decimals that tables show, with its source and the usual range."""
        if name not in self.entries:
            reason = self.absent.get(name) or f"The methods are {quoted(self.entries)}."
            raise InputError(f"“{name}” gives no estimate. {reason}")
        if name not in (shares := self.in_year(year)):
            raise InputError(f"“{name}” gives no share for {year}. Choose a whole year that it covers.")
        value, entry = round(float(shares[name]), 2), self.entries[name]
        if not 0 < value < 100:
            raise InputError(
                f"“{name}” gives {value:zg}% for {year}, and a benchmark must lie between 0 and 100. "
                "Choose another year or method."
            )
        source = entry.source_in.get(year, entry.source)
        return Benchmark(year, value, source) if entry.is_official else Benchmark.outside(year, value, source)


def without_changes(table: pd.DataFrame) -> pd.DataFrame:
    """A short run's table, in which a variable's change takes the row of the variable itself."""
    plain = table.rename(index=lambda label: "~".join(part.removeprefix(CHANGE) for part in label.split("~")))
    return plain if plain.index.is_unique else table
