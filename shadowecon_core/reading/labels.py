"""What one cell says about time, in words or as a bare number. What only its column can settle is left open.

A label is cut into tokens, and each token gets a letter for its class: Y a year, n a small number, R a Roman numeral,
M a month's name, S a season, Q and m the words for quarter and month, H the word for another period. So
"I kw. 2019", "2019-T1" and "1er trimestre 2019" all come down to a year, the letter Q and one number.
"""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Literal, NamedTuple

from shadowecon_core.reading import vocabulary as words
from shadowecon_core.reading.grid import Cell
from shadowecon_core.reading.vocabulary import normalised

YEARS = range(1250, 2200)
Kind = Literal[
    "year",
    "split year",
    "quarter",
    "month",
    "season",
    "roman",
    "number",
    "date",
    "open date",
    "other",
]

_LONGEST_LABEL = 60
_NOT_IN_LABELS = re.compile(r"[=%;|\t<>+]")
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_NOISE = re.compile(
    r"(?<=\d)[t ]+\d\d?:\d\d(:\d\d[\d.:+ a-z-]*|\s*[ap]m|z)?$"  # the time of day
    r"|\[(yr|note)[^]]*\]"  # a code or a note after the label
    r"|^x(?=\d{4})"  # what R puts before a name that starts with a digit
)
# "04-06 2019" is April to June: a date has the same mark on both sides of its middle number.
_MONTH_RANGE = re.compile(r"(\d{4}[ /.]+)?(\d\d?)\.? ?[-–] ?(\d\d?)\.?([ /.]+\d{4}\D*)?")
_FOOTNOTE = re.compile(r"^([^(]{4,}?)[\s,]*\d\)$")


class Stamp(NamedTuple):
    """`year` may be absent or have two digits. In an open date, `position` and `day` may be the other way round."""

    kind: Kind
    year: int | None = None
    position: int = 0
    day: int = 0
    padded: bool = False


def language_of(texts: Iterable[str]) -> str:
    """The language with the most month names in the texts: listopad is October in Croatian, November in Polish."""
    found = {word for text in texts for word in words.words_of(text)}
    return max(words.MONTHS, key=lambda language: len(found & words.MONTHS[language].keys()))


def parse_label(text: str, language: str = "English") -> Stamp | None:
    if len(text) > _LONGEST_LABEL:
        return None
    plain = _FOOTNOTE.sub(r"\1", _NOISE.sub("", words.folded(text))).replace("سه ماهه", "سهماهه")
    if (months := _MONTH_RANGE.fullmatch(plain)) and 1 <= int(months[2]) < int(months[3]) <= 12:
        plain = f"{months[1] or ''} m{months[2]} m{months[3]} {months[4] or ''}"
    raw = [] if _NOT_IN_LABELS.search(plain) else _TOKEN.findall(plain)
    if raw and words.WHOLE_YEAR_WORDS.issuperset(raw):
        return Stamp("year")
    if raw[1:] and len(raw[0]) == 1 and raw[0] in "abcdefghjlnoprsuwz" and len(raw[1]) == 4:
        return None  # a code, such as S1311
    tokens = []
    for token in raw:
        classified = _classified(token, language)
        if classified is None:
            return None
        if classified[0]:
            tokens.append((*classified, len(token) if token.isdigit() else 1))
    shape = "".join(token[0] for token in tokens)
    if shape == "Qn" and "kw" in raw and tokens[1][1] > 4:  # kw. is also short for kwiecień
        return Stamp("month", tokens[1][1], 4)
    return _stamp(shape, [token[1] for token in tokens], [token[2] for token in tokens])


def split_label(text: str, language: str) -> tuple[Stamp, str] | None:
    """A period inside a longer heading, such as "women;2004;[%]" or "gdp_2019Q1", and the rest of the heading."""
    if not re.search(r"\d{4}", text):
        return None
    if ";" in text:
        pieces = [piece.strip() for piece in text.split(";")]
        timely = [piece for piece in pieces if _is_sure(parse_label(piece, language))]
        splits = [(timely, [piece for piece in pieces if piece and piece not in timely])]
    else:
        pieces = re.split(r"[\s_]+|(?<=[^\W\d_]{3})(?=\d{4})", text)
        splits = [s for n in (3, 2, 1) for s in ((pieces[-n:], pieces[:-n]), (pieces[:n], pieces[n:]))]
        splits = [s for s in splits if all(_is_sure(parse_label(piece, language)) for piece in s[0])]
    for timely, rest in splits:
        stamp = parse_label(" ".join(timely), language)
        if stamp and stamp.year in YEARS:
            return stamp, " ".join(filter(None, rest))
    return None


def _is_sure(stamp: Stamp | None) -> bool:
    if stamp is None:
        return False
    return stamp.year in YEARS or stamp.kind in ("quarter", "season") or (stamp.kind == "month" and not stamp.year)


def _classified(token: str, language: str) -> tuple[str, int] | None:
    """A token's letter and number. The letter is empty for a word that adds nothing."""
    if token.isdigit():
        if not token.isascii() or not (len(token) <= 2 or (len(token) == 4 and int(token) in YEARS)):
            return None
        return "n" if len(token) <= 2 else "Y", int(token)
    for letter, members in (("Q", words.QUARTER_WORDS), ("m", words.MONTH_WORDS), ("H", words.OTHER_PERIOD_WORDS)):
        if token in members:
            return letter, 0
    tables = [("R", words.ROMAN), ("n", words.ORDINALS), ("S", words.SEASONS), ("M", words.MONTHS[language])]
    for letter, table in (*tables, *(("M", months) for months in words.MONTHS.values())):
        if token in table:
            return letter, table[token]
    if token[-1] == "q" and token[:-1] in words.ROMAN:
        return "q", words.ROMAN[token[:-1]]
    return ("", 0) if len(token) == 1 or token in words.FILLER_WORDS or token in words.YEAR_WORDS else None


def _stamp(shape: str, numbers: list[int], widths: list[int]) -> Stamp | None:
    years = sorted({number for letter, number in zip(shape, numbers, strict=True) if letter == "Y"})
    rest = [(letter, n, width) for letter, n, width in zip(shape, numbers, widths, strict=True) if letter != "Y"]
    if len(years) > 1:
        return Stamp("split year", years[0]) if numbers == [years[0], years[0] + 1] else Stamp("other", years[0])
    year = years[0] if years else None
    if shape == "Yn" and widths[1] == 2 and numbers[1] > 12:
        return Stamp("split year", year) if numbers[1] == (numbers[0] + 1) % 100 else None
    if year is None and re.fullmatch("[MSRq]n|Q[nR]n|[nR]Qn|nnn|n[MR]n|Mnn|MMn|RRn|n[MS]|nmn", shape):
        leads = shape in ("nM", "nS") or (shape in ("nQn", "nmn") and widths[0] == 2 and numbers[2] <= 12)
        _, year, width = rest.pop(0 if leads else -1)
        if width != 2:
            return None
    short = "".join(token[0] for token in rest)
    stamp = _within_year(short, [token[1] for token in rest], year_first=shape.startswith("Y"))
    if stamp is None or (
        year is None and stamp.kind in ("year", "date", "open date") and shape not in ("mn", "RR", "MM", "mnmn")
    ):
        return None
    return stamp._replace(year=year, padded=short == "n" and rest[0][2] == 2)


def _within_year(shape: str, numbers: list[int], *, year_first: bool) -> Stamp | None:
    given = [number for letter, number in zip(shape, numbers, strict=True) if letter not in "QmH"]
    if shape in ("", "H"):  # a lone s or w is a flag
        return Stamp("year")
    if "H" in shape or re.fullmatch("Q?(nn|RR)Q|Q(nn|RR)|QnQn|nQn", shape):
        return Stamp("other")
    if re.fullmatch("Q[nR]|[nR]Q|q", shape):
        return Stamp("quarter", position=given[0]) if 1 <= given[0] <= 4 else None
    if re.fullmatch("(Qn|nQ|Q)?MM|RR|mnmn|mnn", shape):
        return _range_of_months(*given[-2:])
    if shape in ("MQ", "QM"):
        return _range_of_months(given[0] - 2, given[0])
    if shape in ("mn", "nm") and given[0] == 13:  # the annual average
        return Stamp("year")
    if re.fullmatch("m[nRM]|[nRM]m|M|R|n|S", shape):
        kinds: dict[str, Kind] = {"R": "roman", "n": "number", "S": "season"}
        return Stamp(kinds.get(shape, "month"), position=given[0]) if 1 <= given[0] <= 12 else None
    if shape in ("nn", "nM", "nR", "Mn") and 1 <= min(given) <= 12 and max(given) <= 31:
        if shape == "nn" and not year_first:
            return Stamp("open date", position=given[1], day=given[0])
        month, day = given if shape in ("nn", "Mn") else reversed(given)
        return Stamp("date", position=month, day=day) if month <= 12 else None
    return None


def _range_of_months(first: int, last: int) -> Stamp:
    if (first, last) == (1, 12):
        return Stamp("year")
    return Stamp("quarter", position=last // 3) if last - first == 2 and last % 3 == 0 else Stamp("other")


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
