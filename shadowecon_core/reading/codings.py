"""Periods as bare numbers: 2019, 20191, 201903, 20190331, 2019.25, 2019.1, 2019.03, 03.2019, Excel's serials."""

import re
from collections.abc import Callable
from datetime import date, timedelta

from shadowecon_core.reading.grid import Cell
from shadowecon_core.reading.labels import YEARS, Stamp
from shadowecon_core.reading.vocabulary import normalised

_BARE_NUMBER = re.compile(r"[0-9]{4,8}(?:[.,][0-9]+)?|[01]?[0-9]\.[12][0-9]{3}")
_EXCEL_DAY_ZERO = date(1899, 12, 30)


def bare_number(cell: Cell) -> float | None:
    """The cell's number, if it may be a coded period."""
    if isinstance(cell, float):
        return cell
    return float(text.replace(",", ".")) if _BARE_NUMBER.fullmatch(text := normalised(cell)) else None


def _year(number: float) -> Stamp | None:
    return Stamp("year", int(number)) if number.is_integer() and int(number) in YEARS else None


def _digits(scale: int, places: int) -> Callable[[float], Stamp | None]:
    """The year and then the position in `places` digits, once the number is multiplied by `scale`."""

    def coding(number: float) -> Stamp | None:
        year, position = divmod(round(number * scale), 10**places)
        fits = abs(number * scale - round(number * scale)) < 1e-6 and 1 <= position <= (4 if places == 1 else 12)
        return Stamp("number", year, position, padded=places == 2) if fits and year in YEARS else None

    return coding


def _compact_date(number: float) -> Stamp | None:
    month, day = divmod(number, 100)
    stamp = _digits(1, 2)(month)
    return Stamp("date", stamp.year, stamp.position, int(day)) if stamp and 1 <= day <= 31 else None


def _fraction_of_year(number: float) -> Stamp | None:
    year, month = divmod(round(number * 12), 12)
    fits = year in YEARS and abs(number * 12 - round(number * 12)) < 0.05
    return Stamp("date", year, month + 1, 1) if fits else None


def _month_first(number: float) -> Stamp | None:
    month, year = divmod(round(number * 10_000), 10_000)
    fits = 1 <= month <= 12 and 1900 <= year < 2100 and abs(number - month - year / 10_000) < 1e-9
    return Stamp("number", year, month, padded=True) if fits else None


def _excel_serial(number: float) -> Stamp | None:
    if not (3_000 < number < 75_000 and number.is_integer()):
        return None
    day = _EXCEL_DAY_ZERO + timedelta(number)
    return Stamp("date", day.year, day.month, day.day) if day.day in (1, 15) or day.day >= 26 else None


CODINGS = (
    _year,
    _digits(1, 1),
    _digits(1, 2),
    _digits(10, 1),
    _fraction_of_year,
    _digits(100, 2),
    _compact_date,
    _month_first,
    _excel_serial,
)
"""In order of preference, where several fit a whole column."""


def _is_in_range(number: float) -> bool:
    """Past the last year, only whole numbers are periods."""
    return 1 < number < 13 or YEARS.start <= number < YEARS.stop * (10_000 if number.is_integer() else 1)


def may_be_coded(number: float) -> bool:
    return _is_in_range(number) and any(coding(number) for coding in CODINGS)


def decoded(numbers: set[float]) -> dict[float, Stamp]:
    """The stamps by the one coding that fits the most of a column's numbers."""
    within = [number for number in numbers if _is_in_range(number)]
    # 1.2 and 2.2 are not January and February 2000, unless the column also has a year that is not so round.
    unround = any(round(number * 10_000) % 10 for number in within)
    codings = [coding for coding in CODINGS if unround or coding is not _month_first]
    return max(({n: stamp for n in within if (stamp := coding(n))} for coding in codings), key=len)
