"""Columns of cells as numbers. The decimal mark is decided once for a column, and text is never lost silently."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from numbers import Real

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array
from shadowecon_core.reading.cells import NUMERIC, Mark, scan
from shadowecon_core.reading.grid import Cell
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.remarks import Remarks, cited, pointer
from shadowecon_core.timeseries import stored_values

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
    def is_whole(self) -> bool:
        values = self.readings[self.decimal or "point"]
        return not np.any(values % 1 > 0)

    @property
    def decimal(self) -> str | None:
        """The decimal mark under which more of the cells are numbers, if there is one."""
        point, comma = (int(np.isnan(values).sum()) for values in self.readings.values())
        return None if point == comma else "point" if point < comma else "comma"

    def where(self, mark: Mark) -> list[int]:
        return [at for at, found in enumerate(self.marks) if found == mark] if self.counts[mark] else []


class NumberReader:
    """Reads the columns of one table. What a column leaves open, the habits of the others may settle."""

    def __init__(self, columns: Sequence[Column], options: ReadOptions, remarks: Remarks, separator: str = "") -> None:
        self._options, self._remarks, self._separator = options, remarks, separator
        self._decimals = {column.decimal for column in columns} - {None}
        # A table with another sign for missing values keeps the dash for nil, as in a rate of change.
        dashed = [column.readings[column.decimal or "point"] for column in columns if column.counts["dash"]]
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
                self._remarks.ask("dash", sentence, [describe(dashes[0])])
        if bracketed := column.where("bracketed"):
            sign = self._options.brackets or ("positive" if (values < 0).any() else "negative")
            values[bracketed] *= -1 if sign == "negative" else 1
            if not self._options.brackets:
                sentence = f"Numbers in brackets can be negative or uncertain. They were read as {sign}, as in {{}}."
                self._remarks.ask("brackets", sentence, [describe(bracketed[0])])
        if (coded := np.isin(values, _CODES_FOR_MISSING)).any() and not (values[~coded] < -50).any():
            sentence = "A number that often stands for a missing value was kept: {}. If it does, empty those cells."
            at = int(coded.argmax())
            self._remarks.add("codes", sentence, [f"{cited(column.cells[at])} in {describe(at)}"], "warning")
        errors = (f"{cited(column.cells[at])} in {describe(at)}" for at in column.where("error"))
        self._remarks.add("errors", "Errors of spreadsheet formulas were read as missing: {}.", errors, "warning")
        for mark, sentence in _REMARKS.items():
            found = [column.cells[at] for at in column.where(mark)]
            self._remarks.add(mark, sentence, map(cited, dict.fromkeys(found) if mark == "missing" else found[:1]))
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
        example = f"{cited(column.cells[first])} as {column.readings[decimal][first]:.15g} in {describe(first)}"
        self._remarks.ask("decimal", "The mark could separate decimals or thousands. The reader took {}.", [example])
        return decimal

    def _check_text(self, column: Column, values: Array, describe: Callable[[int], str]) -> None:
        unread = [int(at) for at in np.flatnonzero(np.isnan(values)) if column.marks[at] in ("text", *NUMERIC)]
        if 0 < column.counts["percent"] < column.numbers / 2:  # 5% among fractions is a hundred times too large
            unread = sorted({*unread, *column.where("percent")})
        elif column.counts["percent"]:  # and 0.05 among percentages as much too small
            unread = sorted({*unread, *(at for at in column.where("number") if 0 < abs(values[at]) < 1)})
        if not unread:
            return
        if self._options.text_cells == "missing":
            values[unread] = math.nan
            examples = (f"{cited(column.cells[at])} in {describe(at)}" for at in unread)
            self._remarks.add("text", "Text was read as missing: {}.", examples, "warning")
            return
        first = unread[0]
        fault = "is not a number" if column.marks[first] == "text" else "is not written like the other numbers"
        others = f", nor are {len(unread) - 1:,} more of its cells" if len(unread) > 2 else ""
        raise InputError(
            f"In {describe(first)}, {cited(column.cells[first])} {fault}{others}. "
            f"Correct or empty the cell, or set {pointer('text_cells')} to missing."
        )


_REMARKS: dict[Mark, str] = {
    "missing": "Read as missing: {}.",
    "flagged": "Flags beside numbers were left out and the numbers kept, as in {}.",
    "percent": "Percent signs were left out, so that 5% is 5, as in {}.",
}


def read_numbers(cells: Sequence[object], name: str = "the column") -> list[float | None]:
    """A column of cells as numbers, None for missing. Text is refused, and so is whatever could be read two ways."""
    column = Column([_as_cell(cell) for cell in cells])
    remarks = Remarks()

    def describe(at: int) -> str:
        return f"{name}, entry {at + 1}"

    try:
        values = NumberReader([column], ReadOptions(dash="missing"), remarks, ",").read(column, describe)
    except InputError as refusal:
        raise InputError(f"{str(refusal).partition(', or set the option')[0]}.") from None
    # -999 and 1.044 cannot be written more plainly, so they are taken at their word.
    plain = {"codes"} if any("," in str(cell) for cell in column.cells) else {"codes", "decimal"}
    for note in remarks.notes():
        if note.level == "warning" and note.topic not in plain:
            raise InputError(f"{note.text.partition(' If that is wrong')[0]} Write it plainly, as -1234.5.")
    return list(stored_values(values))


def _as_cell(cell: object) -> Cell:
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return "" if math.isnan(cell) else float(cell)
    return "" if cell is None else str(cell).strip()
