"""Bytes as text. A file that is not Unicode is in the code page under which its words look most like a language.

General detectors need more text than the few labels of a table. So each code page is scored by the log probability
of the words it gives, letter after letter, in each language that uses it. The letters are counted in the CLDR's text.
"""

import codecs
import io
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from shadowecon_core.messages import InputError
from shadowecon_core.reading.languages import all_languages, locale_data
from shadowecon_core.reading.notes import NoteLog, option_name, quoted
from shadowecon_core.reading.vocabulary import words_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN, _CENTRAL, _CYRILLIC = "de fr es pt it nl sv da fi is ca sq", "pl cs sk hu hr sl ro", "ru uk bg sr mk"
# The languages of each code page, and the log of how likely it is before any word is seen.
_CODE_PAGES = {
    "cp1252": (_WESTERN, 2),
    "cp1250": (_CENTRAL, 0),
    "cp1251": (_CYRILLIC, 0),
    "cp1253": ("el", 0),
    "cp1254": ("tr", 0),
    "cp1255": ("he", -1),
    "cp1256": ("fa ar", 0),
    "cp1257": ("lt lv et", -1),
    "cp874": ("th", -1),
    "cp932": ("ja", 0),
    "gbk": ("zh", 0),
    "cp950": ("zh_Hant", -1),
    "cp949": ("ko", 0),
    "euc-jp": ("ja", -3),
    "iso8859-2": (_CENTRAL, -2),
    "koi8-r": ("ru", -3),
    "cp866": ("ru", -3),
    "cp850": (_WESTERN, -3),
    "cp852": (_CENTRAL, -4),
    "mac-roman": (_WESTERN, -3),
}
# The CLDR's text has too few Chinese characters. These are the bytes of each standard's set of everyday ones.
_EVERYDAY = {
    "ja": ("cp932", b"\x82\x9f", b"\x98\x72"),
    "zh": ("gbk", b"\xb0\xa1", b"\xd7\xf9"),
    "zh_Hant": ("cp950", b"\xa4\x40", b"\xc6\x7e"),
    "ko": ("euc-kr", b"\xb0\xa1", b"\xc8\xfe"),
}
_SYMBOLS = "\xa0€£©®°ºª§±²³·×–—…‘’“”„«»‰№،\u200c\u3000（）、。，．：％－・～"
_RARE, _UNSEEN, _ODD, _PERIOD_WORD = -8.5, -15.0, -5.0, 6.0  # logs of probabilities, or of their ratios
_CLEAR_LEAD = 4.0
_WORDS_WEIGHED = 100


class _Letters(NamedTuple):
    """How often each letter occurs in a language, and each pair. A space stands for the edge of a word."""

    singles: Counter[str]
    pairs: Counter[tuple[str, str]]
    total: int


def encoding_of(content: bytes, given: str | None, notes: NoteLog) -> str:
    """An encoding under which the content is known to be text, but for stray bytes that have been reported."""
    marked = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or given or _unicode_form(content, notes) or _code_page(content, notes)
    errors = "strict" if marked or given else "replace"
    try:
        binary = "\0" in io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline="").read().rstrip("\0")
    except (LookupError, ValueError) as error:
        known = isinstance(error, UnicodeError)
        fault = f"It is not valid {encoding} text" if known else f"There is no encoding named {quoted(encoding)}"
        raise InputError(
            f"{fault}. Save it again as UTF-8, or set {option_name('encoding')}.", topic="encoding"
        ) from None
    if binary:
        raise InputError("It holds NUL bytes, so it is damaged or not a table. Save it as CSV or xlsx.")
    return encoding


def _unicode_form(content: bytes, notes: NoteLog) -> str | None:
    start = content[:2000]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    text = content.decode("utf-8", "replace")
    strays = text.count("\ufffd") - content.count("\ufffd".encode())
    if 2 * strays > len(content) - len(text):  # the difference counts the bytes that did join up as UTF-8
        return None
    if strays:
        notes.ask("encoding", "The text was read as UTF-8, with \ufffd in place of a few bytes that are not.")
    return "utf-8"


def _code_page(content: bytes, notes: NoteLog) -> str:
    words: dict[bytes, None] = {}
    for count, found in enumerate(re.finditer(rb"[\x80-\xff][\x40-\xff]{0,59}", content)):
        before = re.search(rb"[A-Za-z]*\Z", content[max(found.start() - 20, 0) : found.start()])
        words[(before[0] if before else b"") + found[0]] = None
        if len(words) == _WORDS_WEIGHED or count > 100 * _WORDS_WEIGHED:
            break
    texts = {encoding: b" ".join(words).decode(encoding, "replace") for encoding in _CODE_PAGES}
    scores = {
        encoding: prior + max(_log_probability(texts[encoding], language) for language in languages.split())
        for encoding, (languages, prior) in _CODE_PAGES.items()
    }
    best = max(scores, key=scores.__getitem__)
    rival = max((scores[other] for other in scores if texts[other] != texts[best]), default=-math.inf)
    example = max(texts[best].split(" "), key=len)
    sentence = f"The text is not UTF-8. It was read as {best}, which gives {quoted(example)}."
    only_symbols = best == "cp1252" and all(
        letter.isascii() or letter in "\xa0€©®°§–—…‘’“”„«»‰" for letter in texts[best]
    )
    if not only_symbols and (scores[best] - rival < _CLEAR_LEAD or scores[best] < _RARE * len(texts[best])):
        notes.ask("encoding", sentence)
    else:
        notes.add("encoding", sentence)
    return best


def _log_probability(text: str, language: str) -> float:
    letters = _letters_of(language)
    known = all_languages()[language.partition("_")[0]].words
    timely = {word for part in text.split() if not part.isascii() for word in words_of(part) if len(word) > 3}
    total = _PERIOD_WORD * len(timely & known.keys())
    spaced = re.sub(r"[\x00-\x40\[-`{-\x7f]", " ", f" {text} ")
    for before, letter, after in zip(spaced, spaced[1:], spaced[2:] + " ", strict=False):
        if letter in _SYMBOLS:
            total += _RARE + 2 + _ODD * (before.isalpha() and after.isalpha() and letter not in "’\xa0–\u200c")
            continue
        first, second = " " if before in _SYMBOLS else before.lower()[0], letter.lower()[0]
        if letters.singles[second]:
            following = letters.pairs[first, second] / (letters.singles[first] + 10)
            total += math.log(0.6 * following + 0.4 * letters.singles[second] / letters.total)
        else:
            total += _RARE if letter.isascii() or _is_everyday(letter, language) else _UNSEEN
        if letter.isupper() and before.isalpha():
            total += _ODD if before.islower() else -0.5
    return total


@cache
def _letters_of(language: str) -> _Letters:
    data = locale_data(language)
    subjects = ("territories", "currency_names", "unit_patterns", "date_fields", "months", "quarters", "scripts")
    text = " ".join(dict.fromkeys(" ".join(_strings([data.get(subject) for subject in subjects])).lower().split()))
    text = re.sub(r"[\x00-\x40\[-`{-\x7f\xa0]+", " ", text)
    if language == "ro":  # its code pages have only the letters with a cedilla
        text = text.translate(str.maketrans("șț", "şţ"))
    return _Letters(Counter(text), Counter(pairwise(text)), len(text))


def _strings(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for part in data.values() if isinstance(data, dict) else data:
            yield from _strings(part)


def _is_everyday(letter: str, language: str) -> bool:
    if language not in _EVERYDAY:
        return False
    encoding, first, last = _EVERYDAY[language]
    code = letter.encode(encoding, "ignore")
    return len(code) == 2 and first <= code <= last and (encoding != "gbk" or code[1] > 0xA0)
