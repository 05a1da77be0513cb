"""The named series of a file. A name gets only the additions that tell it from the others."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shadowecon_core.messages import Note
from shadowecon_core.periods import PER_YEAR, Array, Frequency, Span, period_label
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Sheet
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries, stored_values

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


_SAYS_NOTHING = {"", "_Z", "Not applicable"}
_PREFERRED: tuple[Frequency, ...] = ("quarterly", "monthly", "annual")


@dataclass(frozen=True, eq=False)
class Piece:
    """The values of one series in one table. `context` is the text around it, and `place` its column or row."""

    name: str
    frequency: Frequency
    ordinals: np.ndarray
    values: Array
    sheet: Sheet
    table: object
    context: Sequence[str]
    place: str


def joined(parts: Iterable[str], last: Sequence[str] = ()) -> str:
    """Parts as one name, on one line. Those of `last` end it, and are kept as they are."""
    kept = [part[: limits.NAME_PART] for part in parts if part not in _SAYS_NOTHING]
    return " ".join(SEPARATOR.join([*kept, *last]).splitlines())


def named_series(pieces: list[Piece], file_name: str, notes: NoteLog) -> tuple[TimeSeries, ...]:
    limits.check(len(pieces), limits.SERIES, "series")
    span = sum(int(piece.ordinals[-1] - piece.ordinals[0]) + 1 for piece in pieces)
    limits.check(span, limits.CELLS, "values, counting the gaps between them")
    pieces = _settled(pieces, lambda piece: (piece.name, piece.frequency), _by_context)
    pieces = _settled(pieces, lambda piece: (piece.name, piece.frequency), _by_sheet)
    pieces = _settled(pieces, lambda piece: (piece.name, piece.frequency), lambda same: _by_place(same, notes))
    pieces = _settled(pieces, lambda piece: piece.name, _by_frequency)
    pieces = _settled(pieces, lambda piece: piece.name, _by_number)
    return tuple(_series(piece, file_name) for piece in pieces)


def _settled(
    pieces: list[Piece], key: Callable[[Piece], Hashable], settle: Callable[[list[Piece]], list[Piece]]
) -> list[Piece]:
    """Applies `settle` to each set of pieces that clash, and keeps the file's order."""
    clashes: dict[Hashable, list[int]] = defaultdict(list)
    for at, piece in enumerate(pieces):
        clashes[key(piece)].append(at)
    placed: dict[int, Piece] = {}
    for places in clashes.values():
        same = [pieces[at] for at in places]
        placed.update(zip(places, settle(same) if len(same) > 1 else same, strict=False))
    return [placed[at] for at in sorted(placed)]


def _prefixed(piece: Piece, *parts: str) -> Piece:
    return replace(piece, name=joined(parts, last=[piece.name]))


def _by_context(same: list[Piece]) -> list[Piece]:
    """Within a sheet, by the first heading or title that is not common to them all."""
    if len({id(piece.sheet) for piece in same}) == len(same) or _continues(same):
        return same
    common = set.intersection(*(set(piece.context) for piece in same)) | {""}
    return [_prefixed(p, *[text for text in p.context if text not in common][:1]) for p in same]


def _by_sheet(same: list[Piece]) -> list[Piece]:
    if len({id(piece.sheet) for piece in same}) == 1:
        return same
    return [_prefixed(piece, piece.sheet.name) for piece in same]


def _continues(same: list[Piece]) -> bool:
    """Whether the pieces are one series, carried on in further tables that have no other title."""
    ordinals = np.concatenate([piece.ordinals for piece in same])
    titles = set(same[0].context) | {""}
    apart = len({id(piece.table) for piece in same}) == len(same) and len({id(piece.sheet) for piece in same}) == 1
    return apart and len(np.unique(ordinals)) == len(ordinals) and all(titles.issuperset(p.context) for p in same)


def _by_place(same: list[Piece], notes: NoteLog) -> list[Piece]:
    if _continues(same):
        ordinals, values = np.concatenate([p.ordinals for p in same]), np.concatenate([p.values for p in same])
        return [replace(same[0], ordinals=np.sort(ordinals), values=values[np.argsort(ordinals)])]
    sentence = "Several series have one name, so each was given its place too: {}."
    notes.add("names", sentence, [quoted(same[0].name)], "warning")
    return [replace(piece, name=f"{piece.name} ({piece.place})") for piece in same]


def _by_frequency(same: list[Piece]) -> list[Piece]:
    plain = min((piece.frequency for piece in same), key=_PREFERRED.index)
    return [p if p.frequency == plain else replace(p, name=f"{p.name} ({p.frequency})") for p in same]


def _by_number(same: list[Piece]) -> list[Piece]:
    return [replace(piece, name=f"{piece.name} #{number}") for number, piece in enumerate(same, 1)]


def _series(piece: Piece, file_name: str) -> TimeSeries:
    first = int(piece.ordinals[0])
    values = np.full(piece.ordinals[-1] - first + 1, np.nan)
    values[piece.ordinals - first] = piece.values
    source = f"{file_name}, {piece.sheet.name}" if piece.sheet.name else file_name
    title = piece.sheet.titles.get(piece.name, "")
    return TimeSeries(piece.name, period_label(piece.frequency, first), stored_values(values.tolist()), title, source)
