"""What goes into a reading and what comes out."""

from dataclasses import dataclass, fields
from typing import Literal, get_args

from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import PER_YEAR, Frequency, Span
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries

SEPARATOR = " | "
"""Joins the parts of a series' name. In a long table the group comes first and the column last."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides. None leaves the matter to the reader; `OPTION_HELP` says what each one means."""

    decimal: Literal["point", "comma"] | None = None
    dash: Literal["missing", "zero"] | None = None
    brackets: Literal["negative", "positive"] | None = None
    text_cells: Literal["refuse", "missing"] | None = None
    repeated: Literal["refuse", "first", "last"] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    frequency: Frequency | None = None
    orientation: Literal["down", "across"] | None = None
    separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for option, choices in OPTION_CHOICES.items():
            if choices and getattr(self, option) not in (None, *choices):
                raise InputError(f"The option “{option}” must be {listing(choices, 'or')}.")


OPTION_CHOICES: dict[str, tuple[str, ...]] = {
    option.name: get_args(get_args(option.type)[0]) for option in fields(ReadOptions)
}
"""Empty for an option that takes any text."""

OPTION_HELP = {
    "decimal": "The decimal mark: with a comma, 1,234 is a little over one.",
    "dash": "What a dash in place of a number stands for.",
    "brackets": "Whether (1.5) is negative, as in accounts, or an uncertain positive value.",
    "text_cells": "Whether text among numbers stops the reading or counts as missing.",
    "repeated": "Whether a period given twice stops the reading, or which value to keep.",
    "date_order": "Whether 01/04/2019 is in April or in January.",
    "frequency": "What dates and numbered periods stand for.",
    "orientation": "Which way the periods run.",
    "separator": "What separates the cells of a text file.",
    "encoding": "The encoding of a text file, such as cp1250.",
    "sheet": "The only sheet to read.",
}


@dataclass(frozen=True)
class Reading:
    """The series of a file, with what was skipped or assumed.

    A note whose topic is the name of an option marks a choice that the file left open.
    `layouts` says where the periods of each table were found.
    """

    series: tuple[TimeSeries, ...]
    notes: tuple[Note, ...] = ()
    layouts: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """How many series there are at each frequency, their span, and where the periods were found."""
        counts = []
        for frequency in PER_YEAR:
            if spans := [series.span for series in self.series if series.frequency == frequency]:
                whole = Span(frequency, min(span.first for span in spans), max(span.last for span in spans))
                counts.append(f"{len(spans):,} {frequency} series, {whole}")
        where = f" Periods run {listing(self.layouts[:3])}." if self.layouts else ""
        return f"{'; '.join(counts)}.{where}"
