"""The words of period labels and headings in English, Croatian, Polish, French, German and Persian."""

import re
import unicodedata

_DIGITS = {ord(digit): str(value) for row in ("۰۱۲۳۴۵۶۷۸۹", "٠١٢٣٤٥٦٧٨٩") for value, digit in enumerate(row)}
_LETTERS = str.maketrans("łđيكىة", "ldیکیه")
# Footnote marks go before normalising, which would turn them into digits and letters.
_RAISED = re.compile("[¹²³⁰-ⁿªºʰ-˿ᴬ-ᶿ]+\\)?")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\u061c\u0640]")


def normalised(text: str) -> str:
    """With Latin digits and ordinary spaces, and without raised or invisible marks."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", _RAISED.sub("", text))).translate(_DIGITS).strip()


def folded(text: str) -> str:
    """Also without case and accents: the form in which words are looked up."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", normalised(text).casefold().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _words(text: str) -> frozenset[str]:
    return frozenset(folded(text).split())


def _numbered(text: str) -> dict[str, int]:
    """Words by their place in a list; a slash joins the forms of one word."""
    return {form: place for place, forms in enumerate(folded(text).split(), 1) for form in forms.split("/")}


def _with_abbreviations(text: str) -> dict[str, int]:
    names = _numbered(text)
    meanings: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in range(3, len(name) if name.isascii() else 0):
            meanings.setdefault(name[:length], set()).add(month)
    return {short: months.pop() for short, months in meanings.items() if len(months) == 1} | names


MONTHS = {
    language: _with_abbreviations(names)
    for language, names in {
        "English": "january february march april may june july august september october november december",
        "German": "januar/jänner februar/feber märz/maerz/mrz april mai juni juli august september oktober november "
        "dezember",
        "French": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "Polish": "styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maj/maja czerwiec/czerwca lipiec/lipca "
        "sierpień/sierpnia wrzesień/września październik/października listopad/listopada grudzień/grudnia",
        "Croatian": "siječanj/siječnja veljača/veljače/vlj ožujak/ožujka travanj/travnja svibanj/svibnja lipanj/lipnja "
        "srpanj/srpnja kolovoz/kolovoza rujan/rujna listopad/listopada studeni/studenoga prosinac/prosinca",
        "Persian": "ژانویه فوریه مارس آوریل مه/می ژوئن ژوئیه/جولای اوت/آگوست سپتامبر اکتبر نوامبر دسامبر",
        "Solar Hijri": "فروردین/farvardin اردیبهشت/ordibehesht خرداد/khordad تیر/tir مرداد/امرداد/mordad "
        "شهریور/shahrivar مهر/mehr آبان/aban آذر/azar دی/dey/dei بهمن/bahman اسفند/esfand",
    }.items()
}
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
    "annual annuel total average avg ukupno prosjek ogółem razem insgesamt jahresdurchschnitt سالانه کل"
)
OTHER_PERIOD_WORDS = _words("h s w hy half semester semestre halbjahr hj półrocze polugodište week wk semaine woche")
FILLER_WORDS = _words(
    "st nd rd th er ère ème of to do bis end ending ended est estimate estimated prel prelim preliminary prov "
    "provisional rev revised forecast proj"
)

_TIME_WORDS = (
    QUARTER_WORDS
    | MONTH_WORDS
    | YEAR_WORDS
    | _words(
        "period periods période periode time date dates datum data okres okresy razdoblje zeit zeitraum تاریخ دوره زمان"
    )
) - _words("t k m q an tr")
_VALUE_HEADING = re.compile(r"(obs(ervation)?[ _]?)?values?|valeur|wert|wartosc|vrijednost|valor|amount|مقدار")
# Headings of what describes an observation or a download, and does not tell one series from another.
_METADATA_HEADING = re.compile(
    r"(?<![a-z])(flags?|status|symbol|conf|footnotes?|notes?|comments?|remarks?|decimals?|mult|multiplier|scalar"
    r"|updated?|released?|published|publication|vintage|realtime|extracted|exported|created|downloaded|retrieved"
    r"|source|structure(?![ _]name)|action|freq|frequency|format|collection|obs|data type|series (start|end)"
    r"|base[ _](per|period|year)|terminated|mise a jour|stand|quelle|dezimalstellen|atrybut|uwagi|zrodlo|izvor"
    r"|napomena|value_q)(?![a-z])"
)
_SCALE_HEADING = re.compile(r"(?<![a-z])(mult|multiplier|scalar|base[ _](per|period|year))(?![a-z])")
_FISCAL_YEAR = re.compile(r"(fy|(fiscal|financial)[ _]?years?)[\W\d]*(q[\W\d]*)?|q\d\W*fy[\W\d]*|\dq\W*fy[\W\d]*")


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", folded(text[:200]))


def is_metadata(heading: str) -> bool:
    return bool(_METADATA_HEADING.search(folded(heading[:60])))


def names_scale(heading: str) -> bool:
    """Whether a heading is that of a multiplier or a base period, on which the size of the values depends."""
    return bool(_SCALE_HEADING.search(folded(heading[:60])))


def names_fiscal_year(text: str) -> bool:
    """True of "Fiscal year", "FY2019" and "Q1 FY19", but not of "Fiscal balance"."""
    return bool(_FISCAL_YEAR.fullmatch(folded(text[:60])))


def names_values(heading: str) -> bool:
    """Whether a heading says no more than that its column holds the values."""
    return bool(_VALUE_HEADING.fullmatch(folded(heading)))


def names_time(heading: str) -> bool:
    words = words_of(heading)
    timely = any(word in _TIME_WORDS or word.endswith("date") for word in words)
    return timely and len(words) <= 5 and not is_metadata(heading)


def only_names_time(heading: str) -> bool:
    """True of "Year" and "Rok / Year", but not of "10-year yield"."""
    return names_time(heading) and _TIME_WORDS.issuperset(words_of(heading)) and not re.search(r"\d", heading)
