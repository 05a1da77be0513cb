"""Cells as numbers. The decimal mark is decided once for a column, and text is never lost silently."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array
from shadowecon_core.reading.grid import Cell
from shadowecon_core.reading.languages import folded, languages_by_token, normalised
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.vocabulary import FILLER_WORDS, MONTHS
from shadowecon_core.timeseries import stored_values

Mark = Literal["number", "flagged", "annotated", "percent", "bracketed", "empty", "missing", "dash", "error", "text"]
NUMERIC: tuple[Mark, ...] = ("number", "flagged", "annotated", "percent", "bracketed")

_COMMON = re.compile(r"-?(?:[0-9]{1,20}|0\.[0-9]+|[0-9]{4,20}\.[0-9]+|[0-9]{1,3}\.(?:[0-9]{1,2}|[0-9]{4,}))")
_SIGNS = str.maketrans({**dict.fromkeys("−–—‒‐―", "-"), "٫": "d", "٬": "'", "’": "'", "،": ",", "٪": "%"})
# Letters that could be a unit (k, m, bn) or a mistyped digit (l, o) are not taken for flags.
_FLAG = (
    r"\*{1,3}/?|[†‡]|[per]|(?<= )(?:(?!bn)[a-finprsuz]{1,4}|\d[)/])"
    r"|\((?:[a-z]{1,2}|\d)\)|[a-z][)/]|\[[a-z]{1,2}\]"
)
_CURRENCY = r"[$€£]|zl|kn|kc|ft|eur|usd|chf|pln|hrk"
_WRITTEN = re.compile(
    rf"(?:[$€£] ?(?=\())?(?P<open>\()?(?P<sign>[-+]?) ?[$€£]? ?(?P<digits>[.,]?\d(?:[\d.,']|(?<=\d) (?=\d{{3}}))*)"
    rf"(?P<exponent>e[-+]?\d+)?(?P<minus>-)? ?(?P<percent>%)?(?:{_CURRENCY})?(?(open)\))(?: ?(?P<flag>{_FLAG}))?",
    re.ASCII,
)
_DIGITS = {
    decimal: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:{re.escape(group)}\d\d)+{re.escape(group)}\d{{3}})"
        rf"(?:{re.escape(decimal)}\d*)?"
    )
    for decimal, group in (".,", ",.")
}
_NO_VALUE: dict[Mark, re.Pattern[str]] = {
    "dash": re.compile("[$€£]? *-+ *[$€£]?"),
    "missing": re.compile(
        r"[.·•]+|:(?: ?\(?[a-z@]{1,5}\)?)?|x|/|#?n[./]? ?[acdv]\.?|nan|nat|null|none|missing|b\. ?d\."
        r"|\((?:na|nd|d|x|s)\)|\[[cuwxz]\]|<na>"
    ),
    "error": re.compile(r"#[¡¿]?[\w/]{3,12}[!?]|err:\d{3}"),
}
_ORNAMENTS: dict[str, Mark] = {"open": "bracketed", "percent": "percent", "flag": "flagged"}
# A word in brackets, a word such as "estimate", or a footnote's number straight after the decimals.
_ANNOTATED = re.compile(r"(.*\d%?) ?[(\[][^\W\d][^\d()]+[)\]]|(.*\d%?) ([a-z]{4,})\.?|(-?[\d ]+[.,]\d+)\d\)")
_LONGEST_NUMBER = 60


def scan(cell: Cell) -> tuple[Mark, float, float]:
    """What the cell is, and its value with a decimal point and with a decimal comma; NaN where it has none."""
    if isinstance(cell, float):
        return ("number", cell, cell) if math.isfinite(cell) else ("text", math.nan, math.nan)
    if not cell:
        return "empty", math.nan, math.nan
    if _COMMON.fullmatch(cell):
        value = float(cell)
        return "number", value, math.nan if "." in cell else value
    return _scan_written(cell) if len(cell) <= _LONGEST_NUMBER else ("text", math.nan, math.nan)


def is_number(cell: Cell) -> bool:
    return scan(cell)[0] in NUMERIC


def is_text(cell: Cell) -> bool:
    return scan(cell)[0] == "text"


def _scan_written(cell: str) -> tuple[Mark, float, float]:
    text = folded(cell).translate(_SIGNS)
    # Persian has a decimal mark of its own, for which a slash is often typed.
    persian = "٫" in cell or (not cell.isascii() and normalised(cell) != cell and re.fullmatch(r"-?\d+/\d+-?", text))
    match = _WRITTEN.fullmatch(re.sub(r"(?<=\d)[d/](?=\d)", ".", text) if persian else text)
    if match is None and (noted := _ANNOTATED.fullmatch(text)) and (not noted[3] or noted[3] in FILLER_WORDS):
        mark, point, comma = scan(noted[1] or noted[2] or noted[4])
        return ("annotated", point, comma) if mark in ("number", "percent") else ("text", math.nan, math.nan)
    if match is None or (match["minus"] and match["sign"]) or _is_day_and_month(match):
        return next((mark for mark, sign in _NO_VALUE.items() if sign.fullmatch(text)), "text"), math.nan, math.nan
    point, comma = (_value(match, decimal) for decimal in ("." * 2 if persian else ".,"))
    if math.isnan(point) and math.isnan(comma):
        return "text", point, comma
    return next((mark for group, mark in _ORNAMENTS.items() if match[group]), "number"), point, comma


def _is_day_and_month(match: re.Match[str]) -> bool:
    """A spreadsheet that takes 1.4 for a date saves it as "01. Apr", which is not 1 with three flags."""
    flag = match["flag"] or ""
    if len(flag) < 3 or not flag.isalpha() or not re.fullmatch(r"[0-3]?\d\.?", match["digits"]):
        return False
    languages = languages_by_token().get(flag, []) if match["digits"].endswith(".") else []
    return flag in MONTHS or any(language.words.get(flag, "-")[0] == "M" for language in languages)


def _value(match: re.Match[str], decimal: str) -> float:
    if not _DIGITS[decimal].fullmatch(match["digits"]):
        return math.nan
    digits = re.sub(rf"[^\d{decimal}]", "", match["digits"]).replace(",", ".")
    value = float((match["minus"] or match["sign"]) + digits + (match["exponent"] or ""))
    return value if math.isfinite(value) else math.nan


_CODES_FOR_MISSING = (-999, -999.9, -999.99, -9999, -99999)


class Column:
    """Cells, read under both decimal marks."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells = cells
        self.marks: list[Mark] = []
        point, comma = array("d"), array("d")
        known: dict[Cell, tuple[Mark, float, float]] = {}  # labels and markers repeat, and are slow to scan
        for cell in cells:
            scanned = known.get(cell) or scan(cell)
            if scanned[0] != "number":
                known[cell] = scanned
            self.marks.append(scanned[0])
            point.append(scanned[1])
            comma.append(scanned[2])
        self.readings = {"point": np.frombuffer(point), "comma": np.frombuffer(comma)}
        self.counts = Counter(self.marks)
        self.numbers = sum(self.counts[mark] for mark in NUMERIC)

    @property
    def is_numeric(self) -> bool:
        return self.numbers >= max(self.counts["text"], 1)

    @property
    def values(self) -> Array:
        """By the decimal mark that the column shows, or else a point."""
        return self.readings[self.decimal or "point"]

    @property
    def is_whole(self) -> bool:
        return not np.any(self.values % 1 > 0)

    @property
    def decimal(self) -> str | None:
        """The decimal mark under which more of the cells are numbers, if there is one."""
        point, comma = (int(np.isnan(values).sum()) for values in self.readings.values())
        return None if point == comma else "point" if point < comma else "comma"

    def where(self, mark: Mark) -> list[int]:
        return [at for at, found in enumerate(self.marks) if found == mark] if self.counts[mark] else []


class NumberReader:
    """Reads the columns of one table. What a column leaves open, the habits of the others may settle."""

    def __init__(self, columns: Sequence[Column], options: ReadOptions, notes: NoteLog, separator: str = "") -> None:
        self._options, self._notes, self._separator = options, notes, separator
        self._decimals = {column.decimal for column in columns} - {None}
        # A table with another sign for missing values keeps the dash for nil, as in a rate of change.
        dashed = [column.values for column in columns if column.counts["dash"]]
        nil = any(c.counts["missing"] for c in columns) and all((v < 0).any() and (v > 0).any() for v in dashed)
        self._dash = options.dash or ("zero" if nil else "missing")

    def read(self, column: Column, describe: Callable[[int], str]) -> Array:
        """The values, with NaN for missing. `describe` names the series and period of a cell."""
        values = column.readings[self._decimal(column, describe)].copy()
        self._check_text(column, values, describe)
        if dashes := column.where("dash"):
            values[dashes] = 0.0 if self._dash == "zero" else math.nan
            if not self._options.dash:
                sentence = f"A dash can mean zero or missing. It was read as {self._dash}, as in {{}}."
                self._notes.ask("dash", sentence, [describe(dashes[0])])
        if bracketed := column.where("bracketed"):
            sign = self._options.brackets or ("positive" if (values < 0).any() else "negative")
            values[bracketed] *= -1 if sign == "negative" else 1
            if not self._options.brackets:
                sentence = f"Numbers in brackets can be negative or uncertain. They were read as {sign}, as in {{}}."
                self._notes.ask("brackets", sentence, [describe(bracketed[0])])
        if (coded := np.isin(values, _CODES_FOR_MISSING)).any() and not (values[~coded] < -50).any():
            sentence = "A number that often stands for a missing value was kept: {}. If it does, empty those cells."
            at = int(coded.argmax())
            self._notes.add("codes", sentence, [f"{quoted(column.cells[at])} in {describe(at)}"], "warning")
        noted = (
            f"{quoted(column.cells[at])} as {values[at]:.15g} in {describe(at)}" for at in column.where("annotated")
        )
        self._notes.add(
            "annotated", "A word or a footnote after a number was left out. The reader took {}.", noted, "warning"
        )
        errors = (f"{quoted(column.cells[at])} in {describe(at)}" for at in column.where("error"))
        self._notes.add("errors", "Errors of spreadsheet formulas were read as missing: {}.", errors, "warning")
        for mark, sentence in _NOTES.items():
            found = [column.cells[at] for at in column.where(mark)]
            self._notes.add(mark, sentence, map(quoted, dict.fromkeys(found) if mark == "missing" else found[:1]))
        return values

    def _decimal(self, column: Column, describe: Callable[[int], str]) -> str:
        if decided := self._options.decimal or column.decimal:
            return decided
        point, comma = column.readings.values()
        differing = np.flatnonzero(np.abs(point - comma) > 0)
        if not len(differing):
            return "point"
        if len(self._decimals) == 1:
            return str(*self._decimals)
        first = int(differing[0])
        written = "comma" if "," in str(column.cells[first]) else "point"
        # Beside 987, 1.234 is likely the next thousand.
        groups = (np.abs(point[point == comma]) >= 100).any() or (written == "comma" and self._separator != ";")
        if written == "point" and self._separator == ",":  # all but surely a decimal point
            if not groups or (np.abs(point[differing]) >= 10).any():
                return "point"
            groups = False
        decimal = written if not groups else "point" if written == "comma" else "comma"
        example = f"{quoted(column.cells[first])} as {column.readings[decimal][first]:.15g} in {describe(first)}"
        self._notes.ask("decimal", "The mark could separate decimals or thousands. The reader took {}.", [example])
        return decimal

    def _check_text(self, column: Column, values: Array, describe: Callable[[int], str]) -> None:
        unread = [int(at) for at in np.flatnonzero(np.isnan(values)) if column.marks[at] in ("text", *NUMERIC)]
        if 0 < column.counts["percent"] < column.numbers / 2:  # 5% among fractions is a hundred times too large
            unread = sorted({*unread, *column.where("percent")})
        elif column.counts["percent"]:  # and 0.05 among percentages as much too small
            unread = sorted({*unread, *(at for at in column.where("number") if 0 < abs(values[at]) < 1)})
        if not unread:
            return
        if self._options.text_cells != "refuse":
            values[unread] = math.nan
            examples = (f"{quoted(column.cells[at])} in {describe(at)}" for at in unread)
            sentence = "Cells that are not numbers like the others were read as missing: {}. Correct them in the file."
            self._notes.add("text", sentence, examples, "warning")
            return
        first = unread[0]
        fault = "is not a number" if column.marks[first] == "text" else "is not written like the other numbers"
        others = f", nor are {len(unread) - 1:,} more of its cells" if len(unread) > 2 else ""
        raise InputError(
            f"In {describe(first)}, {quoted(column.cells[first])} {fault}{others}. Correct or empty the cell.",
            topic="text_cells",
        )


_NOTES: dict[Mark, str] = {
    "missing": "Read as missing: {}.",
    "flagged": "Flags beside numbers were left out and the numbers kept, as in {}.",
    "percent": "Percent signs were left out, so that 5% is 5, as in {}.",
}


def read_numbers(cells: Sequence[object], name: str = "the column") -> list[float | None]:
    """Read a column of cells as numbers, under one decimal mark.

    Parameters
    ----------
    cells
        Numbers or text. Words are refused, and so is whatever could be read two ways.
    name
        What a refusal calls the column.

    Returns
    -------
    list
        The numbers, with None for each missing value.

    Examples
    --------
    >>> read_numbers(["1,5", "..", "2"])
    [1.5, None, 2.0]
    """
    column = Column([_as_cell(cell) for cell in cells])
    notes = NoteLog(has_options=False)

    def describe(at: int) -> str:
        return f"{name}, entry {at + 1}"

    values = NumberReader([column], ReadOptions(dash="missing", text_cells="refuse"), notes, ",").read(column, describe)
    # -999 and 1.044 cannot be written more plainly, so they are taken at their word.
    plain = {"codes"} if any("," in str(cell) for cell in column.cells) else {"codes", "decimal"}
    for note in notes.collected():
        if note.level == "warning" and note.topic not in plain:
            raise InputError(f"{note.text} Write it plainly, as -1234.5.")
    return list(stored_values(values))


def _as_cell(cell: object) -> Cell:
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return "" if math.isnan(cell) else float(cell)
    return "" if cell is None else str(cell).strip()
