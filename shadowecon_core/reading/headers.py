"""The names of a table's columns of values, from however many rows stand above them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.calendars import (
    SPLIT_YEAR_PARTS,
    Period,
    first_month,
    period_in,
    split_years_note,
    with_units,
)
from shadowecon_core.reading.cycles import cycle_of_columns
from shadowecon_core.reading.grid import Cell, cell_text
from shadowecon_core.reading.labels import Stamp, language_of, parse_label
from shadowecon_core.reading.languages import folded
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import SEPARATOR, ReadOptions
from shadowecon_core.reading.roles import Roles
from shadowecon_core.reading.tables import Table, numbers_columns
from shadowecon_core.reading.timelines import has_split_years, report_fiscal_year
from shadowecon_core.reading.values import is_number, is_text
from shadowecon_core.reading.vocabulary import WHOLE_YEAR_WORDS, best_title, is_metadata, names_scale, names_time

_MOST_ROWS = 40
_MOST_HEADINGS = 500
_MOST_LEVELS = 2


@dataclass(frozen=True)
class Header:
    """By column: the parts of its name, and the heading that it stands under. `rows` are those that gave names.

    `facets` are what lines such as "Unit: persons" above the table say of all its series, and `titles` all such text.
    """

    parts: dict[int, list[str]]
    rows: list[int]
    sections: dict[int, str]
    facets: list[str]
    titles: list[str]


@dataclass(frozen=True)
class _Row:
    """`key` is what the row says beside the periods, and `cells` what it says over the values."""

    index: int
    key: str
    cells: list[str]

    @property
    def count(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def names_all(self) -> bool:
        return len(set(self.cells) - {""}) == len(self.cells)

    @property
    def is_wordless(self) -> bool:
        """Numbers or dates, such as the columns' numbers or the last update. Codes with a leading zero are words."""
        filled = [cell for cell in self.cells if cell]
        return all((is_number(cell) and not re.match(r"0\d", cell)) or _is_date(cell) for cell in filled)


def header_of(table: Table, columns: list[int]) -> Header:
    rows = _naming_rows(table, columns, table.head[-_MOST_ROWS:])
    if table.grid.across and all(row.is_wordless for row in rows):  # the labels may stand on the right, as in Persian
        rows = _naming_rows(table, columns, range(max(table.body) + 1, len(table.grid.rows))[:_MOST_ROWS]) or rows
    plain = _plain_rows(table, rows)
    used = plain or _telling_rows(rows)
    parts = dict(zip(columns, _wrapped(used) or _spread(used, len(columns)), strict=True))
    preamble = _preamble(table, columns, {row.index for row in used})
    pairs = [line for line in preamble if len(line) == 2 and not is_metadata(line[0]) and not _is_date(line[1])]
    headings: set[Cell] = {cell for row in rows for cell in (row.key, *row.cells)}
    headings |= {cell for at in table.columns if at < columns[0] for cell in table.grid.columns[at][table.head.stop :]}
    if sum(key in headings for key, _ in pairs) > len(pairs) / 2:  # a legend, which explains the headings
        pairs = []
    facets = [f"{key.rstrip(':')}: {value}" if folded(value) in WHOLE_YEAR_WORDS else value for key, value in pairs]
    return Header(
        parts,
        [row.index for row in used],
        _sections(table, columns),
        facets if len(facets) > 2 and not plain else [],
        [" ".join(line) for line in preamble if not is_metadata(line[0]) or _is_title(line)],
    )


def _is_title(line: list[str]) -> bool:
    """True of "Base year 2011" and "Tax revenue by its source", but not of "Source: office"."""
    return names_scale(line[0]) or (len(line) == 1 and not is_metadata(" ".join(line[0].split()[:3])))


def _name(cell: Cell) -> str:
    return re.sub(r"\s*[\n\r\t]\s*", " ", cell_text(cell)) if is_text(cell) or is_number(cell) or _is_code(cell) else ""


def _is_code(cell: Cell) -> bool:
    """X and NA are missing values in the body, but exports and Namibia in a header."""
    return str(cell).isalpha()


def _is_date(text: str) -> bool:
    stamp = parse_label(text)
    return stamp is not None and "date" in stamp.kind


def _naming_rows(table: Table, columns: list[int], among: range) -> list[_Row]:
    """The rows that say something over the values, up to an empty row once each has a name."""
    grid, rows = table.grid, list[_Row]()
    for index in reversed(among):
        cells = grid.rows[index]
        row = _Row(index, " ".join(_name(cells[at]) for at in table.stub).strip(), [_name(cells[at]) for at in columns])
        if row.count:
            rows.insert(0, row)
        elif not grid.across and not any(cells) and any(r.count == len(columns) and not r.is_wordless for r in rows):
            break
    return rows


def _plain_rows(table: Table, rows: list[_Row]) -> list[_Row]:
    """In a plain table, one row heads the periods and names every column. Units and groups are then not needed."""
    if table.grid.across:
        return []
    for at in reversed(range(len(rows))):
        if names_time(rows[at].key) and rows[at].names_all and not (at and numbers_columns(rows[at].cells)):
            return [row for row in rows[:at] if not row.key and row.names_all and not row.is_wordless] + [rows[at]]
    return []


def _telling_rows(rows: list[_Row]) -> list[_Row]:
    """Without rows of numbers, dates, sources and the like, unless they are all there is to tell columns apart."""
    wide = any(row.count > 1 for row in rows)
    telling = [
        row for row in rows if not (row.is_wordless or is_metadata(row.key) or (wide and row.count == 1 and row.key))
    ]
    for spare in reversed(rows):
        if _distinct(telling) < _distinct([*telling, spare]) and (spare.count > 1 or not wide):
            telling = sorted([*telling, spare], key=lambda row: row.index)
    return telling


def _distinct(rows: list[_Row]) -> int:
    return len({tuple(parts) for parts in _spread(rows, len(rows[0].cells))}) if rows else 0


def _wrapped(rows: list[_Row]) -> list[list[str]] | None:
    """Names broken over several rows, a word or two to a cell. They end in one row, and start in different ones."""
    stacks = [*zip(*(row.cells for row in rows), strict=True)]
    words = [[cell for cell in stack if cell] for stack in stacks]
    if len(rows) < 3 or len({*map(tuple, words)}) < len(stacks) or len(words[0]) == max(map(len, words)):
        return None
    unbroken = all(own and [*stack[-len(own) :]] == own for stack, own in zip(stacks, words, strict=True))
    short = all(len(cell.split()) <= 2 for own in words for cell in own)
    tall = sum(len(own) > 1 for own in words) > 0.6 * len(words)
    repeats = len({own[-1] for own in words if own}) < 0.6 * len(words)  # as under headings over several columns
    return [[" ".join(own)] for own in words] if unbroken and short and tall and not repeats else None


def _spread(rows: list[_Row], width: int) -> list[list[str]]:
    """Each column's cells, where a heading over several columns is written above only the first of them."""
    parts: list[list[str]] = []
    above = [""] * len(rows)
    for cells in zip(*(row.cells for row in rows), strict=True):
        first = next((level for level, cell in enumerate(cells) if cell), 0)
        heads_others = any(above[first:])  # a heading with nothing under it is its own column's alone
        above = [*(above[:first] if heads_others else [""] * first), *cells[first:]]
        parts.append([cell[: limits.NAME_PART] for cell in dict.fromkeys(above) if cell])
    return parts or [[] for _ in range(width)]


def _preamble(table: Table, columns: list[int], used: set[int]) -> list[list[str]]:
    """The texts of each line above the table, as the file has them."""
    grid = table.grid
    lines: Iterable[Iterable[Cell]]
    if grid.across:
        lines = (grid.columns[at] for at in table.columns if at < min(table.axis.column, columns[0]))
    else:
        span = sorted((*table.stub, *table.columns))
        lines = ([grid.rows[row][at] for at in span] for row in table.head[-_MOST_ROWS:] if row not in used)
    texts = ([_name(cell) for cell in line if _name(cell)] for line in lines)
    return [line for line in texts if 0 < len(line) <= 2]


def _sections(table: Table, columns: list[int]) -> dict[int, str]:
    """Where periods run across, a label with no numbers is the heading of the series below it.

    Two such labels in a row are two levels. The upper one holds until there are two again.
    """
    if not table.grid.across:
        return {}
    sections: dict[int, str] = {}
    levels: list[str] = []
    run: list[str] = []
    wanted = set(columns)
    for at in table.columns:
        texts = [] if at in wanted else [_name(cell) for cell in table.grid.columns[at] if _name(cell)]
        if at in wanted and run:
            levels, run = [*levels[: -len(run)], *run][-_MOST_LEVELS:], []
        elif len(set(texts)) == 1 and at > table.axis.column:
            run.append(texts[0])
        sections[at] = SEPARATOR.join(levels)
    return sections


@dataclass(frozen=True)
class Source:
    """A column of values. In a table of years by months, `within` is the part of the year that heads it."""

    column: int
    parts: tuple[str, ...]
    within: Period | None


def series_sources(
    table: Table, roles: Roles, header: Header, stem: str, options: ReadOptions, notes: NoteLog
) -> list[list[Source]]:
    parts = {at: [] if roles.nameless and roles.labels else found for at, found in header.parts.items()}
    within = _parts_of_year(table, roles, parts, options, notes)
    sources: dict[object, list[Source]] = {}
    for at, found in parts.items():
        own = [part for part in found if at not in within or part != within[at][0]]
        if not own and not roles.labels:
            own = [_table_name(table, header) or stem if within or len(parts) == 1 else table.grid.column_name(at)]
        source = Source(at, tuple(own), within[at][1] if at in within else None)
        sources.setdefault((source.parts, header.sections.get(at)) if at in within else at, []).append(source)
    return list(sources.values())


def _table_name(table: Table, header: Header) -> str:
    """Its title, or else what its corner says, unless that only heads the periods."""
    corner = (_name(table.grid.rows[row][at]) for row in table.head[-2:] for at in table.stub)
    names = header.titles or [text for text in corner if text and not names_time(text)]
    return best_title(names) if names else ""


def _parts_of_year(
    table: Table, roles: Roles, parts: dict[int, list[str]], options: ReadOptions, notes: NoteLog
) -> dict[int, tuple[str, Period]]:
    """The heading of each column that is a quarter or a month, with its place in a year 0."""
    if any(period.per_year > 1 for period in table.body.values()):
        return {}
    stamps = _headings_in_year(table, parts)
    found = {
        at: next(text for text in reversed(own) if text in stamps) for at, own in parts.items() if stamps.keys() & own
    }
    if not found:
        headings = {at: own[-1] for at, own in parts.items() if own}
        cycle = cycle_of_columns(table, roles, headings, options, notes)
        return {at: (headings[at], Period(len(cycle), place)) for place, at in enumerate(cycle)}
    if any(stamps[text].kind == "season" for text in found.values()) and not table.axis.is_hijri:
        return {}
    notes.add("layout", "The columns from {} were read as the parts of each year.", [_first_to_last(found)])
    given = {at: stamps[text] for at, text in found.items()}
    late = _in_next_year(table, given, notes)
    unit = 4 if max(stamp.position for stamp in stamps.values()) == 4 else None
    settled = with_units(given, options, notes, unit)
    return {at: (text, period_in(int(at in late), settled[at])) for at, text in found.items()}


def _headings_in_year(table: Table, parts: dict[int, list[str]]) -> dict[str, Stamp]:
    """The headings that make up all four quarters or twelve months. Named months may also be the first few."""
    above = (table.grid.rows[row][at] for row in table.head[-3:] for at in table.columns)  # also over empty columns
    texts = {*map(cell_text, above), *(text for found in parts.values() for text in found)}
    language = language_of(sorted(texts)[:_MOST_HEADINGS])
    stamps = {text: s for text in texts if (s := parse_label(text, language)) and s.position and s.year is None}
    # Numbers that go past twelve, or stand with a name for each column, only count the columns.
    named = len({tuple(part for part in own if not is_number(part)) for own in parts.values()}) == len(parts)
    for kind in {stamp.kind for stamp in stamps.values()}:
        positions = {stamp.position for stamp in stamps.values() if stamp.kind == kind}
        # M1 to M4 are money, and columns numbered 1 to 4 could be anything.
        whole = positions == {*range(1, 13)} or (positions == {1, 2, 3, 4} and kind not in ("month", "number"))
        if kind == "month" and not any(re.search(r"\d", text) for text in stamps if stamps[text].kind == kind):
            so_far = len(positions) > 2 and positions in ({*range(1, len(positions) + 1)}, {3, 6, 9, 12})
            whole = whole or (so_far and len(positions) >= len({own[-1] for own in parts.values() if own}) / 2)
        if not whole or (kind == "number" and (named or {"13", "14"} <= texts)):
            stamps = {text: stamp for text, stamp in stamps.items() if stamp.kind != kind}
    return stamps


def _in_next_year(table: Table, parts: dict[int, Stamp], notes: NoteLog) -> set[int]:
    """Beside 2019/20, the columns from January on are in 2020. Beside a plain 2019, it is open which year is meant."""
    if has_split_years(table.axis.lines[0]):
        months = {at: first_month(part) for at, part in parts.items()}
        start = next(iter(months.values()))
        if start == 1:
            raise InputError(SPLIT_YEAR_PARTS)
        notes.add("calendar", split_years_note(start))
        return {at for at, month in months.items() if month < start}
    positions = [*dict.fromkeys(part.position for part in parts.values())]
    if (max(positions), 1) in pairwise(positions):
        raise InputError(SPLIT_YEAR_PARTS)
    report_fiscal_year(table.grid, table.axis.lines[0], notes)
    return set()


def _first_to_last(texts: dict[int, str]) -> str:
    return f"{quoted(texts[min(texts)])} to {quoted(texts[max(texts)])}"
