"""Periods as whole numbers: `year * periods a year + position in the year`, labelled 2019, 2019Q1 or 2019-03."""

import math
import re
from dataclasses import dataclass
from typing import Literal, SupportsInt

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.messages import InputError

Array = NDArray[np.float64]
Frequency = Literal["annual", "quarterly", "monthly"]

PER_YEAR: dict[Frequency, int] = {"annual": 1, "quarterly": 4, "monthly": 12}
PERIOD_NOUN: dict[Frequency, str] = {"annual": "year", "quarterly": "quarter", "monthly": "month"}

_PANDAS_CODE: dict[Frequency, str] = {"annual": "Y", "quarterly": "Q", "monthly": "M"}
_LABEL = re.compile(r"([12][0-9]{3})(?:Q([1-4])|-(0[1-9]|1[0-2]))?")


def parse_period(label: str) -> tuple[Frequency, int]:
    match = _LABEL.fullmatch(label) if isinstance(label, str) else None
    if match is None:
        raise InputError(f"{label!r} is not a period. Write it as text: 2019, 2019Q1 or 2019-03.")
    year, quarter, month = match.groups()
    if quarter:
        return "quarterly", int(year) * 4 + int(quarter) - 1
    if month:
        return "monthly", int(year) * 12 + int(month) - 1
    return "annual", int(year)


def period_label(frequency: Frequency, ordinal: int) -> str:
    year, position = divmod(ordinal, PER_YEAR[frequency])
    if frequency == "annual":
        return str(year)
    return f"{year}Q{position + 1}" if frequency == "quarterly" else f"{year}-{position + 1:02}"


@dataclass(frozen=True)
class Span:
    """Consecutive periods from `first` to `last`, both included."""

    frequency: Frequency
    first: int
    last: int

    @classmethod
    def covering(cls, label: str, frequency: Frequency) -> "Span":
        """The periods at `frequency` that the labelled period overlaps: 2019 covers 2019Q1 to 2019Q4."""
        own, ordinal = parse_period(label)
        return cls(own, ordinal, ordinal).at(frequency)

    @classmethod
    def of(cls, index: pd.PeriodIndex) -> "Span":
        """From the earliest period of an index that is not empty to its latest."""
        frequency = next(name for name, code in _PANDAS_CODE.items() if index.freqstr.startswith(code))
        origin = 1970 * PER_YEAR[frequency]
        return cls(frequency, origin + index.min().ordinal, origin + index.max().ordinal)

    def at(self, frequency: Frequency) -> "Span":
        """The periods at another frequency that the span touches."""
        new, old = PER_YEAR[frequency], self.per_year
        return Span(frequency, self.first * new // old, math.ceil((self.last + 1) * new / old) - 1)

    def between(self, start: str | None, end: str | None) -> "Span":
        """From the period labelled `start` to that labelled `end`. One that is not given is the span's own."""
        first = Span.covering(start, self.frequency).first if start else self.first
        last = Span.covering(end, self.frequency).last if end else self.last
        return Span(self.frequency, first, last)

    def overlap(self, other: "Span") -> "Span":
        """The periods that both have, at one frequency. There may be none."""
        return Span(self.frequency, max(self.first, other.first), min(self.last, other.last))

    def within(self, start: str | None, end: str | None) -> "Span":
        """As much of the span as lies from `start` to `end`."""
        return self.overlap(self.between(start, end))

    def __len__(self) -> int:
        return max(self.last - self.first + 1, 0)

    def __str__(self) -> str:
        return self.label(0) if len(self) == 1 else f"{self.label(0)} to {self.label(len(self) - 1)}"

    def label(self, position: SupportsInt) -> str:
        return period_label(self.frequency, self.first + int(position))

    def holds(self, other: "Span") -> bool:
        return self.first <= other.first and other.last <= self.last

    @property
    def per_year(self) -> int:
        return PER_YEAR[self.frequency]

    @property
    def labels(self) -> list[str]:
        return [self.label(position) for position in range(len(self))]

    @property
    def whole_years(self) -> "Span":
        return Span("annual", math.ceil(self.first / self.per_year), (self.last + 1) // self.per_year - 1)

    @property
    def index(self) -> pd.PeriodIndex:
        ordinals = np.arange(self.first, self.last + 1) - 1970 * self.per_year
        return pd.PeriodIndex.from_ordinals(ordinals, freq=_PANDAS_CODE[self.frequency], name="period")


def annual_means(span: Span, values: Array, weights: Array | None = None) -> Array:
    """The mean in each of `span.whole_years`, of values by period along the last axis. NaN if any is missing.

    With GDP as `weights`, shares of GDP by period become shares of the year's GDP.
    """
    years = span.whole_years
    skipped = years.first * span.per_year - span.first
    inside = slice(skipped, skipped + len(years) * span.per_year)
    weights = (np.ones(len(span)) if weights is None else weights)[inside].reshape(len(years), span.per_year)
    grouped = values[..., inside].reshape(*values.shape[:-1], len(years), span.per_year)
    return np.einsum("...yk,yk->...y", grouped, weights / weights.sum(axis=1, keepdims=True))
