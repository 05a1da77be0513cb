"""The named series of a file. A name gets only the additions that tell it from the others."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from shadowecon_core.messages import Note
from shadowecon_core.periods import PER_YEAR, Array, Frequency, Span, period_label
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Sheet
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import SEPARATOR
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.vocabulary import best_title, says_continued
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries, stored_values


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
_SHORT, _LONG = 20, 120  # characters
_CODE = re.compile(r"[A-Z_][A-Z\d_]*")
_PREFERRED: tuple[Frequency, ...] = ("quarterly", "monthly", "annual")


@dataclass(frozen=True, eq=False)
class Piece:
    """The values of one series in one table.

    `titles` stand above the table, `section` above the series' row, and `place` is its column or row.
    """

    name: str
    frequency: Frequency
    ordinals: np.ndarray
    values: Array
    sheet: Sheet
    table: Table
    titles: Sequence[str]
    section: str
    place: str


def joined(parts: Iterable[str], last: Sequence[str] = ()) -> str:
    """Parts as one name, on one line. Those of `last` end it, and are kept as they are."""
    kept = [part[: limits.NAME_PART] for part in parts if part not in _SAYS_NOTHING]
    return " ".join(SEPARATOR.join([*kept, *last]).splitlines())


def with_differences_first(pieces: list[Piece]) -> list[Piece]:
    """The pieces of one table, each with a name that starts with what tells it from the others."""
    names = [piece.name.split(SEPARATOR) for piece in pieces]
    if len({piece.name for piece in pieces}) < 2 or not (common := set(names[0]).intersection(*names)):
        return pieces
    names = [_shortened(parts, common) for parts in names] if max(map(len, (p.name for p in pieces))) > _LONG else names
    leads = [[*takewhile(common.__contains__, parts)] for parts in names]
    leads = [lead if len(SEPARATOR.join(lead)) > _SHORT else [] for lead in leads]  # "Croatia | gdp" is clear as it is
    rests = [parts[len(lead) :] for parts, lead in zip(names, leads, strict=True)]
    # In "group | column", the column must stay last.
    has_column = 1 < len({tuple(rest[:-1]) for rest in rests}) < len({tuple(rest) for rest in rests})
    return [
        replace(piece, name=SEPARATOR.join([*rest[:-1], *lead, *rest[-1:]] if has_column else [*rest, *lead]))
        for piece, lead, rest in zip(pieces, leads, rests, strict=True)
    ]


def _shortened(parts: list[str], common: set[str]) -> list[str]:
    """Without what all the series share and adds least: whole sentences, and codes that words then spell out."""

    def is_spare(part: str, following: str) -> bool:
        spelt_out = bool(_CODE.fullmatch(part)) and following in common and not _CODE.fullmatch(following)
        return part in common and (len(part) > _LONG or spelt_out)

    return [part for part, following in pairwise([*parts, ""]) if not is_spare(part, following)] or parts


def named_series(pieces: list[Piece], file_name: str, notes: NoteLog) -> tuple[TimeSeries, ...]:
    limits.check(len(pieces), limits.SERIES, "series")
    span = sum(int(piece.ordinals[-1] - piece.ordinals[0]) + 1 for piece in pieces)
    limits.check(span, limits.CELLS, "values, counting the gaps between them")
    pieces = _with_titles(_without_copies(pieces, notes))
    pieces = _settled(pieces, lambda piece: (piece.name, piece.frequency, piece.sheet.name), _by_section)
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


def _grouped(pieces: list[Piece], key: Callable[[Piece], Hashable]) -> list[list[Piece]]:
    groups = defaultdict(list)
    for piece in pieces:
        groups[key(piece)].append(piece)
    return [*groups.values()]


def _without_copies(pieces: list[Piece], notes: NoteLog) -> list[Piece]:
    """Leaves out a sheet whose every series is on an earlier one, with the same name and values."""
    seen: set[frozenset[Hashable]] = set()
    kept = []
    for own in (sheets := _grouped(pieces, lambda piece: piece.sheet.name)):
        content = frozenset((p.name, p.frequency, p.ordinals.tobytes(), p.values.tobytes()) for p in own if sheets[1:])
        if content in seen:
            notes.add("skipped", "Skipped as a copy of an earlier table: {}.", [quoted(own[0].sheet.name)])
        else:
            kept += own
        seen.add(content)
    return kept


def _with_titles(pieces: list[Piece]) -> list[Piece]:
    """Where tables of one sheet share a name, all their series get the title that tells the tables apart."""
    rivals: dict[int, dict[int, Sequence[str]]] = defaultdict(dict)
    for same in _grouped(pieces, lambda piece: (piece.name, piece.frequency, piece.sheet.name)):
        tables = {id(piece.table): piece.titles for piece in same}
        if len(tables) > 1 and not _continues(same):
            for table in tables:
                rivals[table] |= tables
    titles = {table: _own_title(others[table], [*others.values()]) for table, others in rivals.items()}
    return [_prefixed(piece, titles[id(piece.table)]) if id(piece.table) in titles else piece for piece in pieces]


def _own_title(lines: Sequence[str], tables: list[Sequence[str]]) -> str:
    """The first table also has the sheet's title above it, so the lines nearest to each table are compared."""
    common = set(lines).intersection(*tables)
    differing = [[line for line in table if line not in common] for table in tables]
    nearest = min((len(table) for table in differing if table), default=0)
    own = [line for line in lines if line not in common][-nearest:]
    unique = [line for line in own if sum(line in table for table in differing) == 1]
    return best_title(unique) if unique else SEPARATOR.join(own)


def _by_section(same: list[Piece]) -> list[Piece]:
    if _continues(same) or len({piece.section for piece in same}) == 1:
        return same
    levels = [piece.section.split(SEPARATOR) for piece in same]
    common = set(levels[0]).intersection(*levels)
    return [_prefixed(p, *(level for level in own if level not in common)) for p, own in zip(same, levels, strict=True)]


def _by_sheet(same: list[Piece]) -> list[Piece]:
    """The files of an archive may share a long start, such as the number of the download."""
    names = {piece.sheet.name for piece in same}
    if len(names) == 1:
        return same
    shared = "".join(
        first for first, *_ in takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    )
    start = re.sub(r"[^\W_]+$", "", shared)
    return [_prefixed(piece, piece.sheet.name.removeprefix(start if len(start) > 20 else "")) for piece in same]


def _continues(same: list[Piece]) -> bool:
    """Whether the pieces are one series, carried on in further tables that have no other title."""
    ordinals = np.concatenate([piece.ordinals for piece in same])
    known = {*same[0].titles, same[0].section, ""}
    apart = len({id(piece.table) for piece in same}) == len(same) and len({piece.sheet.name for piece in same}) == 1
    untitled = all(
        known.issuperset([*piece.titles, piece.section]) or any(map(says_continued, piece.titles)) for piece in same
    )
    return apart and untitled and len(np.unique(ordinals)) == len(ordinals)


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
    context = (Path(file_name).stem, piece.sheet.name, piece.section, *piece.titles)
    start = period_label(piece.frequency, first)
    return TimeSeries(piece.name, start, stored_values(values.tolist()), title, source, context=context)
