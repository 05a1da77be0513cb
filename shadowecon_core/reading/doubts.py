"""Tells what of a table was passed over: as a warning wherever values may have been lost or run together."""

import re

from shadowecon_core.reading.cells import is_number
from shadowecon_core.reading.grid import cell_text
from shadowecon_core.reading.grouping import SECTION
from shadowecon_core.reading.headers import Header
from shadowecon_core.reading.labels import parse_label
from shadowecon_core.reading.remarks import Remarks, cited
from shadowecon_core.reading.roles import Roles
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.values import Column

_QUANTITY = re.compile(r"[-−<>~]? ?\d[\d., \xa0]*[^\d.,]{1,8}")


def report_unused(table: Table, roles: Roles, remarks: Remarks) -> None:
    for at, column in roles.unused.items():
        heading = _heading(table, at)
        place = [heading or table.grid.located(table.grid.column_name(at))]
        if column.counts["text"] and (column.numbers or _holds_quantities(column)):
            remarks.add("skipped", "Skipped as more text than numbers: {}.", place, "warning")
        elif column.counts["text"] or column.numbers:
            remarks.add("skipped", "Skipped as text, flags or codes: {}.", place)
        elif column.counts["error"]:
            remarks.add("errors", "Skipped as holding only errors of spreadsheet formulas: {}.", place, "warning")
        elif heading and not (table.grid.across and at < table.axis.column):
            remarks.add("skipped", "Skipped as having no values: {}.", place)


def report_shifts(table: Table, roles: Roles, remarks: Remarks) -> None:
    """A new unit or base, or another country whose years follow on, would otherwise pass for the same series."""
    grid, rows = table.grid, list(table.body)
    shifts = (
        f"{'the title' if at == SECTION else _heading(table, at) or grid.column_name(at)} becomes {cited(label)} at "
        f"{grid.located(grid.row_name(rows[place]))}"
        for at, (place, label) in roles.shifts.items()
        if at != SECTION or not parse_label(cell_text(label))  # a year above its quarters
    )
    sentence = "Values were kept as one series though a label changes: {}. Check that they belong together."
    remarks.add("labels", sentence, shifts, "warning")


def report_rows(table: Table, roles: Roles, header: Header, remarks: Remarks) -> None:
    """The text above and below the table. Numbers below it have been reported as having no period."""
    grid = table.grid
    if not grid.across:
        below = range(max(table.axis.lines[0].stamps.keys() | table.body.keys()) + 1, len(grid.rows))
        rows = [row for row in table.head if row not in header.rows]
        rows += (row for row in below if not any(is_number(grid.rows[row][at]) for at in roles.values))
        firsts = (next((cell for cell in grid.rows[row] if cell != ""), "") for row in rows)
        remarks.add("skipped", "Skipped as titles, units or notes: {}.", (cited(c) for c in firsts if c != ""))


def _heading(table: Table, column: int) -> str:
    cells = table.grid.columns[column]
    return next((cited(cells[row]) for row in reversed(table.head) if cells[row] != ""), "")


def _holds_quantities(column: Column) -> bool:
    """Numbers with a unit, such as "1.5 bn"."""
    texts = [cell_text(column.cells[at]) for at in column.where("text")[:50]]
    return sum(bool(_QUANTITY.fullmatch(text[:60])) for text in texts) > len(texts) / 2
