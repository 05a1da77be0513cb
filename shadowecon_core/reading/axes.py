"""Finds the period axis: the column, or pair of columns, that gives the most periods in the most credible way."""

import statistics
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, pairwise

from shadowecon_core.messages import InputError
from shadowecon_core.reading.calendars import HIJRI_YEARS, Period, Stamps, hijri_shift, periods_of
from shadowecon_core.reading.grid import Grid
from shadowecon_core.reading.labels import Stamp
from shadowecon_core.reading.notes import NoteLog
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.timelines import (
    Timeline,
    days_beside,
    has_split_years,
    report_fiscal_year,
    report_marks,
    report_time_zone,
    timeline,
)
from shadowecon_core.reading.values import is_number
from shadowecon_core.reading.vocabulary import COMMON, HIJRI_MONTHS, is_metadata, only_names_time, words_of

_UNLIKELY = 0.02


@dataclass(frozen=True)
class Axis:
    """The period of each row that has one. An axis with a `problem` is recognisably time, but cannot be used."""

    lines: tuple[Timeline, ...]
    periods: dict[int, Period]
    credit: float
    notes: NoteLog = field(default_factory=NoteLog)
    problem: InputError | None = None

    @property
    def column(self) -> int:
        return self.lines[0].column

    @cached_property
    def score(self) -> float:
        return self.credit * len(set(self.periods.values()) or set(self.lines[0].stamps.values()))

    @cached_property
    def is_hijri(self) -> bool:
        years = {period.year for period in self.periods.values()}
        return any(year in HIJRI_YEARS for year in years) and years.isdisjoint(range(HIJRI_YEARS.stop, 1800))

    def gregorian(self, period: Period) -> Period:
        if self.is_hijri and period.year in HIJRI_YEARS:
            return Period(period.per_year, period.ordinal + hijri_shift(period.per_year))
        return period

    def agrees_with(self, other: "Axis") -> bool:
        """Whether each of its periods is the other's period of that row, or the year of it."""
        return all(
            row in other.periods
            and period.per_year <= other.periods[row].per_year
            and self.gregorian(period) == other.gregorian(other.periods[row]).coarsened(period.per_year)
            for row, period in self.periods.items()
        )


def find_axes(grid: Grid, columns: range, options: ReadOptions) -> list[Axis]:
    lines = [line for column in columns if (line := timeline(grid, column))]
    dated = [line for line in lines if line.has_years]
    partners: dict[int, list[Timeline]] = {line.column: [] for line in dated}
    only_years = [line for line in dated if _is_mostly_years(line) and _credit(grid, line) > _UNLIKELY]
    for part in (line for line in lines if not line.has_years and only_years):
        years = min(only_years, key=lambda line: abs(part.column - line.column - 0.1))
        if _completes(grid, part, years):
            partners[years.column].append(part)
    axes = [_axis(grid, line, partners[line.column], options) for line in dated]
    axes = [axis for axis in axes if axis.score > 0]
    if any(axis.credit > 0.7 and len(set(axis.periods.values())) > 1 for axis in axes):
        # Beside periods that are beyond doubt, numbers under a heading such as "firm" are codes, however many.
        best = max(axes, key=lambda axis: axis.score if axis.credit > 0.7 else 0).lines[0]
        kept = (grid.across or not _is_headed_otherwise(a.lines[0]) or dates_a_table(a.lines[0], best) for a in axes)
        return [*compress(axes, kept)]
    return axes


def dates_a_table(years: Timeline, other: Timeline) -> bool:
    """Whether numbers under any heading are the years of a further table: they count up, over rows of their own."""
    steps = [abs(later - earlier) for earlier, later in pairwise(_places(years))]
    own_rows = years.stamps.keys() != other.stamps.keys()
    return _is_mostly_years(years) and set(steps) == {1} and len(steps) >= (3 if own_rows else 8)


def _is_headed_otherwise(line: Timeline) -> bool:
    return line.bare and bool(line.heading) and not line.named


def _is_mostly_years(line: Timeline) -> bool:
    years = sum(stamp.kind in ("year", "split year") for stamp in line.stamps.values())
    return years > len(line.stamps) / 2 or has_split_years(line)


def _completes(grid: Grid, part: Timeline, years: Timeline) -> bool:
    """Whether a column gives the quarter or month of the years. M1 to M3, or sectors I to III, do not."""
    first, last = min(part.stamps), max(part.stamps)
    filled = sum(cell != "" for cell in grid.columns[part.column][first : last + 1])
    least = 0.4 if part.is_complete and not part.bare else 0.6  # subtotals may stand among the quarters
    if len(part.stamps) < least * filled or not any(stamp.position for stamp in part.stamps.values()):
        return False
    beside = grid.columns[years.column]
    if sum(row not in years.stamps and is_number(beside[row]) for row in part.stamps) > len(part.stamps) / 5:
        return False
    if len(part.stamps.keys() | years.stamps.keys()) <= len(set(years.stamps.values())):
        return part.named and bool(part.unit)
    dated = {(years.stamps[row].year, stamp) for row, stamp in part.stamps.items() if row in years.stamps}
    if not part.unit and part.stamps.keys() <= years.stamps.keys() and len(dated) == len(dict(dated)):
        return False  # one to each year, as a count of the years is
    if (part.unit and part.heading.isalpha()) or (part.named and not part.bare):
        return True
    if part.bare and not part.named and len(set(years.stamps.values())) > 1 and _counts_up(part):
        return False
    if part.bare:
        adjacent = abs(part.column - years.column) == 1 and (grid.across or not part.heading)
        return part.named or (adjacent and part.is_complete)
    cells = {str(grid.columns[part.column][row]) for row in part.stamps}
    if part.heading and not grid.across and not any(map(words_of, cells)):  # classes of size, such as 1-3 and 4-6
        return False
    numerals = any(stamp.kind == "roman" for stamp in part.stamps.values())
    return part.is_complete if numerals else len(cells) > 1 and not cells <= {"M0", "M1", "M2", "M3", "M4", "Total"}


def _counts_up(part: Timeline) -> bool:
    """Whether it numbers the columns from 1, where quarters and months would start again."""
    return [stamp.position for stamp in part.stamps.values()] == [*range(1, len(part.stamps) + 1)]


def _axis(grid: Grid, line: Timeline, parts: list[Timeline], options: ReadOptions) -> Axis:
    parts = sorted(parts, key=lambda part: -len(set(part.stamps.values())))
    lines, credit, notes = (line, *parts), _credit(grid, line), NoteLog()
    if not credit:
        return Axis(lines, {}, 0)
    stamps = _joined(grid, line, parts[0]) if parts else line.stamps
    last = lines[1] if parts else line
    if last.unit != 4 and (days := days_beside(grid, lines[:2], stamps)):
        lines, stamps = (*lines, days), days.stamps
    try:
        periods = periods_of(stamps, options, notes, unit=last.unit, hijri=_has_hijri_names(grid, last))
        if sum(stamp.kind == "other" for stamp in stamps.values()) > 0.9 * len(stamps) or not periods:
            raise InputError("Its periods are not years, quarters or months. Give values for one of these.")
    except InputError as problem:
        certain = any(stamp.split for stamp in stamps.values())
        return Axis(lines, {}, credit if certain else credit * _UNLIKELY, problem=problem.reworded(str(problem)))
    if any(period.per_year > 1 for period in periods.values()) and not any(s.split for s in stamps.values()):
        report_fiscal_year(grid, line, notes)
    for part in lines[:2]:
        report_marks(part, notes)
    report_time_zone(grid, line, notes)
    if parts and parts[0].is_complete:
        credit = max(credit, 0.5)
    lone = len(set(periods.values())) == 1 or (len(stamps) == 2 and not all(stamp.year for stamp in stamps.values()))
    if lone and not line.named:  # a lone date or year is rather a remark or a value
        credit = 0 if line.bare or any("date" in stamp.kind for stamp in stamps.values()) else credit / 10
    return Axis(lines, periods, credit, notes)


def _has_hijri_names(grid: Grid, line: Timeline) -> bool:
    label = str(grid.columns[line.column][min(line.stamps)])
    persian = line.language is COMMON and any("\u0600" <= letter <= "\u06ff" for letter in label)
    return persian or not HIJRI_MONTHS.keys().isdisjoint(words_of(label))


def _joined(grid: Grid, years: Timeline, part: Timeline) -> Stamps:
    stamps, split = {}, has_split_years(years)
    for row in sorted(years.stamps.keys() | part.stamps.keys()):
        year = years.stamps.get(row)
        if row in part.stamps:
            stamps[row] = part.stamps[row]._replace(year=year.year if year else None, split=split)
        elif year:
            unreadable = grid.columns[part.column][row] != "" and year.kind in ("year", "split year")
            stamps[row] = Stamp("other", year.year) if unreadable else year
    return stamps


def _credit(grid: Grid, line: Timeline) -> float:
    """Up to 1 for a column of labels. Bare numbers earn it by a heading, or by stepping as time does."""
    cells = grid.columns[line.column]
    numbers = sum(row not in line.stamps and is_number(cells[row]) for row in range(min(line.stamps), len(cells)))
    share = (len(line.stamps) / (len(line.stamps) + numbers)) ** 2  # other numbers below it make it look like data
    if is_metadata(line.heading) and not grid.across and not _steps_evenly(line):
        return share * _UNLIKELY
    if not line.bare:
        dates = any("date" in stamp.kind for stamp in line.stamps.values())
        filled = sum(cell != "" for cell in cells[min(line.stamps) : max(line.stamps) + 1])
        return share * min(1.5 * len(line.stamps) / filled, 1) * (0.5 if line.rests else 0.9 if dates else 1.0)
    if share < 0.25:
        return 0
    if line.named and _is_ordered(line, 0.0 if _is_mostly_years(line) else 0.8):
        return share * (0.8 if _steps_evenly(line) or only_names_time(line.heading) else 0.1)
    places = set(_places(line))
    before = grid.columns[line.column - 1] if line.column else ()
    if len(places) < 4 and before and all(is_number(before[row]) for row in line.stamps):
        return 0  # among other numbers, so few can be in step by chance
    shuffled = len(places) > max(places) - min(places) > 0
    if _steps_evenly(line) or shuffled:
        return share * 0.5
    return share * 0.1 if _is_mostly_years(line) and _is_ordered(line, 1.0) else 0


def _places(line: Timeline) -> list[int]:
    usual = statistics.mode(stamp.kind for stamp in line.stamps.values() if stamp.year is not None)
    stamps = [stamp for stamp in line.stamps.values() if stamp.year and stamp.kind == usual]
    per_year = max((stamp.position for stamp in stamps), default=0)
    return [(s.year or 0) * (12 if per_year > 4 or s.day else max(per_year, 1)) + s.position for s in stamps]


def _steps_evenly(line: Timeline) -> bool:
    """Whether most periods are one step from the one before: a year, a quarter or a month."""
    steps = [abs(later - earlier) for earlier, later in pairwise(_places(line)) if later != earlier]
    sizes = (1, 3, 12) if any(stamp.position for stamp in line.stamps.values()) else (1,)
    return any(steps.count(size) >= max(0.6 * len(steps), 1) for size in sizes)


def _is_ordered(line: Timeline, share: float) -> bool:
    rises = [later > earlier for earlier, later in pairwise(_places(line)) if later != earlier]
    return max(rises.count(True), rises.count(False)) >= share * len(rises)
