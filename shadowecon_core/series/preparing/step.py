"""What all steps share."""

from dataclasses import dataclass, fields, replace
from typing import Literal, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array, Span
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries, stored_values

Marks = NDArray[np.bool_]

_MOST_RUNS_NAMED = 4


@dataclass(frozen=True)
class Prepared:
    """A step's result, and what was done in plain words."""

    series: TimeSeries
    account: str


@dataclass(frozen=True)
class BaseStep:
    series: str

    def __post_init__(self) -> None:
        for option in fields(self):
            value, allowed = getattr(self, option.name), get_args(option.type)
            if get_origin(option.type) is Literal and value not in allowed:
                raise InputError(f"{option.name} must be {listing(map(repr, allowed), 'or')}, not {value!r}.")

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the series that `apply` takes, its own first."""
        return (self.series,)

    @property
    def purpose(self) -> str:
        """Completes “The series cannot be …”."""
        raise NotImplementedError

    def seconds(self, values: int) -> float:
        """Roughly how long it takes on a series of that length."""
        return 2e-4

    def apply(self, series: TimeSeries, *others: TimeSeries) -> Prepared:
        """Raises `InputError` with the reason, and what to do, if the series do not allow the step."""
        raise NotImplementedError


def observed_span(series: TimeSeries) -> Span:
    """From the first value to the last; empty if there is none."""
    present = np.flatnonzero(~np.isnan(series.array))
    first, last = (int(present[0]), int(present[-1])) if len(present) else (0, -1)
    return Span(series.frequency, series.span.first + first, series.span.first + last)


def constructed_over(series: TimeSeries, span: Span) -> Marks:
    if not series.constructed:
        return np.zeros(len(span), dtype=bool)
    made = set(series.constructed)
    return np.array([label in made for label in span.labels], dtype=bool)


def rebuilt(series: TimeSeries, span: Span, values: Array, constructed: Marks) -> TimeSeries:
    """The series with new values, less any empty periods at its ends."""
    known = np.isfinite(values)
    if not known.any():
        raise InputError("It would have no values left. Check the series as it was read.")
    first, last = np.flatnonzero(known)[[0, -1]]
    return replace(
        series,
        start=span.label(first),
        values=stored_values(values[first : last + 1].tolist()),
        constructed=tuple(map(span.label, np.flatnonzero(constructed & known))),
    )


def runs(span: Span, marks: Marks) -> list[Span]:
    """The stretches of consecutive marked periods."""
    edges = np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2)
    return [Span(span.frequency, span.first + start, span.first + stop - 1) for start, stop in edges.tolist()]


def longest_run(span: Span, marks: Marks) -> Span:
    """The earliest of the longest; empty if nothing is marked."""
    return max(runs(span, marks), key=len, default=Span(span.frequency, span.first, span.first - 1))


def periods_text(span: Span, marks: Marks) -> str:
    """The marked periods in few words: “1998Q1 to 2004Q2 and 2009Q4”."""
    stretches = runs(span, marks)
    rest = sum(map(len, stretches[_MOST_RUNS_NAMED:]))
    return listing([*map(str, stretches[:_MOST_RUNS_NAMED]), *([f"{rest:,} more"] if rest else [])])
