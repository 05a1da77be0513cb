"""What every compared method gives back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from shadowecon_core.messages import Note
from shadowecon_core.periods import Span, annual_means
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
    if values.empty:
        return values.set_axis(values.index.asfreq("Y"))
    span = Span.of(values.index)
    by_period = values.reindex(span.index).to_numpy(dtype=float)
    means = annual_means(span, by_period, None if weights is None else weights.reindex(span.index).to_numpy())
    return pd.Series(means, index=span.whole_years.index).dropna()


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
