"""Variables that are made of the calendar alone: dummies and a trend."""

import calendar
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import PER_YEAR, Array, Frequency, Span, parse_period

DummyKind = Literal["span", "step", "season", "trend"]


@dataclass(frozen=True)
class Dummy:
    """A dummy or a trend, for `Variable(name, dummy=...)`. It enters as it is, whatever form other variables have.

    Parameters
    ----------
    kind
        "span" is 1 from `first` to `last`, "step" from `first` on, and "season" in one quarter or month of every
        year; each is 0 elsewhere. "trend" counts the periods, from 1 in `first` or else in the sample's first row.
    first, last
        Periods. A year covers its quarters. With no `last`, a span is the one period.
    season
        The quarter or the month, from 1.

    Examples
    --------
    >>> Dummy("span", "2009").values(Span("annual", 2008, 2010)).tolist()
    [0.0, 1.0, 0.0]
    """

    kind: DummyKind
    first: str | None = None
    last: str | None = None
    season: int | None = None

    def values(self, span: Span) -> Array:
        periods = np.arange(span.first, span.last + 1, dtype=float)
        if self.kind == "trend":
            return periods + 1 - (self._covering(self.first, span).first if self.first else span.first)
        if self.kind == "season":
            if span.per_year == 1 or self.season not in range(1, span.per_year + 1):
                raise InputError(f"{span.frequency.capitalize()} data have no season {self.season}. Remove its dummy.")
            return (periods % span.per_year + 1 == self.season).astype(float)
        if self.kind not in ("span", "step") or self.first is None:
            raise InputError("A dummy is a “span” or a “step” with its first period, a “season” or a “trend”.")
        first = self._covering(self.first, span).first
        last = np.inf if self.kind == "step" else self._covering(self.last or self.first, span).last
        if last < first:
            raise InputError(f"The dummy for {self.first} to {self.last} ends before it starts. Swap the two.")
        return ((first <= periods) & (periods <= last)).astype(float)

    def _covering(self, period: str, span: Span) -> Span:
        if PER_YEAR[parse_period(period)[0]] > span.per_year:
            raise InputError(f"The dummy's period, {period}, is finer than the {span.frequency} data. Give a year.")
        return Span.covering(period, span.frequency)

    @property
    def in_words(self) -> str:
        return {
            "span": f"1 in {self._periods}, and otherwise 0",
            "step": f"1 from {self.first} on, and 0 before",
            "season": f"1 in season {self.season} of each year, and otherwise 0",
            "trend": f"1, 2, 3 and so on, from {self.first or 'the first row of the sample'}",
        }.get(self.kind, self.kind)

    def name(self, frequency: Frequency) -> str:
        """What to call its variable."""
        if self.kind == "season":
            return calendar.month_name[self.season or 0] if frequency == "monthly" else f"Quarter {self.season}"
        return {"span": f"Dummy {self._periods}", "step": f"From {self.first}", "trend": "Trend"}[self.kind]

    @property
    def _periods(self) -> str:
        return f"{self.first}" if self.last in (None, self.first) else f"{self.first} to {self.last}"


def seasons(frequency: Frequency) -> tuple[Dummy, ...]:
    """One for every season but the first, which the constant stands for."""
    if frequency == "annual":
        raise InputError("Annual data have no seasons.")
    return tuple(Dummy("season", season=season) for season in range(2, PER_YEAR[frequency] + 1))
