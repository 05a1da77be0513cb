"""A table's values, as one piece for each of its series, with notes on what was passed over."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import PER_YEAR, Frequency, period_label
from shadowecon_core.reading import limits
from shadowecon_core.reading.calendars import DAYS, HIJRI_YEARS, Period, hijri_shift, spacing
from shadowecon_core.reading.cycles import with_cycle_of_rows
from shadowecon_core.reading.grid import cell_text
from shadowecon_core.reading.headers import Header, Source, header_of, series_sources
from shadowecon_core.reading.labels import parse_label
from shadowecon_core.reading.naming import Piece, joined, with_differences_first
from shadowecon_core.reading.notes import NoteLog, option_name, quoted
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.roles import SECTION, Roles, roles_in
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.values import Column, NumberReader, is_number

_FREQUENCIES: dict[int, Frequency] = {per_year: frequency for frequency, per_year in PER_YEAR.items()}
_HIJRI = (
    "Solar Hijri periods were given the Gregorian ones that they overlap most: 1398 is 2019, its spring 2019Q2 and "
    "its Farvardin 2019-04."
)


def pieces_of(table: Table, stem: str, options: ReadOptions, notes: NoteLog) -> Iterator[Piece]:
    """`stem` names the series of a table that gives them no name."""
    roles = roles_in(table)
    if (divided := with_cycle_of_rows(table, roles, options, notes)) is not table:
        table, roles = divided, roles_in(divided)
    report_unused(table, roles, notes)
    if not roles.values:
        return
    header = header_of(table, list(roles.values))
    _check_lengths(table, header)
    report_rows(table, roles, header, notes)
    report_shifts(table, roles, notes)
    if table.axis.is_hijri:
        notes.add("calendar", _HIJRI)
    series = series_sources(table, roles, header, stem, options, notes)
    given = (np.fmax(*roles.values[sources[0].column].readings.values()) for sources in series)
    limits.check(sum(len(np.unique(roles.groups[~np.isnan(values)])) for values in given), limits.SERIES, "series")
    extraction = _Extraction(table, roles, header, options, notes)
    yield from with_differences_first([piece for sources in series for piece in extraction.pieces(sources)])


class _Extraction:
    def __init__(self, table: Table, roles: Roles, header: Header, options: ReadOptions, notes: NoteLog) -> None:
        self._table, self._roles, self._header, self._options, self._notes = table, roles, header, options, notes
        self._numbers = NumberReader(list(roles.values.values()), options, notes, table.grid.sheet.separator)
        self._rows = list(table.body)
        self._periods = np.array(list(table.body.values()), dtype=np.int64)
        limits.check((roles.groups.max() + 1) * len(roles.values), 12 * limits.SERIES, "columns of series")
        order = np.argsort(roles.groups, kind="stable")
        self._groups = np.split(order, np.flatnonzero(np.diff(roles.groups[order])) + 1)

    def pieces(self, sources: list[Source]) -> Iterator[Piece]:
        grid, first = self._table.grid, sources[0]
        values = [self._numbers.read(self._roles.values[s.column], partial(self._describe, s)) for s in sources]
        section, titles = self._header.sections.get(first.column, ""), self._header.titles
        for members in self._groups:
            found = np.concatenate([column[members] for column in values])
            periods = np.concatenate([self._periods_of(source, members) for source in sources])
            for per_year in np.unique(periods[:, 0]).tolist():
                chosen = np.flatnonzero((periods[:, 0] == per_year) & ~np.isnan(found))
                if len(chosen := self._once_each(chosen, periods[:, 1], sources, members)):
                    name, place = self._name(first, members[0]), grid.column_name(first.column)
                    dated = self._dated(per_year, periods[chosen, 1], found[chosen], name)
                    yield Piece(name, *dated, grid.sheet, self._table, titles, section, place)

    def _name(self, source: Source, at: int) -> str:
        labels = [cell_text(cells[at]) for cells in self._roles.labels.values()]
        if self._table.grid.across:
            return joined([*source.parts, *labels, *self._header.facets])
        return joined([*self._header.facets, *labels], last=source.parts)

    def _periods_of(self, source: Source, members: np.ndarray) -> np.ndarray:
        periods = self._periods[members]
        if source.within is None:
            return periods
        per_year, offset = source.within
        return periods * per_year + [0, offset]

    def _label(self, source: Source, at: int) -> str:
        period = Period(*self._periods_of(source, np.array([at]))[0].tolist())
        if period.per_year == DAYS:
            return f"{period_label('monthly', period.ordinal // 31)}-{period.ordinal % 31 + 1:02}"
        period = self._table.axis.gregorian(period)
        return period_label(_FREQUENCIES[period.per_year], period.ordinal)

    def _describe(self, source: Source, at: int) -> str:
        grid = self._table.grid
        cell = grid.located(grid.cell_name(self._rows[at], source.column))
        return f"{quoted(self._name(source, at))} for {self._label(source, at)} ({cell})"

    def _once_each(
        self, chosen: np.ndarray, ordinals: np.ndarray, sources: list[Source], members: np.ndarray
    ) -> np.ndarray:
        """The chosen values in order of time, with a period that is given twice refused or settled."""
        chosen = chosen[np.argsort(ordinals[chosen], kind="stable")]
        again = np.diff(ordinals[chosen]) == 0
        if not again.any():
            return chosen
        grid = self._table.grid
        pair = [(sources[at // len(members)], members[at % len(members)]) for at in chosen[again.argmax() :][:2]]
        cells = " and ".join(grid.cell_name(self._rows[at], source.column) for source, at in pair)
        twice = f"{self._label(*pair[0])} is given twice for {quoted(self._name(*pair[0]))} ({grid.located(cells)})"
        if self._options.repeated in (None, "refuse"):
            advice = f"Delete one or correct its period, or set {option_name('repeated')}."
            raise InputError(f"{twice}. {advice}", topic="repeated")
        self._notes.add("twice", f"{{}}. The {self._options.repeated} value was kept.", [twice], "warning")
        return chosen[~np.insert(again, 0 if self._options.repeated == "first" else len(again), False)]

    def _dated(
        self, per_year: int, ordinals: np.ndarray, values: np.ndarray, name: str
    ) -> tuple[Frequency, np.ndarray, np.ndarray]:
        """The series' own frequency, which among monthly ones may be lower, its Gregorian periods, and its values."""
        if per_year == DAYS:
            per_year = PER_YEAR[self._options.frequency or "monthly"]
            ordinals, values = self._averaged(ordinals, values, per_year, name)
        if per_year == 12 and len(ordinals) > 3 and not self._options.frequency and np.diff(ordinals).min() > 2:
            per_year = spacing(ordinals.tolist())
            ordinals = ordinals * per_year // 12
            sentence = f"Read as {_FREQUENCIES[per_year]}, by the spacing of the values: {{}}."
            self._notes.add("frequency", sentence, [quoted(name)] if per_year < 12 else [])
        if self._table.axis.is_hijri:
            ordinals = np.sort(ordinals + hijri_shift(per_year) * (ordinals < HIJRI_YEARS.stop * per_year))
        return _FREQUENCIES[per_year], ordinals, values

    def _averaged(
        self, days: np.ndarray, values: np.ndarray, per_year: int, name: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean of each period's days or weeks. One with far fewer of them than usual is named."""
        ordinals, places, counts = np.unique(days * per_year // DAYS, return_inverse=True, return_counts=True)
        frequency = _FREQUENCIES[per_year]
        self._notes.add("frequency", f"Daily or weekly values were averaged into {frequency} ones.")
        few = ordinals[counts < 0.7 * np.median(counts)].tolist()
        thin = (f"{quoted(name)} for {period_label(frequency, ordinal)}" for ordinal in few)
        self._notes.add("averages", "These averages cover only a part of their period: {}.", thin, "warning")
        return ordinals, np.bincount(places, weights=values) / counts


def _check_lengths(table: Table, header: Header) -> None:
    """In a text file, a row longer than its header has a separator too many, and its values have slipped."""
    sheet = table.grid.sheet
    heads, rows = (table.stub, list(header.parts)) if table.grid.across else (header.rows, list(table.body))
    width = max((len(sheet.rows[row]) for row in heads), default=0)
    for row in rows if sheet.separator and width > 1 else ():
        if any(map(is_number, sheet.rows[row][width:])):
            raise InputError(
                f"Row {sheet.origin[0] + row + 1}, which starts {quoted(sheet.rows[row][0])}, has "
                f"{len(sheet.rows[row])} cells where the header has {width}. Give every column a name, and put quotes "
                "round numbers that hold the separator."
            )


_QUANTITY = re.compile(r"[-−<>~]? ?\d[\d., \xa0]*[^\d.,]{1,8}")


def report_unused(table: Table, roles: Roles, notes: NoteLog) -> None:
    for at, column in roles.unused.items():
        heading = _heading(table, at)
        place = [heading or table.grid.located(table.grid.column_name(at))]
        if column.counts["text"] and (column.numbers or _holds_quantities(column)):
            notes.add("skipped", "Skipped as more text than numbers: {}.", place, "warning")
        elif column.counts["text"] or column.numbers:
            notes.add("skipped", "Skipped as text, flags or codes: {}.", place)
        elif column.counts["error"]:
            notes.add("errors", "Skipped as holding only errors of spreadsheet formulas: {}.", place, "warning")
        elif heading and not (table.grid.across and at < table.axis.column):
            notes.add("skipped", "Skipped as having no values: {}.", place)


def report_shifts(table: Table, roles: Roles, notes: NoteLog) -> None:
    """A new unit or base, or another country whose years follow on, would otherwise pass for the same series."""
    grid, rows = table.grid, list(table.body)
    shifts = (
        f"{'the title' if at == SECTION else _heading(table, at) or grid.column_name(at)} becomes {quoted(label)} at "
        f"{grid.located(grid.row_name(rows[place]))}"
        for at, (place, label) in roles.shifts.items()
        if at != SECTION or not parse_label(cell_text(label))  # a year above its quarters
    )
    sentence = "Values were kept as one series though a label changes: {}. Check that they belong together."
    notes.add("labels", sentence, shifts, "warning")


def report_rows(table: Table, roles: Roles, header: Header, notes: NoteLog) -> None:
    """The text above and below the table. Numbers below it have been reported as having no period."""
    grid = table.grid
    if not grid.across:
        below = range(max(table.axis.lines[0].stamps.keys() | table.body.keys()) + 1, len(grid.rows))
        rows = [row for row in table.head if row not in header.rows]
        rows += (row for row in below if not any(is_number(grid.rows[row][at]) for at in roles.values))
        firsts = (next((cell for cell in grid.rows[row] if cell != ""), "") for row in rows)
        notes.add("skipped", "Skipped as titles, units or notes: {}.", (quoted(c) for c in firsts if c != ""))


def _heading(table: Table, column: int) -> str:
    cells = table.grid.columns[column]
    return next((quoted(cells[row]) for row in reversed(table.head) if cells[row] != ""), "")


def _holds_quantities(column: Column) -> bool:
    """Numbers with a unit, such as "1.5 bn"."""
    texts = [cell_text(column.cells[at]) for at in column.where("text")[:50]]
    return sum(bool(_QUANTITY.fullmatch(text[:60])) for text in texts) > len(texts) / 2
