"""A covariance or correlation matrix, from text that is copied from a paper or a spreadsheet."""

import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core.limits import MOST_CAUSES, MOST_INDICATORS
from shadowecon_core.messages import InputError
from shadowecon_core.text import counted, quoted, shortened

_FIGURE = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,2})?)[*†‡]*", re.IGNORECASE)
_DASH = re.compile(r"[-—]+")
_NUMBERING = re.compile(r"\s*(\(\d+\)|\d+[.)]?)[ \t]+(?=[^\W\d])")
_ERRORS = re.compile(r"(\s*[(\[][-<\d.,]+[)\]][\s;,]*)+")  # a line of p-values or standard errors
_SPREAD = re.compile(r"s\.? ?d\.?|st(an)?d?(ard)?\.? ?dev(iations?)?\.?", re.IGNORECASE)
_COUNT = re.compile(r"(n|obs(ervations)?\.?)( ?[=:])?", re.IGNORECASE)
_IGNORED = re.compile(rf"means?|{_COUNT.pattern}", re.IGNORECASE)


class _Line(NamedTuple):
    name: str
    figures: list[Decimal]
    text: str


def matrix_in(text: str) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, float] | None, int | None]:
    """The figures, half a unit of each one's last digit, and any standard deviations and number of observations."""
    text = text.translate(str.maketrans("−–‐\u00a0", "--- ", '"\ufeff'))
    texts = [line for line in text.splitlines() if re.search(r"\w", line) and not _ERRORS.fullmatch(line)]
    spaced = any(re.search(r"[\d*][ \t;|]+[-+.,]*\d|[\t;|]", line) for line in texts[1:])
    lines = [_line(line, r"[\t;|]|,?[ ]+|,$" if spaced else r" *, *") for line in texts]
    heading = lines.pop(0) if len(lines) > 1 and _is_heading(lines[0]) else None
    spreads = [line for line in lines if _SPREAD.fullmatch(line.name)]
    rows = [line for line in lines if line not in spreads and not _IGNORED.fullmatch(line.name)]
    if not 3 <= len(rows) <= MOST_CAUSES + MOST_INDICATORS:
        raise InputError(f"A matrix needs 3 to {MOST_CAUSES + MOST_INDICATORS} lines of figures, not {len(rows)}.")
    names = _names(rows, heading)
    values, half_units = (np.full((len(rows), len(rows)), np.nan) for _ in range(2))
    for row, (line, first) in enumerate(zip(rows, _first_columns(rows), strict=True)):
        for column, figure in enumerate(line.figures, first):
            if figure.is_nan() and column != row:
                raise InputError(f"“{shortened(line.text)}” has a dash off the diagonal. Give that figure.")
            exponent = 0 if figure.is_nan() else int(figure.as_tuple().exponent)
            values[row, column], half_units[row, column] = 1 if figure.is_nan() else figure, 10.0**exponent / 2
    if (np.diag(values) == 1).all():  # a spreadsheet prints 0.50 as 0.5
        half_units[:] = np.nanmin(half_units)
    if len(spreads) > 1 or any(len(line.figures) != len(rows) for line in spreads):
        raise InputError(f"Give one line of standard deviations, with {len(rows)} figures.")
    std_devs = dict(zip(names, map(float, spreads[0].figures), strict=True)) if spreads else None
    return pd.DataFrame(values, names, names), pd.DataFrame(half_units, names, names), std_devs, _count(lines)


def _count(lines: list[_Line]) -> int | None:
    """Only if one whole number is given. In "1,200" the comma could be a decimal mark."""
    counts = {str(figure) for line in lines if _COUNT.fullmatch(line.name) for figure in line.figures}
    return int(count) if len(counts) == 1 and (count := counts.pop()).isdigit() else None


def _line(text: str, separator: str) -> _Line:
    """The figures are the cells from the right, as far as they are numbers. A dash is NaN."""
    numbered = _NUMBERING.match(text)
    cells = [cell for cell in re.split(separator, text[numbered.end() if numbered else 0 :].strip()) if cell.strip("*")]
    figures: list[Decimal] = []
    while cells and (_DASH.fullmatch(cells[-1]) or _FIGURE.fullmatch(cells[-1])):
        found = _FIGURE.fullmatch(cells.pop())
        figures.insert(0, Decimal(found[1].replace(",", ".") if found else "NaN"))
    return _Line(" ".join(cells), figures, text.strip())


def _is_heading(line: _Line) -> bool:
    return not line.figures or (len(line.figures) > 2 and line.figures == [*range(1, len(line.figures) + 1)])


def _names(rows: list[_Line], heading: _Line | None) -> list[str]:
    names = [row.name for row in rows]
    if not any(names):
        above = heading.text if heading and not heading.figures else ""
        names = re.split(r" *[\t;|,] *" if re.search(r"[\t;|,]", above) else " +", above)
        if len(names) != len(rows):
            raise InputError(
                f"The matrix has {len(rows)} lines and no name for each. Put it before the line's figures."
            )
    for row in (row for row, name in zip(rows, names, strict=True) if not name):
        raise InputError(f"The line “{shortened(row.text)}” has no name. Put it before the figures.")
    if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(f"{quoted(twice)} names two lines. If the matrix is printed in parts, join each line's parts.")
    return names


def _first_columns(rows: list[_Line]) -> list[int]:
    """Where each line's figures start. The shape is that which the most lines fit."""
    size, counts = len(rows), np.array([len(row.figures) for row in rows])
    shapes = {"lower": np.arange(1, size + 1), "whole": np.full(size, size), "upper": np.arange(size, 0, -1)}
    shape = max(shapes, key=lambda name: (shapes[name] == counts).sum())
    for row, needed in zip(rows, shapes[shape], strict=True):
        if len(row.figures) != needed:
            raise InputError(
                f"The line “{shortened(row.text)}” ends in {counted(len(row.figures), 'figure')}, and needs {needed}. "
                "Give the whole matrix or one triangle with its diagonal, and no titles or other columns."
            )
    return [*range(size)] if shape == "upper" else [0] * size
