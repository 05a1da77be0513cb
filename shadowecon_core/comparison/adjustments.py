"""Files of the exhaustiveness adjustments T1 to T8."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from shadowecon_core.messages import InputError
from shadowecon_core.methods.accounts import TYPES, Adjustments
from shadowecon_core.reading import read_cells, read_numbers
from shadowecon_core.text import quoted, shortened

Grid = Sequence[Sequence[object]]

_TYPE = re.compile(r"\bT[ -]?([1-8])\b", re.IGNORECASE)
_GDP = re.compile(r"((official|nominal|published) )?(gdp|bdp|pkb|pib|bip|gross domestic product)\b", re.IGNORECASE)
_YEAR = re.compile(r"([12]\d{3})(\.0?)?\s*(\*|\(?[pe]\)?)?")


def read_adjustments(content: bytes, name: str, *, year: str | None = None) -> tuple[Adjustments, ...]:
    r"""Reads a table with T1 to T8 along one side and years along the other.

    Parameters
    ----------
    content, name
        The file's bytes and name. Figures are in percent of GDP, or in money with a line for GDP.
    year
        Of a table that has a single line of figures and no year.

    Returns
    -------
    tuple of Adjustments

    Examples
    --------
    >>> years = read_adjustments(b"Type,2019\nT4,3.1\nT5,2.0", "table.csv")
    """
    found = [
        adjustments
        for rows in read_cells(content, name).values()
        for grid in (_transposed(rows), _transposed(_transposed(rows)))
        for adjustments in _by_year(grid, name, year)
    ]
    if not found:
        raise InputError(
            f"“{name}” has no table of adjustments. It needs the labels T1 to T8 along one side and years along the "
            "other, with figures in percent of GDP, or in money with a line named GDP."
        )
    years = [adjustments.year for adjustments in found]
    if repeated := sorted({label for label in years if years.count(label) > 1}):
        raise InputError(f"“{name}” has more than one set of adjustments for {quoted(repeated)}. Keep one for each.")
    for adjustments in found:
        adjustments.percentages()
    return tuple(found)


def _by_year(rows: Grid, name: str, year: str | None) -> Iterator[Adjustments]:
    """For a table whose types run down. The rows are of one length."""
    columns = _transposed(rows)
    kinds = [len({*map(_type_of, column)} - {None}) for column in columns]
    if max(kinds, default=0) < 2:
        return
    at = kinds.index(max(kinds))
    labels = [_type_of(row[at]) or _gdp_in(row[: at + 2]) for row in rows]
    figures = [
        column
        for column in columns[at + 1 :]
        if any(label and _is_figure(cell) for label, cell in zip(labels, column, strict=True))
    ]
    if not figures:
        return
    places = _places(labels, _transposed(figures), name)
    years = [_year_of(column[: min(places.values())]) or (year if len(figures) == 1 else None) for column in figures]
    # Read together, so that one decimal mark holds for the whole table.
    numbers = iter(read_numbers([column[row] for column in figures for row in places.values()], name))
    for heading, column in zip(years, figures, strict=True):
        if heading is None:
            first = next(cell for cell in column if cell != "")
            raise InputError(
                f"In “{name}”, the figures that start with “{shortened(str(first))}” have no year. Head them with "
                "their year, or remove them."
            )
        values = {label: next(numbers) for label in places}
        if "GDP" in values and values["GDP"] is None:
            raise InputError(f"“{name}” has no GDP for {heading}. Give it, or remove that year.")
        yield Adjustments(heading, tuple(values.get(label) for label in TYPES), values.get("GDP"), name)


def _places(labels: Sequence[str | None], figures: Grid, name: str) -> dict[str, int]:
    """The row of each type and of GDP. Rows with nothing among the figures are titles or footnotes."""
    places: dict[str, int] = {}
    unnamed: list[object] = []
    for row, (label, cells) in enumerate(zip(labels, figures, strict=True)):
        if label and any(cell != "" for cell in cells):
            if label in places:
                raise InputError(f"“{name}” has more than one line for {label}. Keep one for each type and for GDP.")
            places[label] = row
        elif places or not _year_of(cells):
            unnamed += filter(_is_figure, cells)
    if "GDP" not in places and any(value and value > 100 for value in read_numbers(unnamed, name)):
        raise InputError(f"“{name}” seems to be in money, but has no line named GDP. Name it so, or give percentages.")
    return places


def _transposed(rows: Grid) -> Grid:
    return [*zip_longest(*rows, fillvalue="")]


def _gdp_in(cells: Sequence[object]) -> str | None:
    return "GDP" if any(_GDP.match(str(cell).strip()) for cell in cells) else None


def _type_of(cell: object) -> str | None:
    """A subtotal such as "T4-T6" names several types, and is none of them."""
    named = _TYPE.findall(str(cell))
    return f"T{named[0]}" if len(named) == 1 and not re.search(r"T[1-8]\s*[-–+]\s*[1-8]\b", str(cell)) else None


def _is_figure(cell: object) -> bool:
    return bool(re.match(r"\s*[-−+(]?[.,]?\d", str(cell))) and not re.search(r"[^\W\d]{3}", str(cell))


def _year_of(headings: Sequence[object]) -> str | None:
    years = [match[1] for cell in headings if (match := _YEAR.fullmatch(str(cell).strip()))]
    return years[-1] if years else None
