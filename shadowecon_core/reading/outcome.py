from dataclasses import dataclass

from shadowecon_core.messages import Note
from shadowecon_core.timeseries import TimeSeries

SEPARATOR = " | "
"""Joins the parts of a series' name. In a long table the group comes first and the column last."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    encoding: str | None = None


@dataclass(frozen=True)
class Reading:
    series: tuple[TimeSeries, ...]
    notes: tuple[Note, ...] = ()
