"""What one cell says as a number, under either decimal mark."""

import math
import re
from typing import Literal

from shadowecon_core.reading.grid import Cell
from shadowecon_core.reading.vocabulary import MONTHS, folded, normalised

Mark = Literal["number", "flagged", "percent", "bracketed", "empty", "missing", "dash", "error", "text"]
NUMERIC: tuple[Mark, ...] = ("number", "flagged", "percent", "bracketed")

_COMMON = re.compile(r"-?(?:[0-9]{1,20}|0\.[0-9]+|[0-9]{4,20}\.[0-9]+|[0-9]{1,3}\.(?:[0-9]{1,2}|[0-9]{4,}))")
_SIGNS = str.maketrans({**dict.fromkeys("−–—‒‐―", "-"), "٫": "d", "٬": "'", "’": "'", "،": ",", "٪": "%"})
# Letters that could be a unit (k, m, bn) or a mistyped digit (l, o) are not taken for flags.
_FLAG = r"\*{1,3}/?|[†‡]|[per]|(?<= )(?:(?!bn)[a-finprsuz]{1,4}|\d\))|\((?:[a-z]{1,2}|\d)\)|[a-z]\)|\[[a-z]{1,2}\]"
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
# A spreadsheet that takes 1.4 for a date saves it as "01. Apr", which is not 1 with three flags.
_MONTH_NAMES = {name for names in MONTHS.values() for name in names}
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
    if match is None or (match["minus"] and match["sign"]) or match["flag"] in _MONTH_NAMES:
        return next((mark for mark, sign in _NO_VALUE.items() if sign.fullmatch(text)), "text"), math.nan, math.nan
    point, comma = (_value(match, decimal) for decimal in ("." * 2 if persian else ".,"))
    if math.isnan(point) and math.isnan(comma):
        return "text", point, comma
    return next((mark for group, mark in _ORNAMENTS.items() if match[group]), "number"), point, comma


def _value(match: re.Match[str], decimal: str) -> float:
    if not _DIGITS[decimal].fullmatch(match["digits"]):
        return math.nan
    digits = re.sub(rf"[^\d{decimal}]", "", match["digits"]).replace(",", ".")
    value = float((match["minus"] or match["sign"]) + digits + (match["exponent"] or ""))
    return value if math.isfinite(value) else math.nan
