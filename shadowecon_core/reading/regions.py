"""Cuts a sheet at empty rows and columns into regions, each with periods and headings of its own.

A region is then read as if it were alone on its sheet, so its periods may run another way than its neighbour's. What
cannot stand alone, such as further rows under a blank line, stays with the region before it.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Cell, Grid, Sheet
from shadowecon_core.reading.notes import NoteLog
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.tables import oriented
from shadowecon_core.reading.values import is_number, is_text, scan

_CUTS = ("rows", "columns", "rows")
_ROWS_SAMPLED = 20


def regions_of(sheet: Sheet, options: ReadOptions) -> list[Sheet]:
    if sheet.period_columns:
        return [sheet]
    regions = [sheet]
    for step, direction in enumerate(_CUTS):
        count = len(regions)
        regions = [part for region in regions for part in _cut(region, direction, options)]
        limits.check(len(regions), limits.TABLES, "tables in a sheet")
        if step and len(regions) == count:
            break
    return regions


def _cut(sheet: Sheet, direction: str, options: ReadOptions) -> list[Sheet]:
    lines = sheet.rows if direction == "rows" else Grid.of(sheet).columns
    starts = [0]
    for start, stop in pairwise(_band_edges(lines)[1:]):
        opens = next(line for line in lines[start:stop] if not _is_empty(line))
        if direction == "rows" and _holds_values(opens):
            continue
        if _stands_alone(_part(sheet, direction, start, stop), options, beside=direction == "columns") and (
            len(starts) > 1 or _has_periods(_part(sheet, direction, 0, start), options)
        ):
            starts.append(start)
            limits.check(len(starts), limits.TABLES, "tables in a sheet")
    if len(starts) == 1:
        return [sheet]
    return [_part(sheet, direction, start, stop) for start, stop in pairwise([*starts, len(lines)])]


def _band_edges(lines: Sequence[Sequence[Cell]]) -> list[int]:
    """A band ends with a run of lines that holds values. The titles and headings before that run are part of it."""
    runs = [[*run] for empty, run in groupby(range(len(lines)), key=lambda at: _is_empty(lines[at])) if not empty]
    if len(runs) < 2:
        return []
    return [0, *(run[-1] + 1 for run in runs if any(_holds_values(lines[at]) for at in run))]


def _is_empty(line: Sequence[Cell]) -> bool:
    return line.count("") == len(line)


def _holds_values(line: Sequence[Cell]) -> bool:
    return any(is_number(cell) and scan(cell)[1] not in range(1900, 2100) for cell in dict.fromkeys(line))


def _part(sheet: Sheet, direction: str, start: int, stop: int) -> Sheet:
    top, left = sheet.origin
    if direction == "rows":
        return replace(sheet, rows=sheet.rows[start:stop], origin=(top + start, left))
    return replace(sheet, rows=[row[start:stop] for row in sheet.rows], origin=(top, left + start))


def _has_periods(sheet: Sheet, options: ReadOptions) -> bool:
    try:
        return oriented(Grid.of(sheet), options, NoteLog())[1].credit >= 0.4
    except InputError as refusal:
        return refusal.topic == "frequency"


def _stands_alone(sheet: Sheet, options: ReadOptions, *, beside: bool) -> bool:
    """Whether it has clear periods, and names for most of its values."""
    try:
        grid, axis, _ = oriented(Grid.of(sheet), options, NoteLog())
    except InputError as refusal:
        return refusal.topic == "frequency"
    periods = len(set(axis.periods.values()))
    if axis.credit < 0.4 or periods < 2 or (beside and not grid.across and periods < len(axis.periods)):
        return False  # repeated periods need the labels of the table beside them
    rows, timely = [*axis.periods][:_ROWS_SAMPLED], {line.column for line in axis.lines}
    valued = [
        at for at, cells in enumerate(grid.columns) if at not in timely and any(is_number(cells[row]) for row in rows)
    ]
    names = [tuple(filter(is_text, grid.columns[at][: rows[0]])) for at in valued]
    if not valued or (grid.across and valued[0] < axis.column):
        return False
    return sum(map(bool, names)) > len(valued) / 2 and (len(set(names)) > 1 or len(valued) == 1)
