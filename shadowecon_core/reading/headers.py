"""The names of a table's columns of values, from however many rows stand above them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from shadowecon_core.reading import limits
from shadowecon_core.reading.cells import is_number, is_text
from shadowecon_core.reading.grid import Cell, cell_text
from shadowecon_core.reading.labels import parse_label
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.vocabulary import WHOLE_YEAR_WORDS, folded, is_aside, names_time

_MOST_ROWS = 40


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
    parts = dict(zip(columns, _spread(used, len(columns)), strict=True))
    preamble = _preamble(table, columns, {row.index for row in used})
    pairs = [line for line in preamble if len(line) == 2 and not is_aside(line[0]) and not _is_date(line[1])]
    facets = [f"{key.rstrip(':')}: {value}" if folded(value) in WHOLE_YEAR_WORDS else value for key, value in pairs]
    return Header(
        parts,
        [row.index for row in used],
        _sections(table, columns),
        facets if len(facets) > 2 and not plain else [],
        [" ".join(line) for line in preamble if not is_aside(line[0])],
    )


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
        if names_time(rows[at].key) and rows[at].names_all:
            return [row for row in rows[:at] if not row.key and row.names_all and not row.is_wordless] + [rows[at]]
    return []


def _telling_rows(rows: list[_Row]) -> list[_Row]:
    """Without rows of numbers, dates, sources and the like, unless they are all there is to tell columns apart."""
    wide = any(row.count > 1 for row in rows)
    telling = [
        row for row in rows if not (row.is_wordless or is_aside(row.key) or (wide and row.count == 1 and row.key))
    ]
    for spare in reversed(rows):
        if _distinct(telling) < _distinct([*telling, spare]) and (spare.count > 1 or not wide):
            telling = sorted([*telling, spare], key=lambda row: row.index)
    return telling


def _distinct(rows: list[_Row]) -> int:
    return len({tuple(parts) for parts in _spread(rows, len(rows[0].cells))}) if rows else 0


def _spread(rows: list[_Row], width: int) -> list[list[str]]:
    """Each column's cells, where a heading over several columns is written above only the first of them."""
    parts: list[list[str]] = []
    above = [""] * len(rows)
    for cells in zip(*(row.cells for row in rows), strict=True):
        first = next((level for level, cell in enumerate(cells) if cell), 0)
        above = [*above[:first], *cells[first:]]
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
    """Where periods run across, a label with no numbers is the heading of the series below it."""
    if not table.grid.across:
        return {}
    sections, current, wanted = {}, "", set(columns)
    for at in table.columns:
        texts = [] if at in wanted else [_name(cell) for cell in table.grid.columns[at] if _name(cell)]
        current = texts[0] if len(set(texts)) == 1 else current
        sections[at] = current
    return sections
