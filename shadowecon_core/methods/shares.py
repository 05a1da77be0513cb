"""What every compared method gives back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from shadowecon_core.messages import Note
from shadowecon_core.text import counted, number


@dataclass(frozen=True, eq=False, kw_only=True)
class Shares:
    """Percent of official GDP by period and by whole year. `source` is what a benchmark taken from it cites."""

    by_period: pd.Series
    annual: pd.Series
    source: str
    assumption: str = ""
    source_in: Mapping[str, str] = field(default_factory=dict)  # by year, where the years' sources differ
    notes: tuple[Note, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # coefficient tables, by title

    @property
    def warnings(self) -> tuple[Note, ...]:
        return tuple(note for note in self.notes if note.level == "warning")


def yearly_means(values: pd.Series, weights: pd.Series | None = None) -> pd.Series:
    """For the years that have a value in every period."""
    values = values.dropna()
    weights = pd.Series(1.0, index=values.index) if weights is None else weights[values.index]
    years = values.index.asfreq("Y")
    per_year = {"Y": 1, "Q": 4, "M": 12}[values.index.freqstr[0]]
    means = (values * weights).groupby(years).sum() / weights.groupby(years).sum()
    return means[values.groupby(years).count() == per_year]


def implausible(shares: pd.Series) -> Iterator[Note]:
    """Such values stay in the results: they are evidence against the method's assumption."""
    for topic, what, found, worst in (
        ("negative_share", "negative", shares < -1e-9, shares.idxmin()),
        ("share_over_gdp", "100% of GDP or more", shares >= 100, shares.idxmax()),
    ):
        if found.any():
            yield Note(
                topic,
                f"The share is {what} in {found.sum()} of {counted(shares.count(), 'period')}, reaching "
                f"{number(shares[worst])}% in {worst}. The method's assumption fails there: change it, or check "
                "the series and their units.",
            )
