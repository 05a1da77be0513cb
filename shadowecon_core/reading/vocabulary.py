"""The words that are understood in any column, whatever its language, and what the words of a heading say."""

import re

from shadowecon_core.reading.languages import Language, Meaning, folded, tokens_of, units_of_time, words_for_day


def _words(text: str) -> frozenset[str]:
    return frozenset(folded(text).split())


def _numbered(text: str) -> dict[str, int]:
    """Words by their place in a list; a slash joins the forms of one word."""
    return {form: place for place, forms in enumerate(folded(text).split(), 1) for form in forms.split("/")}


def _with_abbreviations(text: str) -> dict[str, int]:
    return {name[:length]: month for name, month in _numbered(text).items() for length in range(3, len(name) + 1)}


MONTHS = _with_abbreviations("january february march april may june july august september october november december")
HIJRI_MONTHS = _numbered(
    "فروردین/farvardin/far اردیبهشت/ordibehesht/ord خرداد/khordad/kho تیر/tir مرداد/امرداد/mordad/mor "
    "شهریور/shahrivar/sha مهر/mehr/meh آبان/aban/aba آذر/azar/aza دی/dey/dei بهمن/bahman/bah اسفند/esfand/esf"
)
SEASONS = _numbered(
    "spring/proljeće/wiosna/printemps/frühling/frühjahr/بهار/bahar summer/ljeto/lato/été/sommer/تابستان/tabestan "
    "autumn/fall/jesen/jesień/automne/herbst/پاییز/پائیز/paeez winter/zima/hiver/زمستان/zemestan"
)
ORDINALS = _numbered(
    "first/prvo/prvi/pierwszy/premier/erstes/اول/نخست second/drugo/drugi/deuxième/zweites/دوم "
    "third/treće/treći/trzeci/troisième/drittes/سوم fourth/četvrto/četvrti/czwarty/quatrième/viertes/چهارم"
)
ROMAN = _numbered("i ii iii iv v vi vii viii ix x xi xii")
QUARTER_WORDS = _words(
    "q qr qt qtr quarter quarters t tr trim trimestre trimestres k kv kvartal kw kwartał kwartały tromjesečje "
    "tromjesečja tromj quart quartal quartale vj vierteljahr فصل سهماهه"
)
MONTH_WORDS = _words("m mm mo month months mois monat monate mjesec mj miesiąc miesiące ماه")
YEAR_WORDS = _words("year years yr fy cy année années an jahr jahre rok roku lata godina godine god سال")
WHOLE_YEAR_WORDS = YEAR_WORDS | _words(
    "annual annuel total average avg ukupno prosjek ogółem razem insgesamt jahresdurchschnitt سالانه کل "
    "yearly anual annuale annuo totale totaal totalt jj итого всего celkem összesen toplam"
)
OTHER_PERIOD_WORDS = _words("h s w hy half semester semestre halbjahr hj półrocze polugodište week wk semaine woche")
FILLER_WORDS = _words(
    "st nd rd th er ère ème of to do bis end ending ended est estimate estimated prel prelim preliminary prov "
    "provisional rev revised forecast proj actual actuals annual anual annuel annuale"
)

_COMMON_MEANINGS: list[dict[str, Meaning]] = [
    dict.fromkeys(FILLER_WORDS | YEAR_WORDS, ("", 0)),
    *(
        {word: (letter, number) for word, number in table.items()}
        for letter, table in (("M", MONTHS | HIJRI_MONTHS), ("S", SEASONS), ("n", ORDINALS), ("R", ROMAN))
    ),
    {f"{numeral}q": ("q", number) for numeral, number in ROMAN.items()},
    dict.fromkeys(OTHER_PERIOD_WORDS, ("H", 0)),
    dict.fromkeys(MONTH_WORDS, ("m", 0)),
    dict.fromkeys(QUARTER_WORDS, ("Q", 0)),
]
COMMON = Language("en", {word: meaning for table in _COMMON_MEANINGS for word, meaning in table.items()})

_TIME_WORDS = (
    QUARTER_WORDS
    | MONTH_WORDS
    | YEAR_WORDS
    | _words(
        "period periods période periode time date dates datum data okres okresy razdoblje zeit zeitraum تاریخ دوره "
        "زمان periodo perioden perioada období időszak obdobje laikotarpis fecha tarih tid aika tanggal "
        "период період дата περίοδος ημερομηνία"
    )
) - _words("t k m q an tr")
_VALUE_HEADING = re.compile(
    r"(obs(ervation)?[ _]?)?values?|valeur|wert|wartosc|vrijednost|valore?|waarde|hodnota|значение|amount|مقدار"
)
# Headings of what describes an observation or a download, and does not tell one series from another.
_METADATA_HEADING = re.compile(
    r"(?<![a-z])(flags?|status|symbol|conf|footnotes?|notes?|comments?|remarks?|decimals?|mult|multiplier|scalar"
    r"|updated?|released?|published|publication|vintage|realtime|extracted|exported|created|downloaded|retrieved"
    r"|source|structure(?![ _]name)|action|freq|frequency|format|collection|obs|data type|series (start|end)"
    r"|base[ _](per|period|year)|terminated|mise a jour|stand|quelle|dezimalstellen|atrybut|uwagi|zrodlo|izvor"
    r"|napomena|value_q|fuente|fonte|bron|zdroj|forras|kaynak|sumber|источник|джерело|notas?)(?![a-z])"
)
_SCALE_HEADING = re.compile(r"(?<![a-z])(mult|multiplier|scalar|base[ _](per|period|year))(?![a-z])")
_AGENCY = re.compile(
    r"\b(office|bureau|institut|ministr|minister|department|agency|census|(central|national|reserve|world) bank"
    r"|bank of|banco|banque|statisti[ck]s? [a-z]+$|statistisches|bundesamt|urzad|zavod|служба|росстат)|©|www\.|http"
)
_UNIT = re.compile(
    r"^\W*((in|en|w|u|в) )?(units?\b|thousand|mill?i|billi|mln|mn\b|bn\b|per ?cent|млн|млрд|тыс)|^[(\[].*[)\]]$|^\W*%"
)
_CONTINUED = re.compile(
    r"\b(continued|cont'?d|concluded|continuacion|continuacao|suite|fortsetzung|nastavak|cd|dok|продолжение)\W*$"
)
_FISCAL_YEAR = re.compile(r"(fy|(fiscal|financial)[ _]?years?)[\W\d]*(q[\W\d]*)?|q\d\W*fy[\W\d]*|\dq\W*fy[\W\d]*")


def words_of(text: str) -> list[str]:
    return [token for token in tokens_of(folded(text[:200])) if not token.isdigit()]


def is_metadata(heading: str) -> bool:
    return bool(_METADATA_HEADING.search(folded(heading[:60])))


def names_scale(heading: str) -> bool:
    """Whether a heading is that of a multiplier or a base period, on which the size of the values depends."""
    return bool(_SCALE_HEADING.search(folded(heading[:60])))


def best_title(lines: list[str]) -> str:
    """The first line that names neither the publisher nor the unit, or failing that the first."""
    return min(lines, key=lambda line: 2 * bool(_AGENCY.search(folded(line))) + bool(_UNIT.search(folded(line))))


def says_continued(title: str) -> bool:
    return bool(_CONTINUED.search(folded(title)))


def names_fiscal_year(text: str) -> bool:
    """True of "Fiscal year", "FY2019" and "Q1 FY19", but not of "Fiscal balance"."""
    return "年度" in text or bool(_FISCAL_YEAR.fullmatch(folded(text[:60])))


def names_values(heading: str) -> bool:
    """Whether a heading says no more than that its column holds the values."""
    return bool(_VALUE_HEADING.fullmatch(folded(heading)))


def names_time(heading: str) -> bool:
    words = words_of(heading)
    timely = any(word in _TIME_WORDS or word.endswith("date") for word in words) or bool(_foreign_units(heading))
    return timely and len(words) <= 5 and not is_metadata(heading)


def only_names_time(heading: str) -> bool:
    """True of "Year" and "Rok / Year", but not of "10-year yield"."""
    alone = _TIME_WORDS.issuperset(words_of(heading)) or bool(_foreign_units(heading))
    return alone and names_time(heading) and not re.search(r"\d", heading)


def names_day(heading: str) -> bool:
    """True of "Day" and "Tag / Day", but not of "Working days" or "Day of the week"."""
    names = [" ".join(words) for part in heading.split("/") if (words := words_of(part))]
    return any(name in ("day", "dd", "day of month") or name in words_for_day() for name in names)


def periods_a_year(heading: str) -> int | None:
    """4 under a heading that names quarters, and 12 under one that names months."""
    words, foreign = set(words_of(heading)) - {"t", "k"}, _foreign_units(heading)
    quarters, months = bool(words & QUARTER_WORDS) or "Q" in foreign, bool(words & MONTH_WORDS) or "m" in foreign
    return None if quarters == months else 4 if quarters else 12


def _foreign_units(heading: str) -> set[str]:
    """The letters of a heading's words for year, quarter and month. It must say nothing else, and not be a code."""
    words = [word for word in words_of(heading) if word not in _TIME_WORDS]
    if not 0 < len(words) <= 3 or re.search(r"\d|^[A-Z]{1,2}$|^[a-z]{1,2}$", heading):
        return set()
    units = units_of_time()
    if (phrase := " ".join(words)) in units:
        return {units[phrase]}
    return {units[word] for word in words} if all(word in units for word in words) else set()
