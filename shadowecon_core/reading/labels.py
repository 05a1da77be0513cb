"""What one cell says about time, in words or as a bare number. What only its column can settle is left open.

A label is cut into tokens, and each token gets a letter for its class: Y a year, n a small number, R a Roman numeral,
M a month's name, S a season, Q and m the words for quarter and month, H the word for another period. So
"I kw. 2019", "2019-T1" and "1er trimestre 2019" all come down to a year, the letter Q and one number.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from typing import Literal, NamedTuple

from shadowecon_core.reading.grid import Cell
from shadowecon_core.reading.languages import Language, folded, languages_by_token, normalised, tokens_of
from shadowecon_core.reading.vocabulary import COMMON, ROMAN, WHOLE_YEAR_WORDS, words_of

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
_WORD = re.compile(r"[^\W\d_]")
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
ERA_YEAR = re.compile(rf"({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)")
_NOISE = re.compile(
    r"(?<=\d)[t ]+\d\d?:\d\d(:\d\d[\d.:+ a-z-]*|\s*[ap]m|z)?$"  # the time of day
    r"|\[(yr|note)[^]]*\]|<[a-z]{1,2}\d?>"  # a code, a note or a flag after the label
    r"|^x(?=\d{4})"  # what R puts before a name that starts with a digit
    r"|(?<=^\d{4}) ?(jj00|a01|q05|-a1|m\.)$"  # signs for the whole year
)
_REWRITES: list[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]]] = [
    (_NOISE, ""),
    (re.compile(r"^([^(]{4,}?)(?:[\s,]*\d\)|\s\d/)$"), r"\1"),  # a footnote's number
    (re.compile(r"^fy ?'?([0-9]{2})$"), lambda year: str(int(year[1]) + (1900 if int(year[1]) > 45 else 2000))),
    (re.compile("سه ماهه"), "سهماهه"),
    (re.compile(r"^(\d{4})[ .]+([1-4])/4[^\d/]*$"), r"\1 q\2"),  # the Korean 2019.1/4
    (re.compile(folded(r"(?:년 ?)?(?:제 ?)?([1-4])/4 ?분기")), r" q\1 "),
    (re.compile(r"^(\d{4}) ?\| ?(?=[^\W\d])"), r"\1 "),
    (
        ERA_YEAR,
        lambda era: f" {_ERAS[era[1]] + int(era[2].replace('元', '1'))}",
    ),
]
# "04-06 2019" is April to June: a date has the same mark on both sides of its middle number.
_MONTH_RANGE = re.compile(r"(\d{4}[ /.]+)?(\d\d?)\.? ?[-–~] ?(\d\d?)\.?([ /.]+\d{4}\D*)?")
_WEEK = re.compile(r"([0-9]{4})[- ]?w(0?[1-9]|[1-4][0-9]|5[0-3])")
_SPLIT_YEAR = re.compile(r"(\D*)(\d{4}) ?[-–/] ?(\d\d|\d{4})(\D*)")
_CYRILLIC_NUMERALS = str.maketrans("іх", "ix")
# Where several languages read a column equally well. The first five are believed on the evidence of one word.
_PREFERRED = ("de", "fr", "pl", "hr", "fa", "es", "pt", "it", "ru", "nl", "cs", "tr", "id", "zh", "ja")
_LANGUAGES_TRIED = 4


class Stamp(NamedTuple):
    """`year` may be absent or have two digits. In an open date, `position` and `day` may be the other way round.

    `by_months` marks a quarter given as a range of months. `split` marks a part of a year such as 2019/20.
    """

    kind: Kind
    year: int | None = None
    position: int = 0
    day: int = 0
    padded: bool = False
    by_months: bool = False
    split: bool = False


def language_of(cells: Iterable[Cell]) -> Language:
    """The language that makes periods of the most cells: listopad is October in Croatian, November in Polish."""
    texts = {cell for cell in cells if isinstance(cell, str) and len(cell) <= _LONGEST_LABEL and _WORD.search(cell)}
    words = Counter(word for text in texts for word in words_of(text) if len(word) > 1 or not word.isascii())
    if len(texts) < 2 or words.keys() <= COMMON.words.keys():
        return COMMON
    index = languages_by_token()
    known = Counter(language for word in words.elements() for language in index.get(word, ()))
    helpful = {language for word in words.keys() - COMMON.words.keys() for language in index.get(word, ())}
    ranked = sorted(helpful, key=lambda language: (-known[language], _preference(language), language.code))
    best, most = COMMON, _periods_among(texts, COMMON)[0] if ranked else 0
    for language in ranked[:_LANGUAGES_TRIED]:
        score, stamps = _periods_among(texts, language)
        if score > most and _is_evident(language, stamps, len(texts)):
            best, most = language, score
    return best


def _preference(language: Language) -> int:
    return _PREFERRED.index(language.code) if language.code in _PREFERRED else len(_PREFERRED)


def _periods_among(texts: set[str], language: Language) -> tuple[float, list[Stamp]]:
    """A quarter or month inside a longer heading counts for less. A year is found there in any language."""
    whole = {text: stamp for text in texts if (stamp := parse_label(text, language))}
    splits = (split_label(text, language) for text in texts - whole.keys())
    inside = [split[0] for split in splits if split and split[0].position]
    periods = {(stamp.kind, stamp.year, stamp.position) for stamp in whole.values()}  # the days of a month are one
    return len(whole) + len(periods) + len(inside), [*whole.values(), *inside]


def _is_evident(language: Language, stamps: list[Stamp], texts: int) -> bool:
    """Among 300 languages, almost any short word is a month in one."""
    positions = {stamp.position for stamp in stamps} - {0}
    return len(positions) >= 4 or _preference(language) < 5 or (len(set(stamps)) > 1 and len(stamps) >= texts / 2)


def parse_label(text: str, language: Language = COMMON) -> Stamp | None:
    if len(text) > _LONGEST_LABEL:
        return None
    plain = folded(re.sub(r"(?<![^\W\d])Ç(?![^\W\d])", "Q", text) if "Ç" in text else text)  # Turkish for Q
    for pattern, replacement in _REWRITES:
        plain = pattern.sub(replacement, plain)
    if (months := _MONTH_RANGE.fullmatch(plain)) and 1 <= int(months[2]) < int(months[3]) <= 12:
        plain, language = f"{months[1] or ''} m{months[2]} m{months[3]} {months[4] or ''}", COMMON
    if (week := _WEEK.fullmatch(plain)) and int(week[1]) in YEARS:
        thursday = date.fromisocalendar(int(week[1]), 1, 4) + timedelta(weeks=int(week[2]) - 1)
        return Stamp("date", thursday.year, thursday.month, thursday.day)
    if (split := _SPLIT_YEAR.fullmatch(plain)) and int(split[3]) % 100 == (int(split[2]) + 1) % 100:
        part = _parsed(f"{split[1]} {split[4]}", language)
        if part and (part.kind == "month" or part.by_months) and int(split[2]) in YEARS:
            return part._replace(year=int(split[2]), split=True)
    return _parsed(plain, language)


def _parsed(plain: str, language: Language) -> Stamp | None:
    raw = [] if _NOT_IN_LABELS.search(plain) else tokens_of(plain)
    if raw and (WHOLE_YEAR_WORDS.issuperset(raw) or language.words.get(" ".join(raw)) == ("y", 0)):
        return Stamp("year")
    if raw[1:] and len(raw[0]) == 1 and raw[0] in "abcdefghjlnoprsuwz" and len(raw[1]) == 4:
        return None  # a code, such as S1311
    tokens: list[tuple[str, int, int]] = []
    for token in _classified(raw, language):
        if token is None:
            return None
        said_again = token[0] in "QM" and token[:2] in (earlier[:2] for earlier in tokens[-1:])  # in two languages
        if token[0] not in ("", "y") and not said_again:
            tokens.append(token)
    numerals = [token for token in tokens if token[0] in "nR"]
    if len(numerals) == 2 and numerals[0][1:] == numerals[1][1:] == (numerals[0][1], 1) and ("Q", 0, 1) in tokens:
        tokens = [token for token in tokens if token[0] not in "nRQ"] + [("q", numerals[0][1], 1)]  # "I kw. / Q1"
    shape = "".join(token[0] for token in tokens)
    if shape == "Qn" and "kw" in raw and tokens[1][1] > 4:  # kw. is also short for kwiecień
        return Stamp("month", tokens[1][1], 4)
    return _stamp(shape, [token[1] for token in tokens], [token[2] for token in tokens])


def split_label(text: str, language: Language) -> tuple[Stamp, str] | None:
    """A period inside a longer heading, such as "women;2004;[%]" or "gdp_2019Q1", and the rest of the heading."""
    if not re.search(r"\d{4}", text):
        return None
    if ";" in text or "|" in text:
        pieces = [piece.strip() for piece in re.split("[;|]", text)]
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


def _classified(raw: list[str], language: Language) -> Iterator[tuple[str, int, int] | None]:
    """The letter, number and width of each word or phrase, and None for one that is unknown."""
    at = 0
    while at < len(raw):
        token, length = raw[at], 1
        if token.isdigit():
            year = len(token) == 4 and int(token) in YEARS
            yield ("Y" if year else "n", int(token), len(token)) if year or len(token) <= 2 else None
        else:
            lengths = range(min(language.longest_phrase, len(raw) - at), 1, -1)
            length = next((n for n in lengths if " ".join(raw[at : at + n]) in language.words), 1)
            meaning = _meaning(" ".join(raw[at : at + length]), language)
            yield (*meaning, 1) if meaning else None
        at += length


def _meaning(word: str, language: Language) -> tuple[str, int] | None:
    if (numeral := word.translate(_CYRILLIC_NUMERALS)) in ROMAN:
        return "R", ROMAN[numeral]
    if meaning := language.words.get(word) or COMMON.words.get(word):
        return ("Q", 0) if meaning[0] == "Q" else meaning
    if language is not COMMON and any(language.words.get(word[:-cut], "-")[0] == "Q" for cut in (1, 2) if word[6:]):
        return "Q", 0  # with the ending of a case or a plural
    return ("", 0) if len(word) == 1 and word < "\u3400" else None


def _stamp(shape: str, numbers: list[int], widths: list[int]) -> Stamp | None:
    years = sorted({number for letter, number in zip(shape, numbers, strict=True) if letter == "Y"})
    rest = [(letter, n, width) for letter, n, width in zip(shape, numbers, widths, strict=True) if letter != "Y"]
    if len(years) > 1:
        return Stamp("split year", years[0]) if numbers == [years[0], years[0] + 1] else Stamp("other", years[0])
    year = years[0] if years else None
    if shape == "Yn" and widths[1] == 2 and not 1 <= numbers[1] <= 12:
        return Stamp("split year", year) if numbers[1] == (numbers[0] + 1) % 100 else None
    if year is None and re.fullmatch("[MSRq]n|Q[nR]n|[nR]Qn|nnn|n[MR]n|Mnn|MMn|RRn|n[MS]|nmn", shape):
        leads = shape in ("nM", "nS") or (shape in ("nQn", "nmn") and widths[0] == 2 and numbers[2] <= 12)
        _, year, width = rest.pop(0 if leads else -1)
        if width != 2:
            return None
    short = "".join(token[0] for token in rest)
    stamp = _within_year(short, [token[1] for token in rest], year_first=shape.startswith("Y"))
    if stamp is None or (
        year is None and stamp.kind in ("year", "date", "open date") and shape not in ("mn", "RR", "MM", "mnmn", "nnm")
    ):
        return None
    return stamp._replace(year=year, padded=short == "n" and rest[0][2] == 2)


def _within_year(shape: str, numbers: list[int], *, year_first: bool) -> Stamp | None:
    given = [number for letter, number in zip(shape, numbers, strict=True) if letter not in "QmH"]
    if shape in ("", "H"):  # a lone s or w is a flag
        return Stamp("year")
    if re.fullmatch("nm?nmQ?", shape):  # as in 1-3月期
        return _range_of_months(*given)
    if shape == "nmn" and year_first:  # as in 2019年3月31日
        shape = "nn"
    if "H" in shape or re.fullmatch("Q?(nn|RR)Q|Q(nn|RR)|QnQn|nQn", shape):
        return Stamp("other")
    if re.fullmatch("Q[nR]|[nR]Q|q", shape):
        return Stamp("quarter", position=given[0]) if 1 <= given[0] <= 4 else None
    if re.fullmatch("(Qn|nQ|Q)?MM|MMM|RR|mnmn|mnn", shape):
        return _range_of_months(given[0 if shape == "MMM" else -2], given[-1])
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
    if last - first == 2 and last % 3 == 0:
        return Stamp("quarter", position=last // 3, by_months=True)
    return Stamp("other")


_BARE_NUMBER = re.compile(r"([0-9]{4,8}(?:[.,][0-9]+)?|[01]?[0-9]\.[12][0-9]{3})(?: ?(?:\(?[per]\)?|\*+))?")
_EXCEL_DAY_ZERO = date(1899, 12, 30)


def bare_number(cell: Cell) -> float | None:
    """The cell's number, if it may be a coded period."""
    if isinstance(cell, float):
        return cell
    return float(found[1].replace(",", ".")) if (found := _BARE_NUMBER.fullmatch(normalised(cell))) else None


def _year(number: float) -> Stamp | None:
    return Stamp("year", int(number)) if number.is_integer() and int(number) in YEARS else None


def _digits(scale: int, places: int) -> Callable[[float], Stamp | None]:
    """The year and then the position in `places` digits, once the number is multiplied by `scale`."""

    def coding(number: float) -> Stamp | None:
        year, position = divmod(round(number * scale), 10**places)
        fits = abs(number * scale - round(number * scale)) < 1e-6 and 1 <= position <= (4 if places == 1 else 12)
        return Stamp("number", year, position, padded=places == 2) if fits and year in YEARS else None

    return coding


def _unpadded_month(number: float) -> Stamp | None:
    """2019.1 to 2019.12. As a number, October looks like January; `timelines` tells them apart by their places."""
    year, _, month = repr(number).partition(".")
    fits = 1900 <= number < 2100 and month in map(str, range(1, 13))
    return Stamp("number", int(year), int(month)) if fits else None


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
    _unpadded_month,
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
