"""Warns of the numbers of a table that have no period, and so are in no series."""

from shadowecon_core.reading.calendars import Period
from shadowecon_core.reading.cells import is_number, is_text
from shadowecon_core.reading.grid import Grid, cell_text
from shadowecon_core.reading.remarks import Remarks, cited
from shadowecon_core.reading.values import Column


def report_undated(
    grid: Grid, periods: dict[int, Period], columns: list[int], stub: list[int], remarks: Remarks
) -> None:
    def described(row: int) -> str:
        label = " ".join(cell_text(grid.rows[row][column]) for column in stub).strip()
        return grid.located(grid.row_name(row)) + (f" ({cited(label)})" if label else "")

    first = min(periods)
    while first and any(letter.isdigit() for at in stub for letter in cell_text(grid.rows[first - 1][at])):
        first -= 1  # a mistyped first period
    while not grid.across and _is_unlabelled_data(grid, first - 1, columns, stub):
        first -= 1
    undated = (row for row in range(first, len(grid.rows)) if row not in periods)
    skipped = [row for row in undated if any(is_number(grid.rows[row][column]) for column in columns)]
    sentence = "Numbers with no year, quarter or month were skipped: {}."
    remarks.add("skipped", sentence, map(described, skipped), "warning")


def _is_unlabelled_data(grid: Grid, row: int, columns: list[int], stub: list[int]) -> bool:
    """Whether a row between the names and the first period holds values. Labelled whole numbers are rather codes."""
    cells = [grid.rows[row][column] for column in columns] if row > 0 else []
    if not any(map(is_number, cells)) or any(map(is_text, cells)):
        return False
    named = any(is_text(grid.rows[above][column]) for above in range(max(row - 5, 0), row) for column in columns)
    return named and (not any(grid.rows[row][column] for column in stub) or not Column(cells).is_whole)
