"""What each column of a table is: values, labels that tell the series of a long table apart, or neither."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.reading.cells import is_number, is_text
from shadowecon_core.reading.grid import Cell, cell_text
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.values import Column
from shadowecon_core.reading.vocabulary import is_aside, names_values, only_names_time

Codes = NDArray[np.int64]

# Labels that have no column of their own: what long period headings say besides, and the titles of runs of rows.
REST, SECTION = -1, -2


@dataclass(frozen=True)
class Roles:
    """`groups` numbers the rows by their labels. `nameless` says that the values are headed merely "value"."""

    values: dict[int, Column]
    labels: dict[int, Sequence[Cell]]
    unused: dict[int, Column]
    groups: Codes
    nameless: bool


def roles_in(table: Table) -> Roles:
    rows = list(table.body)
    columns = {at: Column([table.grid.columns[at][row] for row in rows]) for at in table.columns}
    headings = {at: _heading(table, at) for at in columns}
    values = {at: c for at, c in columns.items() if c.is_numeric and not _counts_time(c, headings[at])}
    if any(headings[at] for at in values) and not table.grid.across:
        values = {at: column for at, column in values.items() if headings[at] or not _counts_rows(column)}
    generic = [at for at in values if names_values(headings[at])]
    periods = _codes([period.ordinal * 16 + period.per_year for period in table.body.values()])
    grouping = _Grouping(periods)
    candidates = _candidates(table, columns, values)
    asides = [at for at in candidates if is_aside(headings.get(at, ""))]
    is_long = len(generic) == 1 and (len(values) == 1 or grouping.repeats > 0 or _rest_is_constant(values, generic))
    first_value = generic[0] if is_long else min(values, default=0)
    for at in sorted(candidates, key=lambda at: (at in asides, at == SECTION)):
        cells = candidates[at]
        surely = at == REST or (0 <= at < first_value and at not in asides and (is_long or grouping.is_long))
        grouping.offer(at, cells, surely=surely)
    codes = [at for at in values if at not in generic[:1] and len(values) > 1 and _may_be_code(values[at], grouping)]
    for at in sorted(codes, key=lambda at: is_aside(headings[at])):
        if grouping.is_long and grouping.repeats > len(rows) / 4 and len(values) > 1:
            grouping.offer(at, columns[at].cells, surely=False)
            values = {other: column for other, column in values.items() if other not in grouping.keys}
    if is_long:
        described = [at for at in values if at not in generic and _describes(values[at], headings[at], grouping)]
        candidates |= {at: values.pop(at).cells for at in described if not is_aside(headings[at])}
        values = {at: column for at, column in values.items() if at not in described}
    nameless = is_long and len(values) == 1
    labels = dict(grouping.keys)
    for at, cells in candidates.items():
        wanted = nameless or (grouping.count > 1 and len(set(cells)) > 1)
        if at >= 0 and at not in asides and wanted and grouping.is_constant(cells):
            labels[at] = cells
    if not nameless:
        labels = {at: cells for at, cells in labels.items() if at == REST or len(set(cells)) > 1}
    unused = {at: column for at, column in columns.items() if at not in values and at not in labels}
    return Roles(values, dict(sorted(labels.items())), unused, grouping.groups, nameless)


class _Grouping:
    """Splits the rows by one label after another, for as long as that leaves fewer periods repeated."""

    def __init__(self, periods: Codes) -> None:
        self._periods = periods
        self.groups = np.zeros(len(periods), dtype=np.int64)
        self.keys: dict[int, Sequence[Cell]] = {}
        self.repeats = self._repeats(self.groups)
        self.is_long = self.repeats >= max(len(periods) / 4, 2)
        self.most_repeats = int(np.bincount(periods).max())

    @property
    def count(self) -> int:
        return int(self.groups.max()) + 1

    def offer(self, at: int, cells: Sequence[Cell], *, surely: bool) -> None:
        groups = _paired(self.groups, _codes(cells))
        repeats = self._repeats(groups)
        # A remark beside a period given twice, or a label for every row, does not make a long table.
        credible = groups.max() < 0.6 * len(groups) and (self.is_long or surely or _sizes(groups).min() > 1)
        if (credible or (at == REST)) and (surely or repeats < self.repeats):
            self.groups, self.repeats = groups, repeats
            self.keys[at] = cells

    def is_constant(self, cells: Sequence[Cell]) -> bool:
        return int(_paired(self.groups, _codes(cells)).max()) + 1 == self.count

    def _repeats(self, groups: Codes) -> int:
        return len(groups) - int(_paired(groups, self._periods).max()) - 1


def _codes(cells: Sequence[object]) -> Codes:
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int64)


def _paired(first: Codes, second: Codes) -> Codes:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _sizes(groups: Codes) -> Codes:
    return np.bincount(groups)


def _heading(table: Table, column: int) -> str:
    cells = table.grid.columns[column]
    return next(
        (cell_text(cells[row]) for row in reversed(table.head) if cells[row] != "" and not is_number(cells[row])), ""
    )


def _counts_time(column: Column, heading: str) -> bool:
    """A quarter's or a day's number beside periods that are complete without it."""
    values = column.readings["point"]
    return only_names_time(heading) and bool(np.all(np.isnan(values) | (values % 1 == 0)))


def _counts_rows(column: Column) -> bool:
    values = column.readings["point"]
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))


def _candidates(table: Table, columns: dict[int, Column], values: dict[int, Column]) -> dict[int, Sequence[Cell]]:
    """The columns of text, with a label that is written once repeated for the rows below it."""
    candidates: dict[int, Sequence[Cell]] = {}
    if rests := table.axis.lines[0].rests:
        candidates[REST] = [rests.get(row, "") for row in table.body]
    if sections := _sections(table):
        candidates[SECTION] = sections
    for at, column in columns.items():
        if at not in values and not column.numbers + column.counts["text"] == 0:
            leads = (
                at < max(values, default=0) and column.cells[0] != "" and column.counts["empty"] > len(column.cells) / 3
            )
            candidates[at] = _filled(column.cells) if leads else column.cells
    return candidates


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    last: Cell = ""
    return [last := (cell if cell != "" else last) for cell in cells]


def _sections(table: Table) -> list[Cell]:
    """For each row, the text of the nearest undated row above it."""
    rows, titles = table.grid.rows, []
    above = table.head.stop - 2 if table.head else -1
    for row in table.body:
        texts = (
            [str(rows[between][at]) for at in sorted((*table.stub, *table.columns)) if is_text(rows[between][at])]
            for between in range(row - 1, above, -1)
        )
        titles.append(next((found[0] for found in texts if len(set(found)) == 1), ""))
        above = row
    return _filled(titles) if any(titles[1:]) else []


def _may_be_code(column: Column, grouping: _Grouping) -> bool:
    values = column.readings["point"]
    whole = bool(np.all(np.isnan(values) | (values % 1 == 0))) or column.counts["text"] > 0
    return whole and not column.counts["empty"] and len(set(column.cells)) <= 2 * grouping.most_repeats


def _rest_is_constant(values: dict[int, Column], generic: list[int]) -> bool:
    return all(len(set(column.cells)) == 1 for at, column in values.items() if at not in generic)


def _describes(column: Column, heading: str, grouping: _Grouping) -> bool:
    return is_aside(heading) or grouping.is_constant(column.cells)
