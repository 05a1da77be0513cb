"""Text as rows of cells. The separator is the one that leaves the most whole numbers and periods."""

import csv
import io
import re
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import islice

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Cell, Sheet
from shadowecon_core.reading.labels import language_of, parse_label
from shadowecon_core.reading.notes import option_name
from shadowecon_core.reading.values import is_number, is_text
from shadowecon_core.reading.vocabulary import only_names_time

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
Lines = Callable[[], Iterable[str]]

_GAP = re.compile(r"\s{2,}")
_LINES_SAMPLED = 150
_SAMPLED_PER_LINE = 1000


def delimited_sheet(content: bytes, encoding: str, given: str | None) -> Sheet:
    def lines() -> Iterable[str]:
        return io.TextIOWrapper(io.BytesIO(content), encoding, "replace", newline=None)

    return split_lines(lines, given)


def split_lines(lines: Lines, given: str | None, name: str = "") -> Sheet:
    sample = [line[:_SAMPLED_PER_LINE] for line in islice(lines(), _LINES_SAMPLED)]
    declared = re.match(r'"?sep=([,;\t|])', sample[0]) if sample else None
    separator = SEPARATORS[given] if given else declared[1] if declared else _likeliest_separator(sample)
    if separator == " " and _has_wide_gaps(sample):
        tabbed = split_lines(lambda: (_GAP.sub("\t", line.strip()) for line in lines()), "tab")
        return Sheet(name, _aligned(tabbed.rows), separator)
    try:
        rows = _kept(_records(lines(), separator, strict=True))
    except csv.Error:
        rows = _leniently(lines, separator)
    if declared:
        rows[0] = []
    return Sheet(name, _aligned(rows) if separator == " " else rows, separator)


def _leniently(lines: Lines, separator: str) -> list[list[Cell]]:
    """A stray quotation mark does no harm unless it swallows the lines after it."""
    advice = "a quotation mark that is never closed. Remove it, or save the file again from a spreadsheet."
    try:
        rows = _kept(_records(lines(), separator, strict=False))
    except csv.Error:
        raise InputError(f"It has an extremely long cell, or {advice}") from None
    for number, row in enumerate(rows, 1):
        if any("\n" in str(cell) and separator in str(cell) for cell in row):
            raise InputError(f"Row {number} has {advice}")
    return rows


def _records(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    def checked(line: str) -> str:
        if len(line) > limits.CELLS:
            limits.check_cells(line.count(separator))
        return line.strip() if separator == " " else line.rstrip("\0\x1a")

    return csv.reader(map(checked, lines), delimiter=separator, skipinitialspace=True, strict=strict)


def _kept(records: Iterable[list[str]]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    width = 0
    shared = lru_cache(maxsize=2**14)(str.strip)  # a long table repeats its labels; one copy of each is enough
    for record in records:
        width = max(width, len(record))
        if len(rows) == limits.ROWS or (len(rows) + 1) * width > limits.CELLS:
            limits.check_size(len(rows) + 1, width)
        rows.append([*map(shared, record)])
    return rows


def _likeliest_separator(sample: list[str]) -> str:
    language = language_of(cell.strip('" \n') for line in sample for cell in re.split("[,;\t|]", line)[:3])

    @cache
    def whole(cell: str) -> int:
        return len(cell) if not is_text(cell) or parse_label(cell, language) else 0

    def score(separator: str) -> float:
        total = 0
        with suppress(csv.Error):
            for line in sample:
                record = next(_records([line], separator, strict=False), [])
                total += sum(whole(cell.strip()) for cell in record) if len(record) > 1 else 0
        return total / 2 if separator == " " else total  # spaces also occur inside cells

    best = max(SEPARATORS.values(), key=score)
    return best if score(best) else max("\t;,", key="".join(sample).count)


def _is_data(row: Sequence[Cell]) -> bool:
    return len(row) > 1 and not any(map(is_text, row[1:]))


def _has_wide_gaps(sample: list[str]) -> bool:
    """Whether two spaces or more always part the cells, so that "Real GDP" and "1 234" are one cell each."""
    rows = [_GAP.split(line.strip()) for line in sample if line.strip()]
    data = [at for at, row in enumerate(rows) if _is_data(row)]
    lengths = {len(rows[at]) for at in data}
    if len(lengths) != 1 or len(data) < sum(_is_data(line.split()) for line in sample):
        return False
    return data[0] == 0 or lengths.pop() - len(rows[data[0] - 1]) in (0, 1)


def _aligned(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Spaces cannot show an empty cell, so every row of numbers must be as long as the others."""
    lengths = [len(row) for row in rows if len(row) > 1 and not is_text(row[-1])]
    if not lengths:
        return rows
    usual = statistics.mode(lengths)
    uneven = [at for at, row in enumerate(rows) if at and len(row) != usual and _is_data(row)]
    first = next((at for at, row in enumerate(rows) if _is_data(row)), 0)
    if first and _is_misfit(rows[first - 1], rows[first], usual):
        uneven.append(first - 1)
    if uneven:
        raise InputError(
            f"Its cells seem to be separated by spaces, but row {uneven[0] + 1} has {len(rows[uneven[0]])} where most "
            f"have {usual}. Save it with commas or tabs, or set {option_name('separator')}.",
            topic="separator",
        )
    return [["", *row] if len(row) == usual - 1 else row for row in rows]


def _is_misfit(header: list[Cell], below: list[Cell], usual: int) -> bool:
    """A header is longer where a name holds a space, and shorter, though it heads the periods, where a number does."""
    if len(header) == usual - 1 and only_names_time(str(header[0])):
        return len(str(below[1])) < 4 and is_number(below[1])
    return len(header) > usual
