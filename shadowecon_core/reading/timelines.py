"""Columns that speak of time: whole periods, or a part such as the quarter that needs a year from elsewhere."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from random import Random

from shadowecon_core.reading import vocabulary
from shadowecon_core.reading.calendars import Stamps, with_split_years
from shadowecon_core.reading.grid import Cell, Grid, cell_text
from shadowecon_core.reading.labels import (
    ERA_YEAR,
    Stamp,
    bare_number,
    decoded,
    language_of,
    may_be_coded,
    parse_label,
    split_label,
)
from shadowecon_core.reading.languages import Language, normalised
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.values import is_number, is_text, scan
from shadowecon_core.reading.vocabulary import COMMON

_SAMPLE = 24
_NEAR = 40  # columns
_LATE_IN_UTC = re.compile(r"-(2[89]|3[01])[T ](1\d|2[0-3]):[03]0(:00[.0]*)? ?(Z|UTC|\+00:?00)$")
_MARKED = re.compile(r"(.{1,40}?) ?([(\[][^\d()%]{1,25}[)\]]|(?<=\d )[A-Z]\.?[A-Z]\.?)\W*")
_THAI = re.compile("[\u0e01-\u0e2e]")
_BUDDHIST_YEAR = re.compile(r"(?<![\d.,])2[45]\d\d(?![\d,]|\.\d)")
_WHOLE = re.compile(r"\d{1,4}[.,]?(?:[^\d.,%-][^\d]*| \(?\d\))?")


@dataclass(frozen=True)
class Timeline:
    """`bare` says that it is all numbers, which could as well be data.

    `rests` are what long headings say besides the period, and `marked` the labels whose mark was left out.
    """

    column: int
    stamps: Stamps
    heading: str
    language: Language
    bare: bool
    rests: dict[int, str] = field(default_factory=dict)
    marked: tuple[str, ...] = ()

    @cached_property
    def has_years(self) -> bool:
        return any(stamp.year is not None for stamp in self.stamps.values())

    @cached_property
    def named(self) -> bool:
        """Whether its heading says that it holds time."""
        return (vocabulary.only_names_time if self.bare and not self.has_years else vocabulary.names_time)(self.heading)

    @cached_property
    def unit(self) -> int | None:
        """The periods a year that its heading names."""
        return vocabulary.periods_a_year(self.heading)

    @cached_property
    def is_complete(self) -> bool:
        """Whether it has all four quarters or all twelve months."""
        return {stamp.position for stamp in self.stamps.values()} - {0} in ({*range(1, 5)}, {*range(1, 13)})


def timeline(grid: Grid, column: int) -> Timeline | None:
    cells = _with_eras_repeated(_in_common_era(grid.columns[column]))
    filled = [cell for cell in cells if cell != ""]
    if not _is_promising(filled):
        return None
    distinct = dict.fromkeys(filled)
    language = language_of(_sample([cell for cell in distinct if scan(cell)[0] in ("text", "flagged")], 8 * _SAMPLE))
    numbers = {cell: number for cell in distinct if (number := bare_number(cell)) is not None}
    coded = decoded(set(numbers.values()))
    known = {cell: coded.get(numbers[cell]) if cell in numbers else None for cell in distinct}
    known |= {cell: _label(cell, language) for cell in distinct if not known[cell]}
    marked = _marked(known, language)
    stamps = {row: stamp for row, cell in enumerate(cells) if (stamp := known.get(cell) or marked.get(cell))}
    rests: dict[int, str] = {}
    texts = (str(cell) for cell in distinct if not known[cell] and cell not in marked and is_text(cell))
    splits = {text: split for text in texts if (split := split_label(text, language))}
    if _are_headings(splits, len(set(stamps.values())), len(distinct)):
        stamps = {row: splits[str(cell)][0] for row, cell in enumerate(cells) if cell in splits}
        rests = {row: splits[str(cells[row])][1] for row in stamps}
    stamps = _among_data(grid, column, _without_strays(_without_month_numbers(_with_octobers(stamps, cells))))
    if not stamps:
        return None
    above = [cell_text(cell) for cell in cells[: min(stamps)] if cell != "" and not is_number(cell)][-3:]
    heading = next((text for text in reversed(above) if vocabulary.names_time(text)), above[-1] if above else "")
    worded = sum(times for cell, times in Counter(cells[row] for row in stamps).items() if not is_number(cell))
    marks = tuple(str(cells[row]) for row in stamps if cells[row] in marked)
    return Timeline(column, stamps, heading, language, worded < len(stamps) / 2, rests, marks)


def days_beside(grid: Grid, lines: Sequence[Timeline], months: Stamps) -> Timeline | None:
    """A column next to `lines` that gives nearly all of these months a day. Its stamps are the whole dates."""
    rows = [row for row, stamp in months.items() if stamp.position]
    if not rows or any(months[row].kind not in ("month", "number") or months[row].split for row in rows):
        return None
    taken = {line.column for line in lines}
    for column in {min(taken) - 1, max(taken) + 1}.intersection(range(len(grid.columns))):
        cells = grid.columns[column]
        heading = next((cell_text(cell) for cell in reversed(cells[: rows[0]]) if cell != ""), "")
        days = {row: int(day) for row in rows if (day := scan(cells[row])[1]) in range(1, 32)}
        if len(days) > 0.9 * len(rows) and vocabulary.names_day(heading):
            dates = {row: months[row]._replace(kind="date", day=day) for row, day in days.items()}
            return Timeline(column, months | dates, heading, COMMON, bare=True)
    return None


def _in_common_era(cells: Sequence[Cell]) -> Sequence[Cell]:
    """In a column with Thai words, the year 2562 is 2019."""
    if not any(isinstance(cell, str) and _THAI.search(cell) for cell in cells[:_SAMPLE]):
        return cells
    return [_BUDDHIST_YEAR.sub(lambda year: str(int(year[0]) - 543), cell_text(cell)) for cell in cells]


def _with_eras_repeated(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Japanese tables name the era once: after 平成28年 comes 29."""
    if not any(isinstance(cell, str) and ERA_YEAR.match(cell) for cell in cells[:_SAMPLE]):
        return cells
    written: list[Cell] = []
    era, following = "", ""
    for cell in cells:
        text = normalised(cell_text(cell))
        text = f"{era}{following}年" if era and text.rstrip("年度") == following else text
        if text:
            found = ERA_YEAR.match(text)
            era, following = (found[1], str(int(found[2].replace("元", "1")) + 1)) if found else ("", "")
        written.append(text if text and era else cell)
    return written


def _marked(known: dict[Cell, Stamp | None], language: Language) -> dict[Cell, Stamp]:
    """Labels with a mark, as "2023-24 (RE)" has, among plain ones. A mark that repeats a period is rather a name."""
    taken = {stamp for stamp in known.values() if stamp}
    marked = {}
    for cell in known if taken else ():
        found = None if known[cell] else _MARKED.fullmatch(cell_text(cell))
        stamp = found and not _parts_of_time(found[2], language) and parse_label(found[1], language)
        if stamp and (stamp.year or stamp.position):
            marked[cell] = stamp
    uses = Counter([*taken, *marked.values()])
    return {cell: stamp for cell, stamp in marked.items() if uses[stamp] == 1 or not stamp.year}


def _parts_of_time(text: str, language: Language) -> bool:
    meanings = (language.words.get(word) or COMMON.words.get(word) for word in vocabulary.words_of(text))
    return any(meaning and meaning[0] for meaning in meanings)


def _without_month_numbers(stamps: Stamps) -> Stamps:
    """In "01-Jan", "02-Feb" and "03-Mar", the numbers are not years."""
    months = {stamp for stamp in stamps.values() if stamp.kind == "month"}
    if len(months) < 3 or any(stamp.year != stamp.position for stamp in months):
        return stamps
    return {row: stamp._replace(year=None) if stamp in months else stamp for row, stamp in stamps.items()}


def _with_octobers(stamps: Stamps, cells: Sequence[Cell]) -> Stamps:
    """Among 2019.9 and 2019.11, the number 2019.1 is October."""
    if not any(s.kind == "number" and s.position in (9, 11) and s.year and not s.padded for s in stamps.values()):
        return stamps
    runs = [(stamp, [*rows]) for stamp, rows in groupby(stamps, key=stamps.__getitem__)]
    octobers = {}
    for at, (stamp, rows) in enumerate(runs):
        if stamp.kind == "number" and stamp.position == 1:
            beside = {other.position for other, _ in runs[max(at - 1, 0) : at + 2] if other.year == stamp.year}
            for row in rows:
                text = cell_text(cells[row])
                if text.endswith(".10") or (text.endswith(".1") and beside & {9, 11} and 2 not in beside):
                    octobers[row] = stamp._replace(position=10)
    return stamps | octobers


def has_split_years(line: Timeline) -> bool:
    return any(stamp.kind == "split year" for stamp in with_split_years(line.stamps).values())


def report_fiscal_year(grid: Grid, line: Timeline, notes: NoteLog) -> None:
    """For a line whose years have quarters or months. A fiscal year may well be the calendar's."""
    if any(map(vocabulary.names_fiscal_year, (line.heading, _first_label(grid, line)))):
        sentence = (
            "The quarters or months of fiscal years were read as the calendar's. If the fiscal year does not start in "
            "January, label them by the calendar, as 2019Q1."
        )
        notes.add("calendar", sentence, level="warning")


def report_marks(line: Timeline, notes: NoteLog) -> None:
    """A few letters are a flag. A word may say that the value is of another kind, such as a forecast."""
    sentence = "What follows the period was left out, and the values were kept: {}."
    for label in line.marked:
        flag = re.search(r"\W[^\W\d]{1,3}\W*$", label)
        notes.add("periods", sentence, [quoted(label)], "info" if flag else "warning")


def report_time_zone(grid: Grid, line: Timeline, notes: NoteLog) -> None:
    if _LATE_IN_UTC.search(label := _first_label(grid, line)):
        sentence = (
            "Times such as {} were dated as written. If they are midnight in another time zone, each belongs to the "
            "next period: write the dates without a time."
        )
        notes.add("dates", sentence, [quoted(label)], "warning")


def _first_label(grid: Grid, line: Timeline) -> str:
    return cell_text(grid.columns[line.column][min(line.stamps)])


def _are_headings(splits: dict[str, tuple[Stamp, str]], plain_labels: int, cells: int) -> bool:
    """Whether periods inside longer texts are the axis. Among "item 1" to "item 5000", some only happen to be years."""
    repeat = len({rest for _, rest in splits.values()}) <= len(splits) / 2
    return repeat and len(splits) > plain_labels and cells - len(splits) <= max(len(splits) / 2, _SAMPLE)


def _label(cell: Cell, language: Language) -> Stamp | None:
    """Of numbers, only whole ones can be labels, as in "3." or "2019 p": 5.1e-06 is no date."""
    if isinstance(cell, str) and ("/" in cell or not is_number(cell)):
        return parse_label(cell, language)
    return parse_label(text, language) if _WHOLE.fullmatch(text := cell_text(cell)) else None


def _sample(cells: list[Cell], size: int) -> list[Cell]:
    """The same each time, but not by a fixed step, which could meet only one quarter or month."""
    return cells if len(cells) <= size else Random(0).sample(cells, size)


def _is_promising(filled: list[Cell]) -> bool:
    """A quick look at a few cells, which rules out nearly every column of values."""
    sample = _sample(filled, _SAMPLE)
    language = language_of(sample)
    hits = [cell for cell in sample if _may_be_time(cell, language)]
    numbers = sum(map(is_number, sample))
    chance = sum(map(is_number, hits)) < numbers / 3  # a few of any numbers fit some coding
    return sum(not (chance and is_number(cell)) for cell in hits) >= min(max(len(sample) / 8, 1), 3)


def _may_be_time(cell: Cell, language: Language) -> bool:
    number = bare_number(cell)
    coded = number is not None and may_be_coded(number)
    return coded or bool(_label(cell, language) or (is_text(cell) and split_label(str(cell), language)))


def _without_strays(stamps: Stamps) -> Stamps:
    """Beside whole periods, drops what only looks like a part of one: "Total", and numbers that do not count up."""
    dated = sum(stamp.year is not None for stamp in stamps.values())
    if not dated:
        numbers = {row: stamp for row, stamp in stamps.items() if stamp.kind == "number" or not stamp.position}
        return numbers if len(numbers) >= max(len(stamps) - 1, 1) else stamps  # without a heading such as X or Q1
    loose = [stamp.position for stamp in stamps.values() if stamp.kind == "number" and stamp.year is None]
    counting = dated > 1 and sum(b - a == 1 for a, b in pairwise(loose)) > max(0.6 * len(loose), 3)
    return {
        row: stamp
        for row, stamp in stamps.items()
        if stamp.year is not None or (stamp.position and (counting or stamp.kind != "number")) or stamp.kind == "other"
    }


def _among_data(grid: Grid, column: int, stamps: Stamps) -> Stamps:
    """Drops the dates in titles and footnotes: those that other text sets apart from every row with a number."""

    def others(row: int) -> list[Cell]:
        cells = grid.rows[row]
        after = cells[column + 1 :: len(cells) // _SAMPLE + 1] if len(cells) > column + _NEAR else ()
        near = (*cells[max(column - _NEAR, 0) : column], *cells[column + 1 : column + _NEAR], *after)
        return [cell for cell in near if cell != ""]

    def is_like(row: int, model: int) -> bool:
        """Whether a row has text only where a row with numbers has, as one whose values are not yet known does."""
        pairs = zip(grid.rows[row][:_NEAR], grid.rows[model], strict=False)
        return not is_text(grid.rows[row][column]) and all(is_text(other) for cell, other in pairs if is_text(cell))

    def reach(rows: list[int], step: int) -> int | None:
        edge = next((at for at, row in enumerate(rows) if any(map(is_number, others(row)))), None)
        if edge is None:
            return None
        for inner, outer in pairwise(rows[edge::-1]):
            rest = [row for row in range(outer + step, inner, step) if any(grid.rows[row])]
            between = bool(rest) and not (others(outer) and all(is_like(row, rows[edge]) for row in rest))
            heads = stamps[outer].kind == "year" and stamps[inner].year is None
            names = stamps[outer].year is None  # as in a column headed Year, X or M1
            if (between and not heads) or (step > 0 and names and any(map(is_text, others(outer)))):
                return inner
        return rows[0]

    first, last = reach([*stamps], 1), reach([*reversed(stamps)], -1)
    if first is None or last is None:
        return {}
    return {row: stamp for row, stamp in stamps.items() if first <= row <= last}
