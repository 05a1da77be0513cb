"""What each column of a table is: values, labels that tell the series of a long table apart, or neither."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.reading.calendars import Period
from shadowecon_core.reading.grid import Cell, cell_text
from shadowecon_core.reading.tables import Table, numbers_columns
from shadowecon_core.reading.values import Column, is_number, is_text
from shadowecon_core.reading.vocabulary import is_metadata, names_scale, names_values, only_names_time

Codes = NDArray[np.int64]

# Stamps that have no column of their own: what long period headings say besides, and the titles of runs of rows.
REST, SECTION = -1, -2


class Grouping:
    """Splits the rows by one label after another, for as long as that leaves fewer periods repeated."""

    def __init__(self, periods: Sequence[Period]) -> None:
        ranks = {period: rank for rank, period in enumerate(sorted(set(periods)))}
        self._periods = np.array([ranks[period] for period in periods], dtype=np.int64)
        self.groups = np.zeros(len(periods), dtype=np.int64)
        self.keys: dict[int, Sequence[Cell]] = {}
        self.repeats = self._repeats(self.groups)
        self.is_long = self.repeats >= max(len(periods) / 4, 2)
        self.most_repeats = int(np.bincount(self._periods).max())

    @property
    def count(self) -> int:
        return int(self.groups.max()) + 1

    def offer(self, at: int, cells: Sequence[Cell], *, surely: bool) -> None:
        groups = _paired(self.groups, _codes(cells))
        repeats = self._repeats(groups)
        # A remark beside a period given twice, or a label for every row, does not make a long table.
        credible = groups.max() < 0.6 * len(groups) and (self.is_long or surely or np.bincount(groups).min() > 1)
        if (credible or (at == REST)) and (surely or repeats < self.repeats):
            self.groups, self.repeats = groups, repeats
            self.keys[at] = cells

    def is_constant(self, cells: Sequence[Cell]) -> bool:
        return int(_paired(self.groups, _codes(cells)).max()) + 1 == self.count

    def shift(self, cells: Sequence[Cell]) -> tuple[int, Cell] | None:
        """Where a label first changes for good within a group, and to what. Flags return, and remarks all differ."""
        order = np.lexsort((self._periods, self.groups))
        pairs = _paired(self.groups, _codes(cells))[order]
        changes = np.diff(pairs) != 0
        within = np.flatnonzero(changes & (np.diff(self.groups[order]) == 0))
        if not len(within) or changes.sum() > pairs.max() or changes.all():
            return None
        at = int(order[within[0] + 1])
        return at, cells[at]

    def _repeats(self, groups: Codes) -> int:
        return len(groups) - int(_paired(groups, self._periods).max()) - 1


def _codes(cells: Sequence[object]) -> Codes:
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int64)


def _paired(first: Codes, second: Codes) -> Codes:
    return pd.factorize(first * (second.max() + 1) + second)[0]


@dataclass(frozen=True)
class Roles:
    """`groups` numbers the rows by their labels. `nameless` says that the values are headed merely "value".

    `shifts` are the unused labels that change within a series, each with the place in the body of the first change.
    """

    values: dict[int, Column]
    labels: dict[int, Sequence[Cell]]
    unused: dict[int, Column]
    groups: Codes
    nameless: bool
    shifts: dict[int, tuple[int, Cell]]


def roles_in(table: Table) -> Roles:
    columns = {at: Column([table.grid.columns[at][row] for row in table.body]) for at in table.columns}
    headings = {at: _heading(table, at) for at in columns}
    metadata = {at for at, heading in headings.items() if is_metadata(heading)}
    metadata |= {at for at, column in columns.items() if column.is_numeric and _counts_time(column, headings[at])}
    grouping = Grouping(list(table.body.values()))
    values = _numeric(table, columns, headings)
    if grouping.is_long:
        last = max(values, default=0)
        values = {at: column for at, column in values.items() if at == last or not _mixes_codes(column, grouping)}
    texts = _candidates(table, columns, values)
    main = _main_column(values, headings, grouping, labelled=bool(texts))
    before = range(min(values, default=0) if main is None else main)
    for at in sorted(texts, key=lambda at: (at in metadata, at == SECTION)):
        leading = at in before and at not in metadata and (main is not None or grouping.is_long)
        grouping.offer(at, texts[at], surely=leading or at == REST)
    for at in sorted(values, key=lambda at: at in metadata):
        if at != main and len(values) > 1 and grouping.is_long and _may_be_code(values[at], grouping):
            grouping.offer(at, values[at].cells, surely=False)
            if at in grouping.keys:
                del values[at]
    if main is not None:  # other numbers describe the value, as its base year or multiplier do
        described = [at for at in values if at != main and (at in metadata or grouping.is_constant(values[at].cells))]
        texts |= {at: values.pop(at).cells for at in described}
    nameless = main is not None and len(values) == 1
    labels = _labels(grouping, {at: cells for at, cells in texts.items() if at >= 0 and at not in metadata}, nameless)
    unused = {at: column for at, column in columns.items() if at not in values and at not in labels}
    watched = [] if table.grid.across else [at for at in texts if at not in labels]  # across, they are flags
    watched = [at for at in watched if at == SECTION or _describes(columns[at], headings[at])]
    shifts = {at: shift for at in watched if (shift := grouping.shift(texts[at]))}
    return Roles(values, labels, unused, grouping.groups, nameless, shifts)


def _numeric(table: Table, columns: dict[int, Column], headings: dict[int, str]) -> dict[int, Column]:
    values = {at: column for at, column in columns.items() if column.is_numeric}
    values = {at: column for at, column in values.items() if not _counts_time(column, headings[at])}
    if table.grid.across:  # a row that numbers the columns starts in that of the labels
        lines = {at: table.grid.columns[at] for at in [*values][:1]}
        numbering = [
            at for at, cells in lines.items() if cells[table.head.stop - 1] in (1, "1") and numbers_columns(cells)
        ]
        return {at: column for at, column in values.items() if at not in numbering or len(values) == 1}
    if not any(headings[at] for at in values):
        return values
    return {at: column for at, column in values.items() if headings[at] or not _counts_rows(column)}


def _main_column(
    values: dict[int, Column], headings: dict[int, str], grouping: Grouping, *, labelled: bool
) -> int | None:
    """The column headed "value" in a long table. Beside other series in a plain table, that is just a name."""
    generic = [at for at in values if names_values(headings[at])]
    others = [column for at, column in values.items() if at not in generic]
    described = not others or (labelled and all(len(set(c.cells)) == 1 < len(c.cells) for c in others))
    return generic[0] if len(generic) == 1 and (grouping.repeats or described) else None


def _describes(column: Column, heading: str) -> bool:
    """Whether a column says what each value is, as a country, a unit or a multiplier does and a flag does not."""
    return names_scale(heading) if is_metadata(heading) else column.counts["text"] == len(column.cells)


def _labels(grouping: Grouping, texts: dict[int, Sequence[Cell]], nameless: bool) -> dict[int, Sequence[Cell]]:
    """The keys, and what goes with them, as a name with its code. Named columns need no label common to them all."""
    labels = grouping.keys | {at: cells for at, cells in texts.items() if grouping.is_constant(cells)}
    return {at: labels[at] for at in sorted(labels) if nameless or at == REST or len(set(labels[at])) > 1}


def _heading(table: Table, column: int) -> str:
    cells = table.grid.columns[column]
    return next(
        (cell_text(cells[row]) for row in reversed(table.head) if cells[row] != "" and not is_number(cells[row])), ""
    )


def _counts_time(column: Column, heading: str) -> bool:
    """A quarter's or a week's number, or the year, beside periods that are complete without it."""
    values = np.fmax(*column.readings.values())
    years = bool(np.nanmin(values) >= 1800 and np.nanmax(values) < 2100)
    return column.is_whole and (years or bool(np.nanmax(values) <= 53)) and only_names_time(heading)


def _counts_rows(column: Column) -> bool:
    values = column.readings["point"]
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))


def _candidates(table: Table, columns: dict[int, Column], values: dict[int, Column]) -> dict[int, Sequence[Cell]]:
    """The columns of text, with a label that is written once repeated for the rows below it."""
    candidates: dict[int, Sequence[Cell]] = {}
    if rests := table.rests:
        candidates[REST] = [rests.get(row, "") for row in table.body]
    if sections := _sections(table):
        candidates[SECTION] = sections
    for at, column in columns.items():
        if at not in values and (column.numbers or column.counts["text"]):
            leads = (
                at < max(values, default=0) and column.cells[0] != "" and column.counts["empty"] > len(column.cells) / 3
            )
            candidates[at] = _filled(column.cells) if leads else column.cells
    return {at: _in_one_case(cells, table) for at, cells in candidates.items()}


def _in_one_case(cells: Sequence[Cell], table: Table) -> Sequence[Cell]:
    """Labels that differ only in capitals or spaces are one label, unless they share a period."""
    spellings: dict[str, list[Cell]] = defaultdict(list)
    for label in dict.fromkeys(cells):
        spellings[" ".join(cell_text(label).casefold().split())].append(label)
    variants = [same for same in spellings.values() if len(same) > 1]
    if not variants:
        return cells
    periods: dict[Cell, set[Period]] = defaultdict(set)
    for cell, period in zip(cells, table.body.values(), strict=True):
        periods[cell].add(period)
    first: dict[Cell, Cell] = {}
    for same in variants:
        if sum(len(periods[label]) for label in same) == len(set().union(*(periods[label] for label in same))):
            first |= dict.fromkeys(same, same[0])
    return [first.get(cell, cell) for cell in cells]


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
            if not any(is_number(rows[between][at]) for at in table.columns)
        )
        titles.append(next((found[0] for found in texts if len(set(found)) == 1), ""))
        above = row
    return _filled(titles) if any(titles[1:]) else []


def _mixes_codes(column: Column, grouping: Grouping) -> bool:
    """Whether each cell comes back for other periods, and some are words or start with a zero, as no value does."""
    if column.counts["empty"] or not column.is_whole:
        return False
    uses = Counter(column.cells)
    coded = column.counts["text"] or any(
        isinstance(cell, str) and cell[0] == "0" and cell[1:2].isdigit() for cell in uses
    )
    return bool(coded) and min(uses.values()) > 1 and len(uses) <= grouping.most_repeats


def _may_be_code(column: Column, grouping: Grouping) -> bool:
    """Whether the groups still need telling apart, and these are few enough whole numbers to do it."""
    if grouping.repeats <= len(column.cells) / 4 or column.counts["empty"]:
        return False
    return (column.is_whole or column.counts["text"] > 0) and len(set(column.cells)) <= 2 * grouping.most_repeats
