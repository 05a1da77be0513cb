"""The words for months, quarters and years in every language of the Unicode CLDR, which Babel carries.

A language maps words to a letter and a number: M a month's name, q a quarter's, n an ordinal, and Q, m and y the
words for quarter, month and year. The letter is empty for a word that adds nothing, as "de" in "marzo de 2019".
Q, m and y have the number 0 in the form that would head a column, and 1 in others.
"""

import pickle
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from shadowecon_core.text import without_accents

Meaning = tuple[str, int]

_LETTERS = str.maketrans("łđıيكىة", "ldiیکیه")
# Footnote marks go before normalising, which would turn them into digits and letters.
_RAISED = re.compile("[¹²³⁰-ⁿªºʰ-˿ᴬ-ᶿ]+\\)?")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\u061c\u0640]")
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
# Each Chinese character is a word. The vowel signs of South Asian scripts are not letters to Python.
_TOKEN = re.compile(r"[0-9]+|[\u3400-\u9fff]|(?:[^\W\d_\u3400-\u9fff]|[\u0900-\u109f\u1780-\u17d3])+")
_SHORTEST_ABBREVIATION = 3
_ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

# Words that statistics offices use and the CLDR lacks, by their letter and number.
_SUPPLEMENT: dict[str, dict[str, Meaning]] = {
    "ar": {"الفصل": ("Q", 0), "ربع": ("Q", 0)},
    "az": {"rüb": ("Q", 1)},
    "de": {"maerz": ("M", 3), "mrz": ("M", 3), "feber": ("M", 2)},
    "es": {"primer": ("n", 1), "segundo": ("n", 2), "tercer": ("n", 3), "cuarto": ("n", 4), "do": ("", 0)},
    "fa": {"می": ("M", 5), "جولای": ("M", 7), "آگوست": ("M", 8)},
    "fi": {"vuosineljännes": ("Q", 0)},
    "hr": {"vlj": ("M", 2)},
    "hu": {"n.év": ("Q", 0), "né": ("Q", 0), "hó": ("m", 0)},
    "id": {"triwulan": ("Q", 0), "trw": ("Q", 0), "tw": ("Q", 1), "nopember": ("M", 11), "agt": ("M", 8)},
    "it": {"primo": ("n", 1), "secondo": ("n", 2), "terzo": ("n", 3), "quarto": ("n", 4)},
    "ja": {"年度": ("y", 0), "暦年": ("y", 0), "日": ("", 0)},
    "mk": {"квартал": ("Q", 0)},
    "pt": {"primeiro": ("n", 1), "segundo": ("n", 2), "terceiro": ("n", 3), "quarto": ("n", 4)},
    "th": {"ไตรมาสที่": ("Q", 0), "พ.ศ.": ("y", 0)},
    "tr": {"dönem": ("Q", 0)},
    "zh": {"月份": ("m", 0), "年份": ("y", 0), "日": ("", 0)},
}


def normalised(text: str) -> str:
    """With Latin digits and ordinary spaces, and without raised or invisible marks."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", _RAISED.sub("", text)))
    return _OTHER_DIGIT.sub(lambda digit: str(int(digit[0])), text).strip()


def folded(text: str) -> str:
    """Also without case and accents: the form in which words are looked up."""
    if text.isascii():
        return text.lower()
    return without_accents(normalised(text).casefold().translate(_LETTERS))


def tokens_of(folded_text: str) -> list[str]:
    """Words and whole numbers."""
    return _TOKEN.findall(folded_text)


@dataclass(frozen=True, eq=False)
class Language:
    """A key of `words` is one token, or several with spaces between them."""

    code: str
    words: dict[str, Meaning] = field(default_factory=dict)

    @cached_property
    def longest_phrase(self) -> int:
        return max((word.count(" ") + 1 for word in self.words), default=1)

    def learn(self, tokens: list[str], letter: str, number: int = 0) -> None:
        """The first meaning stands, unless it was that the word adds nothing."""
        word = " ".join(tokens)
        if word and not self.words.get(word, ("", 0))[0]:
            self.words[word] = (letter, number)


def locale_data(name: str) -> dict[str, Any]:
    """What one locale adds to its parent. Babel's own loader would keep 1,100 of these in memory."""
    from babel import localedata

    return pickle.loads(Path(localedata.resolve_locale_filename(name)).read_bytes())


@cache
def all_languages() -> dict[str, Language]:
    """By code, each with the words of all its scripts and regions."""
    from babel import localedata

    languages: dict[str, Language] = {}
    for name in sorted(set(localedata.locale_identifiers()) - {"root"}):
        code = name.partition("_")[0]
        if code != "en":
            _learn_locale(languages.setdefault(code, Language(code)), locale_data(name))
    for code, language in languages.items():
        for word, meaning in _SUPPLEMENT.get(code, {}).items():
            language.learn(tokens_of(folded(word)), *meaning)
        _learn_abbreviations(language)
    return languages


@cache
def languages_by_token() -> Mapping[str, list[Language]]:
    """The languages that have a word or phrase starting with each token."""
    index = defaultdict(list)
    for language in all_languages().values():
        for token in {word.partition(" ")[0] for word in language.words}:
            index[token].append(language)
    return dict(index)


@cache
def units_of_time() -> Mapping[str, str]:
    """Each language's whole words for quarter, month and year, with their letters."""
    return {
        word: letter
        for language in all_languages().values()
        for word, (letter, number) in language.words.items()
        if letter in ("Q", "m", "y") and not number and (len(word) > 1 or word >= "\u3400")
    }


@cache
def words_for_day() -> frozenset[str]:
    """Apart from the languages' words, since no label of a period has one."""
    from babel import localedata

    units = (locale_data(name).get("unit_patterns", {}) for name in localedata.locale_identifiers())
    widths = (unit.get("duration-day", {}) for unit in units)
    counts = (width.get(name, {}) for width in widths for name in ("long", "short"))
    forms = (form for count in counts if isinstance(form := count.get("one") or count.get("other"), str))
    words = {" ".join(tokens_of(folded(form.replace("{0}", " ")))) for form in forms}
    return frozenset(word for word in words if len(word) >= _SHORTEST_ABBREVIATION or word >= "\u3400")


def _learn_locale(language: Language, data: dict[str, Any]) -> None:
    for names in _name_lists(data.get("months", {})):
        for number, tokens in names.items():
            if str(number) in tokens:  # as in "tháng 3"
                _learn_unit(language, [token for token in tokens if not token.isdigit()], "m")
            else:
                language.learn(tokens, "M", number)
    for names in _name_lists(data.get("quarters", {})):
        _learn_quarters(language, names)
    for unit, letter in (("year", "y"), ("month", "m"), ("quarter", "Q")):
        widths = data.get("unit_patterns", {}).get(f"duration-{unit}", {})
        patterns = {**widths.get("short", {}), **widths.get("long", {})} if unit == "year" else widths.get("long", {})
        patterns = {count: form for count, form in patterns.items() if count != "per" and isinstance(form, str)}
        forms = {count: tokens_of(folded(form.replace("{0}", " "))) for count, form in patterns.items()}
        language.learn(forms.get("one") or forms.get("other", []), letter)
        for form in forms.values() if unit == "year" else ():  # only of years, since "6 months" is not June
            language.learn(form, letter, 1)
    for skeleton in ("yQQQQ", "yMMMM", "yMMM"):
        pattern = getattr(data.get("datetime_skeletons", {}).get(skeleton), "format", "")
        for token in tokens_of(folded(re.sub(r"%\(\w+\)s", " ", pattern))):
            language.learn([token], "")


def _name_lists(contexts: dict[str, Any]) -> Iterator[dict[int, list[str]]]:
    """Full and short names, as they stand alone and in a date. An entry that is no dict refers to another."""
    for widths in contexts.values():
        for width in ("wide", "abbreviated"):
            if isinstance(widths, dict) and isinstance(names := widths.get(width), dict):
                yield {number: tokens_of(folded(name)) for number, name in names.items() if isinstance(name, str)}


def _learn_quarters(language: Language, names: dict[int, list[str]]) -> None:
    """What all four names share is the word for quarter. What differs is a numeral's ending, or an ordinal."""
    if len(names) < 4:
        return
    shared = [token for token in names[1] if all(token in tokens for tokens in names.values())]
    _learn_unit(language, [token for token in shared if not token.isdigit()], "Q")
    for number, tokens in names.items():
        own = [token for token in tokens if token not in shared]
        words = [token for token in own if not token.isdigit() and token.replace("і", "i") not in _ROMAN_QUARTERS]
        if len(words) == len(own):
            language.learn(words, "n" if shared else "q", number)
        elif shared:
            for ending in words:
                language.learn([ending], "")


def _learn_unit(language: Language, tokens: list[str], letter: str) -> None:
    """The longest token names the unit. One or two Latin letters do not count: R1 to R4 are as likely regions."""
    unit = max(reversed(tokens), key=len, default="")
    if len(unit) >= _SHORTEST_ABBREVIATION or not unit.isascii():
        language.learn([unit], letter)
        for token in tokens:
            language.learn([token], "")


def _learn_abbreviations(language: Language) -> None:
    """Offices cut words short as they like."""
    meanings: dict[str, set[Meaning]] = defaultdict(set)
    for word, (letter, number) in language.words.items():
        if letter in ("M", "Q") and " " not in word:
            for length in range(_SHORTEST_ABBREVIATION, len(word)):
                meanings[word[:length]].add((letter, number or 1))
    for short, found in meanings.items():
        if len(found) == 1:
            language.words.setdefault(short, found.pop())
