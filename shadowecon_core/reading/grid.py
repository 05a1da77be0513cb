"""Cells by row and column. Every format is turned into these, and all the rest works on them alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

Cell = str | float
"""An empty cell is "". A date is text, as 2019-03-31."""


@dataclass(frozen=True)
class Sheet:
    """`separator` is given for a text file, whose rows may differ in length. `titles` describe named columns.

    `origin` is the row and column at which it starts, where it is a region of a larger sheet. `period_columns`
    counts the first columns, where the format itself says that they hold the periods.
    """

    name: str
    rows: list[list[Cell]]
    separator: str = ""
    titles: Mapping[str, str] = field(default_factory=dict)
    origin: tuple[int, int] = (0, 0)
    period_columns: int = 0

    @property
    def size(self) -> int:
        return len(self.rows) * max(map(len, self.rows), default=0)


@dataclass(frozen=True)
class Grid:
    """A sheet, turned if need be so that its periods run down. Messages name places as the file has them."""

    sheet: Sheet
    rows: Sequence[Sequence[Cell]]
    columns: Sequence[Sequence[Cell]]
    across: bool = False

    @classmethod
    def of(cls, sheet: Sheet) -> "Grid":
        columns = list(zip_longest(*sheet.rows, fillvalue=""))
        ragged = any(len(row) != len(columns) for row in sheet.rows)
        return cls(sheet, list(zip(*columns, strict=True)) if ragged else sheet.rows, columns)

    def turned(self) -> "Grid":
        return replace(self, rows=self.columns, columns=self.rows, across=not self.across)

    def row_name(self, row: int) -> str:
        return self._line_name(row, is_column=self.across)

    def column_name(self, column: int) -> str:
        return self._line_name(column, is_column=not self.across)

    def cell_name(self, row: int, column: int) -> str:
        row, column = (column, row) if self.across else (row, column)
        top, left = self.sheet.origin
        return f"cell {_letters(left + column)}{top + row + 1}"

    def _line_name(self, at: int, *, is_column: bool) -> str:
        top, left = self.sheet.origin
        return f"column {_letters(left + at)}" if is_column else f"row {top + at + 1}"

    def located(self, place: str) -> str:
        return f"{place} of {self.sheet.name}" if self.sheet.name else place


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
