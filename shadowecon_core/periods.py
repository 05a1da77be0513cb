"""Periods as whole numbers: `year * periods a year + position in the year`, labelled 2019, 2019Q1 or 2019-03."""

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
        first = ordinal * PER_YEAR[frequency] // PER_YEAR[own]
        return cls(frequency, first, first + max(PER_YEAR[frequency] // PER_YEAR[own], 1) - 1)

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
        return Span("annual", -(-self.first // self.per_year), (self.last + 1) // self.per_year - 1)

    @property
    def index(self) -> pd.PeriodIndex:
        ordinals = np.arange(self.first, self.last + 1) - 1970 * self.per_year
        return pd.PeriodIndex.from_ordinals(ordinals, freq=_PANDAS_CODE[self.frequency], name="period")
