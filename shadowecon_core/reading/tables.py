"""Cuts a sheet into tables: side by side where each has its own periods, and stacked where a new header starts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.axes import Axis, dates_a_table, find_axes
from shadowecon_core.reading.calendars import Period, report_spacing
from shadowecon_core.reading.grid import Cell, Grid, Sheet, cell_text
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.values import Column, is_number, is_text, scan
from shadowecon_core.reading.vocabulary import is_metadata, only_names_time

_LINES_SEARCHED = 200


class NoTableError(InputError):
    """A sheet of notes or contents, which is no fault in a workbook that has others."""


@dataclass(frozen=True)
class Table:
    """`columns` are those that do not hold time. `head` is the rows above the body, and `body` its dated rows.

    `rests` are what the labels of those rows say besides the period.
    """

    grid: Grid
    axis: Axis
    columns: list[int]
    stub: list[int]
    head: range
    body: dict[int, Period]
    rests: dict[int, str]


def tables_in(sheet: Sheet, options: ReadOptions, notes: NoteLog) -> Iterator[Table]:
    grid, best, axes = oriented(Grid.of(sheet), options, notes)
    count = 0
    for axis, span in _panels(grid, best, axes):
        timely = {line.column for other in axes if _repeats_time(other, axis) for line in other.lines}
        timely |= {line.column for line in axis.lines}
        columns = [column for column in span if column not in timely]
        stub = [column for column in span if column in timely]
        notes.absorb(axis.notes)
        report_spacing(axis.periods.values(), options, notes)
        periods = _with_carried(grid, axis, columns)
        report_undated(grid, periods, columns, stub, notes)
        for head, body in _blocks(grid, periods, columns, stub):
            limits.check(count := count + 1, limits.TABLES, "tables in a sheet")
            yield Table(grid, axis, columns, stub, head, body, axis.lines[0].rests)


def report_doubtful_years(tables: Sequence[Table], notes: NoteLog) -> None:
    """A named row of numbers near 2000 may be a series of the table above it, and not the years of a new table."""
    sentence = (
        "The numbers in {} were taken for the years of a further table. If they are values, make them the last row "
        "of their table."
    )
    for above, table in pairwise(tables):
        line = table.axis.lines[0]
        if table.axis is above.axis or not (table.grid.across and above.grid.across and line.bare) or line.named:
            continue
        years, before = (sorted({period.year for period in one.body.values()}) for one in (table, above))
        is_odd = set(years).isdisjoint(before) or years[-1] - years[0] >= len(years)
        if is_odd and years != before and line.heading not in ("", above.axis.lines[0].heading):
            place = table.grid.located(table.grid.column_name(line.column))
            notes.add("periods", sentence, [f"{place} ({quoted(line.heading)})"], "warning")


def oriented(grid: Grid, options: ReadOptions, notes: NoteLog) -> tuple[Grid, Axis, list[Axis]]:
    """The grid turned so that its periods run down, with its best axis and all the others."""
    found = []
    for name, turned in (("down", grid), ("across", grid.turned())):
        if grid.sheet.period_columns:
            axes = [] if turned.across else find_axes(turned, range(grid.sheet.period_columns), options)
        elif options.orientation in (None, name):
            width = len(turned.columns)
            searched = range(min(width, _LINES_SEARCHED))
            last = range(max(width - _LINES_SEARCHED, searched.stop), 0 if turned.across else width)
            axes = find_axes(turned, searched, options) + find_axes(turned, last, options)
        else:
            continue
        if axes:
            found.append((turned, max(axes, key=lambda axis: axis.score), axes))
    if not found:
        raise NoTableError(
            "No column or row of periods with numbers beside them was found. "
            "Label each row with its period, written like 2019Q1, 2019-03 or 2019."
        )
    found.sort(key=lambda entry: -entry[1].score)
    if len(found) > 1 and _is_one_year(found[0][1]) and found[1][1].credit >= 0.4:
        found.reverse()  # months head a table of years, and a title happens to name one of the years
    grid, best, axes = found[0]
    if problem := best.problem or _daily_dates(best, [axis for *_, others in found for axis in others]):
        raise problem
    if best.credit < 0.2 and is_metadata(best.lines[0].heading) and len(set(best.periods.values())) < len(best.periods):
        raise NoTableError(f"Its only dates are under {quoted(best.lines[0].heading)}, and do not date its numbers.")
    if best.credit < 0.2:
        sentence = "Nothing marks the periods clearly. They were taken from {}: check that this is right."
        notes.add("periods", sentence, [grid.located(grid.column_name(best.column))], "warning")
    if any(rival.credit >= 0.4 and _heads(rival, best) for _, rival, _ in found[1:]):
        way = "across" if grid.across else "down"
        notes.ask("orientation", f"Both a row and a column hold periods. They were taken to run {way}.")
    if len(grid.columns) > _LINES_SEARCHED and not grid.sheet.period_columns:
        _check_series(grid, best)
        axes = find_axes(grid, range(len(grid.columns)), options)
        best = max(axes, key=lambda axis: axis.score)
    return grid, best, axes


def _daily_dates(best: Axis, axes: list[Axis]) -> InputError | None:
    """Days that could be averaged are the better axis, if they are many more, or the other is only bare numbers."""
    for axis in axes:
        if axis.problem and axis.problem.topic == "frequency" and not is_metadata(axis.lines[0].heading):
            rows, other = len(axis.lines[0].stamps), best.lines[0]
            if rows > 2 * len(other.stamps) or (other.bare and not other.named):
                return axis.problem
    return None


def _check_series(grid: Grid, axis: Axis) -> None:
    """Refuses far too many series before each column is searched. Those that head further tables are no series."""
    limits.check(len(grid.columns), 3 * limits.SERIES, f"{'rows' if grid.across else 'columns'} of series")
    if len(grid.columns) > limits.SERIES:
        numeric = sum(any(is_number(column[row]) for row in axis.periods) for column in grid.columns)
        limits.check(numeric - limits.TABLES, limits.SERIES, "series")


def _is_one_year(axis: Axis) -> bool:
    return len(axis.lines) > 1 and len(axis.lines[0].stamps) == 1


def _heads(rival: Axis, best: Axis) -> bool:
    return rival.column < min(best.periods) and len(set(rival.lines[0].stamps.values())) > 1


def _repeats_time(other: Axis, axis: Axis) -> bool:
    """Whether a further column is time too, so neither a label nor a series."""
    line = other.lines[0]
    if line.bare:
        return only_names_time(line.heading) or (bool(other.periods) and other.agrees_with(axis))
    return (
        other.credit > 0.3
        and not line.rests
        and (other.agrees_with(axis) or not is_metadata(line.heading))
        and len(set(line.stamps.values())) > 1
    )


def _panels(grid: Grid, best: Axis, axes: list[Axis]) -> list[tuple[Axis, range]]:
    """Each axis that dates columns of its own, with those columns."""
    width = len(grid.columns)
    taken = {line.column for axis in axes if axis is best or _is_separate(grid, axis, best) for line in axis.lines}

    def holds_values(column: int, axis: Axis) -> bool:
        return column not in taken and any(is_number(grid.columns[column][row]) for row in axis.periods)

    leaders: list[Axis] = []
    for axis in (axis for axis in axes if axis.column in taken):
        if leaders and not any(holds_values(c, leaders[-1]) for c in range(leaders[-1].column, axis.column)):
            leaders[-1] = max(leaders[-1], axis, key=lambda axis: axis.score)
        elif not leaders or not axis.agrees_with(leaders[-1]) or grid.across:
            leaders.append(axis)
    if len(leaders) > 1 and not any(holds_values(c, leaders[-1]) for c in range(leaders[-1].column, width)):
        if any(holds_values(column, leaders[0]) for column in range(leaders[0].column)):  # periods follow their values
            cuts = [axis.column + 1 for axis in leaders[:-1]]
            return list(zip(leaders, map(range, [0, *cuts], [*cuts, width]), strict=True))
        leaders.pop()
    cuts = [
        next(c + 1 for c in reversed(range(right.column)) if c == left.column or holds_values(c, left))
        for left, right in pairwise(leaders)
    ]
    return list(zip(leaders, map(range, [0, *cuts], [*cuts, width]), strict=True))


def _is_separate(grid: Grid, axis: Axis, best: Axis) -> bool:
    """Whether a lesser axis is credible enough to date a table of its own."""
    line = axis.lines[0]
    if axis.problem or axis.credit < 0.4 or len(set(axis.periods.values())) < 2:
        return False
    if not line.bare:
        return grid.across or not is_metadata(line.heading)
    if only_names_time(line.heading) or line.heading in ("", best.lines[0].heading) or len(axis.lines) > 1:
        return True
    # Years with a title beside them head a further table; no series counts up like that for long.
    before = grid.columns[line.column - 1]
    apart = not any(is_number(before[row]) for row in axis.periods) and abs(line.column - best.column) > 2
    steps = [abs(later.ordinal - earlier.ordinal) for earlier, later in pairwise(axis.periods.values())]
    years = all(period.per_year == 1 for period in axis.periods.values())
    counts = len(steps) > 2 and set(steps) == {1}
    if grid.across:
        return years and (apart or counts)
    return years and counts and dates_a_table(line, best.lines[0])


def _with_carried(grid: Grid, axis: Axis, columns: list[int]) -> dict[int, Period]:
    """A period written once for several labelled rows dates them all. One such row alone is rather a total."""
    carried: dict[int, Period] = {}
    period = None
    for row in range(min(axis.periods), len(grid.rows)):
        if row in axis.periods or any(grid.columns[line.column][row] != "" for line in axis.lines):
            period = axis.periods.get(row)
        elif period:
            cells = [grid.rows[row][column] for column in columns]
            if any(map(is_number, cells)) and any(map(is_text, cells)):
                carried[row] = period
    if len(carried) < max(len(axis.periods) / 4, 2):
        return axis.periods
    return dict(sorted((axis.periods | carried).items()))


def _blocks(
    grid: Grid, periods: dict[int, Period], columns: list[int], stub: list[int]
) -> Iterator[tuple[range, dict[int, Period]]]:
    """The body is cut wherever names stand over the numbers of the row below."""
    rows = list(periods)
    head, start = range(rows[0]), 0
    for at, (above, below) in enumerate(pairwise(rows), 1):
        if below - above > 1 and _is_header(grid, range(above + 1, below), head, columns, stub):
            yield head, {dated: periods[dated] for dated in rows[start:at]}
            head, start = range(above + 1, below), at
    yield head, {dated: periods[dated] for dated in rows[start:]}


def _is_header(grid: Grid, gap: range, head: range, columns: list[int], stub: list[int]) -> bool:
    """A header may take several rows. Where it repeats the heading of the periods, it need not name every column."""
    numeric = [column for column in columns if is_number(grid.rows[gap.stop][column])] or columns
    lines = [[grid.rows[row][column] for column in numeric] for row in gap]
    for row, names in zip(gap, lines, strict=True):
        again = any(grid.rows[row] == grid.rows[earlier] for earlier in head[-5:])
        if names and all(map(is_text, names)) and (again or len(set(names)) == len(names)):
            return True
    if grid.across or any(is_number(cell) and not numbers_columns(line) for line in lines for cell in line):
        return False
    stacks = [tuple(filter(is_text, cells)) for cells in zip(*lines, strict=True)]
    headed = any(only_names_time(cell_text(grid.rows[row][column])) for row in gap for column in stub)
    return len(stacks) > 1 and len(set(stacks)) == len(stacks) and (all(stacks) or headed)


def numbers_columns(cells: Sequence[Cell]) -> bool:
    """Whether a row counts 1, 2, 3 under the names, as printed tables do. The periods' column may have had the 1."""
    numbers = [abs(scan(cell)[1]) for cell in cells if cell != ""]
    return len(numbers) > 1 and numbers[0] in (1, 2, 3) and all(b - a == 1 for a, b in pairwise(numbers))


def report_undated(grid: Grid, periods: dict[int, Period], columns: list[int], stub: list[int], notes: NoteLog) -> None:
    def described(row: int) -> str:
        label = " ".join(cell_text(grid.rows[row][column]) for column in stub).strip()
        return grid.located(grid.row_name(row)) + (f" ({quoted(label)})" if label else "")

    first = min(periods)
    while first and any(letter.isdigit() for at in stub for letter in cell_text(grid.rows[first - 1][at])):
        first -= 1  # a mistyped first period
    while not grid.across and _is_unlabelled_data(grid, first - 1, columns, stub):
        first -= 1
    undated = (row for row in range(first, len(grid.rows)) if row not in periods)
    lines = ((row, [grid.rows[row][column] for column in columns]) for row in undated)
    skipped = [row for row, cells in lines if any(map(is_number, cells)) and not (cells[2:] and numbers_columns(cells))]
    sentence = "Numbers with no year, quarter or month were skipped: {}."
    notes.add("skipped", sentence, map(described, skipped), "warning")


def _is_unlabelled_data(grid: Grid, row: int, columns: list[int], stub: list[int]) -> bool:
    """Whether a row between the names and the first period holds values. Stampled whole numbers are rather codes."""
    cells = [grid.rows[row][column] for column in columns] if row > 0 else []
    if not any(map(is_number, cells)) or any(map(is_text, cells)):
        return False
    named = any(is_text(grid.rows[above][column]) for above in range(max(row - 5, 0), row) for column in columns)
    return named and (not any(grid.rows[row][column] for column in stub) or not Column(cells).is_whole)
