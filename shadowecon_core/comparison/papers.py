"""A paper's printed matrix: read from pasted text, and refitted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import COEFFICIENT_FORMATS, COEFFICIENT_HEADINGS, in_words
from shadowecon_core.limits import MOST_CAUSES, MOST_INDICATORS
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.mimic.fit import MimicFit
from shadowecon_core.models.mimic.printed import fit_mimic_matrix, rounding_ranges
from shadowecon_core.text import counted, listing, quoted, shortened, with_formats

_FIGURE = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,2})?)[*†‡]*", re.IGNORECASE)
_DASH = re.compile(r"[-—]+")
_NUMBERING = re.compile(r"\s*(\(\d+\)|\d+[.)]?)[ \t]+(?=[^\W\d])")
_ERRORS = re.compile(r"(\s*[(\[][-<\d.,]+[)\]][\s;,]*)+")  # a line of p-values or standard errors
_SPREAD = re.compile(r"s\.? ?d\.?|st(an)?d?(ard)?\.? ?dev(iations?)?\.?", re.IGNORECASE)
_IGNORED = re.compile(r"means?|n|obs(ervations)?\.?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class PrintedMatrix:
    """`values` is NaN where nothing is printed. `half_units` is the most that rounding can have moved each entry."""

    values: pd.DataFrame
    half_units: pd.DataFrame
    std_devs: dict[str, float] | None = None

    @property
    def names(self) -> list[str]:
        return [*self.values.index]

    @property
    def in_words(self) -> str:
        kind = "correlations" if (np.diag(self.values) == 1).all() else "covariances"
        spread = ", with standard deviations" if self.std_devs else ""
        return f"{kind} of {counted(len(self.names), 'variable')}{spread}"

    def refit(self, n: int, causes: Sequence[str], indicators: Sequence[str], **options: Any) -> "Refit":
        """`options` are those of `fit_mimic_matrix`."""
        fit = fit_mimic_matrix(self.values, n, causes, indicators, std_devs=self.std_devs, **options)
        return Refit(self, fit, rounding_ranges(fit, self.values, self.half_units))


@dataclass(frozen=True, eq=False)
class Refit:
    """`rounding` has a range for each of the fit's parameters, and for "chisq"."""

    matrix: PrintedMatrix
    fit: MimicFit
    rounding: pd.DataFrame

    @property
    def finding(self) -> str:
        stats, (lower, upper) = self.fit.stats, self.rounding.loc["chisq"]
        found = f"Chi-square is {stats['chisq']:.2f} on {counted(int(stats['df'] or 0), 'degree')} of freedom"
        return found + (f"; the print's rounding allows {lower:.2f} to {upper:.2f}" if upper - lower > 0.005 else "")

    @property
    def basis(self) -> str:
        return (
            f"MIMIC on printed {self.matrix.in_words}, N = {self.fit.stats['ntotal']:,}. "
            f"Causes: {listing(self.fit.causes)}. Indicators: {listing(self.fit.indicators)}."
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        text = "With correlations alone, the estimates are those of standardised variables. The tests are unaffected."
        bare = self.matrix.std_devs is None and (np.diag(self.matrix.values) == 1).all()
        return (*self.fit.notes, *([Note("correlations_only", text, "info")] if bare else []))

    def table(self) -> pd.DataFrame:
        table = self.fit.params.drop(columns=["ci_lower", "ci_upper"]).join(self.rounding)
        headings = COEFFICIENT_HEADINGS | {"lower": "Rounding allows from", "upper": "Rounding allows to"}
        return with_formats(
            table.rename(index=in_words, columns=headings).rename_axis("Parameter"), COEFFICIENT_FORMATS
        )


class _Line(NamedTuple):
    name: str
    figures: list[Decimal]
    text: str


def read_matrix(text: str) -> PrintedMatrix:
    """Reads a covariance or correlation matrix as it is copied from a paper or a spreadsheet.

    Parameters
    ----------
    text
        A line for each variable: the whole matrix, or either triangle with its diagonal. Names stand before the
        figures, or in a line above them. A line named SD gives standard deviations. Stars are ignored, and a dash
        on the diagonal is 1.

    Returns
    -------
    PrintedMatrix

    Examples
    --------
    >>> read_matrix("Tax 1\\nCash .42** 1\\nGDP -.31 -.20 1").refit(80, ["Tax"], ["Cash", "GDP"]).fit.stats["df"]
    0
    """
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
    return PrintedMatrix(pd.DataFrame(values, names, names), pd.DataFrame(half_units, names, names), std_devs)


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
