"""From a column's stamps to its periods. Each open matter is settled once, for the whole column."""

from calendar import month_name
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from math import gcd
from statistics import mode
from typing import NamedTuple

from shadowecon_core.messages import InputError
from shadowecon_core.periods import PER_YEAR
from shadowecon_core.reading.labels import Kind, Stamp
from shadowecon_core.reading.notes import NoteLog, option_name
from shadowecon_core.reading.options import ReadOptions

Stamps = dict[int, Stamp]
"""By row, in order."""

HIJRI_YEARS = range(1250, 1430)
DAYS = 12 * 31  # the "periods a year" of daily dates, so that each month has the same room
SPLIT_YEAR_PARTS = (
    "Its quarters or months are those of split years, and could be dated in two ways. Label them by the calendar, as "
    "2019Q1, or name both the years and the months, as 2019/20 and April."
)
_YEAR_TURNS_LATE = (
    "The year changes in another month than January, as a fiscal year does. Each period was dated by the year beside "
    "it, so some may be a year off. Write such years as 2019/20."
)
_PER_YEAR: dict[Kind, int] = {"year": 1, "split year": 1, "quarter": 4, "season": 4, "month": 12, "date": 12}


class Period(NamedTuple):
    """In the file's own calendar. `ordinal` is the year times `per_year`, plus the periods since its start."""

    per_year: int
    ordinal: int

    @property
    def year(self) -> int:
        return self.ordinal // self.per_year

    def coarsened(self, per_year: int) -> "Period":
        return Period(per_year, self.ordinal * per_year // self.per_year)


def hijri_shift(per_year: int) -> int:
    """The periods to add to a Solar Hijri one for the Gregorian period that it overlaps most."""
    return 621 * per_year + per_year // 4


def spacing(months: Iterable[int]) -> int:
    """The periods a year of values dated by these months: 4 if all are whole quarters apart."""
    step = gcd(*(later - earlier for earlier, later in pairwise(sorted(set(months)))))
    return 12 if step == 0 or step % 3 else 4 if step % 12 else 1


def periods_of(
    stamps: Stamps, options: ReadOptions, notes: NoteLog, *, unit: int | None, hijri: bool
) -> dict[int, Period]:
    """`unit` is the periods a year that the column's heading names; `hijri`, whether its month names are Iranian."""
    stamps = with_split_years(stamps)
    if any(stamp.kind == "split year" for stamp in stamps.values()):
        notes.add("calendar", "A split year, such as 2018/19, is dated by the year in which it starts.")
    stamps = _with_centuries(stamps, 1400 if hijri else 2000, notes)
    stamps = with_units(_with_date_order(stamps, options, notes), options, notes, unit)
    if not _one_date_a_month(stamps.values()):
        if not (swapped := _with_day_and_month_swapped(stamps, notes)):
            return _days(stamps, options)
        stamps = swapped
    stamps = _with_years({row: stamp for row, stamp in stamps.items() if stamp.kind != "other"})
    stamps = _in_calendar_years(_without_subtotals(stamps), notes)
    shared = cache(period_in)
    periods = {row: shared(s.year, s) for row, s in _with_seasons(stamps, notes).items() if s.year}
    months = [period.ordinal for period in periods.values() if period.per_year == 12]
    per_year = PER_YEAR[options.frequency] if options.frequency else spacing(months)
    if months and per_year < 12:
        if any(stamp.kind == "month" for stamp in stamps.values()) and not options.frequency:
            noun = "quarter" if per_year == 4 else "year"
            notes.add("frequency", f"The months given are a {noun} apart, so each stands for its {noun}.")
        coarser = {period: period.coarsened(min(per_year, period.per_year)) for period in set(periods.values())}
        periods = {row: coarser[period] if period.per_year == 12 else period for row, period in periods.items()}
    return periods


def period_in(year: int, stamp: Stamp) -> Period:
    per_year = _PER_YEAR[stamp.kind]
    return Period(per_year, year * per_year + (stamp.position - 1 if per_year > 1 else 0))


def with_units(stamps: Stamps, options: ReadOptions, notes: NoteLog, unit: int | None) -> Stamps:
    """Settles whether numbers and Roman numerals count quarters or months."""
    open_ = {row: stamp for row, stamp in stamps.items() if stamp.kind in ("roman", "number")}
    if not open_:
        return stamps
    if any(stamp.split for stamp in open_.values()):
        raise InputError(SPLIT_YEAR_PARTS)
    years = sum(stamp.kind == "year" for stamp in stamps.values())
    if 2 * len(open_) < years and all(s.kind == "number" and s.year and not s.padded for s in open_.values()):
        return stamps | {row: Stamp("year", stamp.year) for row, stamp in open_.items()}  # footnote numbers
    positions = [stamp.position for stamp in open_.values()]
    unit = PER_YEAR[options.frequency] if options.frequency else unit
    quarters = max(positions) <= 4 and unit != 12
    if quarters and unit != 4:
        wraps = len(set(positions)) == 4 and len({(s.year or row, s.position) for row, s in open_.items()}) > 4
        padded = any(stamp.padded for stamp in open_.values())
        quarters = wraps or not padded
        if quarters and (padded or not wraps):
            notes.ask("frequency", "Periods numbered from 1 to 4 were read as quarters; they could be months.")
    return stamps | {row: stamp._replace(kind="quarter" if quarters else "month") for row, stamp in open_.items()}


def with_split_years(stamps: Stamps) -> Stamps:
    """2011-12 is a year, not a month, where its neighbours are 2010-11 and 2012-13."""
    numbered = {row: s for row, s in stamps.items() if s.kind == "number" and s.year}
    several = len(set(numbered.values())) > 1 or any(stamp.kind == "split year" for stamp in stamps.values())
    if several and all(s.year and s.position == (s.year + 1) % 100 for s in numbered.values()):
        return stamps | {row: Stamp("split year", stamp.year) for row, stamp in numbered.items()}
    return stamps


def first_month(part: Stamp) -> int:
    """Of a part of a split year. Q1 could be any three months, and the month numbered 1 any month."""
    if part.by_months:
        return 3 * part.position - 2
    if part.kind != "month":
        raise InputError(SPLIT_YEAR_PARTS)
    return part.position


def _in_calendar_years(stamps: Stamps, notes: NoteLog) -> Stamps:
    """Of a split year that starts in April, January to March belong to the second year."""
    parts = {row: stamp for row, stamp in stamps.items() if stamp.position and stamp.year}
    turns = [(a, b) for a, b in pairwise(parts.values()) if a.kind == b.kind and a.year and b.year == a.year + 1]
    if not any(stamp.split for stamp in parts.values()):
        if any(b.position == a.position + 1 and b.kind in ("month", "quarter") for a, b in turns) and _wraps(parts):
            notes.add("calendar", _YEAR_TURNS_LATE, level="warning")
        return stamps
    months = {row: first_month(stamp) for row, stamp in parts.items()}
    order = [*parts][:: 1 if _ascends([*months.values()]) else -1]
    start = months[next((b for a, b in pairwise(order) if parts[a].year != parts[b].year), order[0])]
    notes.add("calendar", split_years_note(start))
    return stamps | {row: s._replace(year=(s.year or 0) + (months[row] < start)) for row, s in parts.items()}


def split_years_note(start: int) -> str:
    return f"Split years were taken to start in {month_name[start]}, and each month was given its calendar year."


def _ascends(positions: list[int]) -> bool:
    return sum(b > a for a, b in pairwise(positions)) >= sum(b < a for a, b in pairwise(positions))


def _wraps(parts: Stamps) -> bool:
    """Whether January follows December, or the first quarter the fourth, under one year and more than once."""
    ends = ((a, b) for a, b in pairwise(parts.values()) if a.year == b.year and b.position == 1 and a.kind == b.kind)
    wraps = sum(a.position == _PER_YEAR.get(a.kind) for a, _ in ends)
    return wraps >= max(len({stamp.year for stamp in parts.values()}) - 1, 1)


def _without_subtotals(stamps: Stamps) -> Stamps:
    """Among quarters, "6M" and "9 months" are sums since January, not June and September."""
    months = {stamp.position for stamp in stamps.values() if stamp.kind == "month"}
    quarters = {(stamp.year, 3 * stamp.position) for stamp in stamps.values() if stamp.kind == "quarter"}
    if not months <= {3, 6, 9, 12}:
        return stamps
    return {row: s for row, s in stamps.items() if s.kind != "month" or (s.year, s.position) not in quarters}


def _with_day_and_month_swapped(stamps: Stamps, notes: NoteLog) -> Stamps | None:
    """A spreadsheet set to another country turns 1/4/2019, the first of April, into the fourth of January."""
    dates = {row: stamp for row, stamp in stamps.items() if stamp.kind == "date"}
    if len({date.year for date in dates.values()}) < 2 or any(d.position > 1 or d.day > 12 for d in dates.values()):
        return None
    sentence = (
        "Every date is in the first days of January, as when a spreadsheet has swapped day and month. They were "
        "swapped back, so that 4 January is 1 April."
    )
    notes.add("dates", sentence, level="warning")
    return stamps | {row: date._replace(position=date.day, day=1) for row, date in dates.items()}


def _days(stamps: Stamps, options: ReadOptions) -> dict[int, Period]:
    if not options.frequency:
        raise InputError(
            f"Its dates are daily or weekly. To average them, set {option_name('frequency')} to monthly.",
            topic="frequency",
        )
    dates = {row: stamp for row, stamp in stamps.items() if stamp.kind == "date"}
    return {row: Period(DAYS, (s.year or 0) * DAYS + 31 * (s.position - 1) + s.day - 1) for row, s in dates.items()}


def _with_centuries(stamps: Stamps, century: int, notes: NoteLog) -> Stamps:
    """Two-digit years are placed so that they span as short a time as they can."""
    short = sorted({stamp.year for stamp in stamps.values() if stamp.year is not None and stamp.year < 100})
    if not short:
        return stamps
    last, _ = max(pairwise([*short, short[0] + 100]), key=lambda pair: pair[1] - pair[0])
    end = century + last - (100 if last > (45 if century == 2000 else 20) else 0)
    full = {year: end - (last - year) % 100 for year in short}
    years = f"{min(full.values())} to {end}" if len(full) > 1 else str(end)
    notes.add("calendar", "Two-digit years were read as {}.", [years])
    return {row: s._replace(year=full[s.year]) if s.year in full else s for row, s in stamps.items()}


def _one_date_a_month(stamps: Iterable[Stamp]) -> bool:
    """Allows for the odd exception, which is then refused by name as a period given twice."""
    dates = {stamp for stamp in stamps if stamp.kind == "date"}
    return len({(stamp.year, stamp.position) for stamp in dates}) >= 0.75 * len(dates)


def _with_date_order(stamps: Stamps, options: ReadOptions, notes: NoteLog) -> Stamps:
    open_ = {row: stamp for row, stamp in stamps.items() if stamp.kind == "open date"}
    if not open_:
        return stamps
    readings = {
        "day-first": {row: Stamp("date", s.year, s.position, s.day) for row, s in open_.items()},
        "month-first": {row: Stamp("date", s.year, s.day, s.position) for row, s in open_.items()},
    }
    possible = [
        order
        for order, dates in readings.items()
        if options.date_order in (None, order) and all(date.position <= 12 for date in dates.values())
    ]
    if not possible:
        tried = options.date_order or "day-first, nor all month-first"
        raise InputError(
            f"Its dates cannot all be {tried}. Write them one way, best as 2019-03-31.", topic="date_order"
        )
    months = {order: {(d.year or 0) * 12 + d.position - 1 for d in readings[order].values()} for order in possible}
    order = max(possible, key=lambda order: (len(months[order]), -spacing(months[order])))
    outcomes = {frozenset(Period(12, m).coarsened(spacing(found)) for m in found) for found in months.values()}
    if len(outcomes) > 1 and len({len(found) for found in months.values()}) == 1:
        notes.ask("date_order", f"The dates can be read either way round, and were read {order}.")
    elif len(outcomes) > 1:
        notes.add("dates", f"The dates were read {order}: the other way, several would fall in one month.")
    return stamps | readings[order]


def _with_years(stamps: Stamps) -> Stamps:
    """Gives "Q2" the year written once for its run of quarters: beside one of them, above them or below them."""
    if all(stamp.year for stamp in stamps.values()):
        return stamps
    runs = _runs(stamps)
    first = stamps[runs[0][0]]
    totals_follow = not any(stamps[row].year for row in runs[0]) and first.kind not in ("year", "split year")
    dated: Stamps = {}
    year, seen = None, set[Stamp]()
    for run in reversed(runs) if totals_follow else runs:
        given = [stamps[row].year for row in run if stamps[row].year]
        if totals_follow and given and stamps[run[0]].kind != "year":
            raise InputError("Its first periods have no year. Write the year beside them.")
        year = given[0] if given else year
        opening = stamps[run[0]]._replace(year=year, padded=False)
        begun = any(opening._replace(position=position) in seen for position in range(1, 13))
        # Quarters may start again for another group. But new ones, after the year has wrapped, belong to the next.
        if begun and not given and not seen.issuperset(stamps[row]._replace(year=year, padded=False) for row in run):
            raise InputError(f"Its periods start again after {year} with no new year. Write the year beside them.")
        for row in run:
            year = stamps[row].year or year
            dated[row] = stamps[row]._replace(year=year, padded=False)
            seen.add(dated[row])
    return dict(sorted(dated.items()))


def _runs(stamps: Stamps) -> list[list[int]]:
    """Rows that follow each other within one year."""
    seasons = [stamp for stamp in stamps.values() if stamp.kind == "season"]
    winter_leads = sum(1 if stamp.position == 4 else -1 for stamp in seasons if stamp.year) > 0
    places = {row: s.position % 4 if winter_leads and s.kind == "season" else s.position for row, s in stamps.items()}
    if split := [stamp for stamp in stamps.values() if stamp.split and stamp.position]:
        # A split year is written at its first month, and runs on past December.
        start = mode([stamp.position for stamp in split if stamp.year][::-1] or [split[0].position])
        places = {row: (stamp.position - start) % 12 for row, stamp in stamps.items()}
    steps = {
        row: places[row] - places[before]
        for before, row in pairwise(stamps)
        if stamps[before].kind == stamps[row].kind != "year"
    }
    direction = -1 if sum(step < 0 for step in steps.values()) > sum(step > 0 for step in steps.values()) else 1
    runs: list[list[int]] = []
    for row in stamps:
        if row in steps and steps[row] * direction >= 0:
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs


def _with_seasons(stamps: Stamps, notes: NoteLog) -> Stamps:
    """Spring opens the Solar Hijri year. In a Gregorian year it is the second quarter, and winter a first."""
    seasons = {row: s for row, s in stamps.items() if s.kind == "season" and s.year and s.year not in HIJRI_YEARS}
    if not seasons:
        return stamps
    notes.add("calendar", "Winter was read as a first quarter, and spring, summer and autumn as the next three.")
    neighbours = [sorted((a.position, b.position)) for a, b in pairwise(seasons.values()) if a.year == b.year]
    winter_ends_year = neighbours.count([3, 4]) > neighbours.count([1, 4])
    return stamps | {
        row: Stamp("quarter", (s.year or 0) + (s.position == 4 and winter_ends_year), s.position % 4 + 1)
        for row, s in seasons.items()
    }


_LONGEST_GAP = 25  # years


def report_spacing(periods: Iterable[Period], options: ReadOptions, notes: NoteLog) -> None:
    distinct = sorted(set(periods))
    years = sorted({period.year for period in distinct})
    jumps = (
        f"from {earlier} to {later}"
        for earlier, later in pairwise(years)
        if later - earlier > _LONGEST_GAP and (earlier in HIJRI_YEARS) == (later in HIJRI_YEARS)
    )
    notes.add("periods", "The periods jump {}. Check for a mistyped year.", jumps, "warning")
    for per_year, noun in ((4, "quarters"), (12, "months")):
        ordinals = [period.ordinal for period in distinct if period.per_year == per_year]
        steps = [later - earlier for earlier, later in pairwise(ordinals)]
        gaps = sum(1 < step <= per_year for step in steps)
        if (gaps > max(len(steps) / 2, 1) or (per_year, per_year) in pairwise(steps)) and not options.frequency:
            cause = "as half-years, a change of frequency or one mistyped date would cause"
            notes.ask("frequency", f"The periods were read as {noun} with gaps between many of them, {cause}.")
        elif per_year == 12 and gaps and {ordinal % 12 for ordinal in ordinals} == {0, 1, 2, 3}:
            sentence = (
                "Each year has only January to April. If a spreadsheet has turned quarters such as 2019-1 into dates, "
                "write them as 2019Q1."
            )
            notes.add("periods", sentence, level="warning")
