"""What comes out of reading a file."""

from dataclasses import dataclass

from shadowecon_core.messages import Note
from shadowecon_core.periods import PER_YEAR, Span
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries

SEPARATOR = " | "
"""Joins the parts of a series' name. In a long table the group comes first and the column last."""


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
