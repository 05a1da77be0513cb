"""A named series of numbers by period: what the reader gives and the analysis holds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from shadowecon_core.frozen import Frozen
from shadowecon_core.periods import Array, Frequency, Span, parse_period


def stored_values(values: Iterable[float]) -> tuple[float | None, ...]:
    """Numbers as a series keeps them. None stands for missing, since NaN does not equal itself."""
    return tuple(float(value) if math.isfinite(value) else None for value in values)


@dataclass(frozen=True)
class TimeSeries(Frozen):
    """Values for consecutive periods from `start`, whose label gives the frequency.

    `name` identifies the series, in recipes and when new data replace old. `title` is a shorter name for
    display. `constructed` lists the periods whose values were made by a preparation step, not observed.
    `context` is the text around a series that has just been read, by which one held under an older name is found.
    """

    name: str
    start: str
    values: tuple[float | None, ...] = field(hash=False, repr=False)
    title: str = ""
    source: str = ""
    constructed: tuple[str, ...] = field(default=(), hash=False, repr=False)
    context: tuple[str, ...] = field(default=(), compare=False, repr=False, kw_only=True, metadata={"stored": False})

    @property
    def label(self) -> str:
        return self.title or self.name

    @cached_property
    def span(self) -> Span:
        frequency, first = parse_period(self.start)
        return Span(frequency, first, first + len(self.values) - 1)

    @property
    def frequency(self) -> Frequency:
        return self.span.frequency

    @cached_property
    def array(self) -> Array:
        """The values, read-only, with NaN for missing."""
        array = np.array(self.values, dtype=float)
        array.flags.writeable = False
        return array

    def over(self, span: Span) -> Array:
        """The values for a span of the same frequency, with NaN where there are none."""
        values = np.full(len(span), np.nan)
        first, stop = max(span.first, self.span.first), min(span.last, self.span.last) + 1
        if first < stop:
            own = self.span.first
            values[first - span.first : stop - span.first] = self.array[first - own : stop - own]
        return values

    def to_pandas(self) -> pd.Series:
        return pd.Series(self.array, index=self.span.index, name=self.name)
