"""Bytes as text. A file that is not Unicode is in the code page under which its words look most like a language."""

import codecs
import io
import re
from collections import Counter
from itertools import pairwise

from shadowecon_core.messages import InputError
from shadowecon_core.reading.notes import NoteLog, option_name, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SYMBOLS = "\xa0€£©®°§±²³·×–—…‘’“”„«»‰"
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñãõçêô", "åäöæø")
_CENTRAL = ("čćđšž", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű")
_PERSIAN = "".join(map(chr, range(0x621, 0x6D0))) + "،\u200c"
_CYRILLIC = "".join(map(chr, range(0x430, 0x460)))
_GREEK = "".join(map(chr, range(0x3AC, 0x3CF)))
# In order of preference. General detectors need more text than the few labels that a table of numbers has.
_CODE_PAGES = [
    ("cp1252", _WESTERN[:2]),
    ("cp1250", _CENTRAL[:2]),
    ("cp1252", _WESTERN[2:]),
    ("cp1250", _CENTRAL[2:]),
    ("cp1256", (_PERSIAN,)),
    ("cp1251", (_CYRILLIC,)),
    ("cp1253", (_GREEK,)),
    ("iso8859-2", _CENTRAL),
    ("cp850", _WESTERN),
    ("cp852", _CENTRAL),
    ("mac-roman", _WESTERN),
]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_WORDS_WEIGHED = 500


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
        raise InputError(f"{fault}. Save it again as UTF-8, or set {option_name('encoding')}.") from None
    if binary:
        raise InputError(
            "It holds NUL bytes, so it is damaged or not a table. Save it as CSV, xlsx, xls, ods, Stata or PC-Axis."
        )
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
    for count, found in enumerate(re.finditer(rb"[\x80-\xff]+", content)):
        if word := _FOREIGN_WORD.search(content, max(found.start() - 2, 0)):
            words[word[0]] = None
        if len(words) == _WORDS_WEIGHED or count > 20 * _WORDS_WEIGHED:
            break
    sample = b" ".join(words)
    fits = [
        (_fit(sample.decode(encoding, "replace"), alphabet), encoding)
        for encoding, alphabets in _CODE_PAGES
        for alphabet in alphabets
    ]
    best, encoding = max(fits, key=lambda fit: fit[0])
    rivals = {sample.decode(other, "replace") for fit, other in fits if fit == best and other.startswith("cp125")}
    example = max(words, key=len, default=b"").decode(encoding, "replace").strip()
    gives = f", which gives {quoted(example)}" if example else ""
    sentence = f"The text is not UTF-8. It was read as {encoding}{gives}."
    if best < 0.9 or not encoding.startswith("cp125") or len(rivals) > 1:
        notes.ask("encoding", sentence)
    else:
        notes.add("encoding", sentence)
    return encoding


def _fit(text: str, alphabet: str) -> float:
    """The share of the unusual characters that the alphabet explains, less those that sit oddly in a word."""
    if "\ufffd" in text:
        return -1.0
    unusual = Counter(character for character in text.lower() if not character.isascii())
    explained = sum(count for character, count in unusual.items() if character in alphabet + _SYMBOLS)
    latin = max(alphabet) < "\u0370"
    odd = (
        r"[a-z][^\w\s’–—…-][a-z]|[a-z][²³][a-z]|[^\W\x00-\x7f]{4}"
        if latin
        else r"[a-z][^\W\x00-\x7f]|[^\W\x00-\x7f][a-z]"
    )
    capitals = sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
    return (explained - capitals - len(re.findall(odd, text.lower()))) / max(unusual.total(), 1)
