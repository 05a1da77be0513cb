"""Which country a label names, by its code or by its name in some thirty languages; and what is a group of them.

Only exact spellings count, but for case, accents and punctuation. The libraries are loaded when first asked.
"""

import re
from collections import defaultdict
from functools import cache

from shadowecon_core.analysis.panel import spelling

_LANGUAGES = "ar bg cs da de el es et fa fi fr hr hu id it ja ko lt lv nl pl pt ro ru sk sl sr sv tr uk zh"
# Codes and names that agencies use, and neither ISO 3166 nor the Unicode CLDR has.
_OTHER_CODES = {"EL": "GR", "UK": "GB", "XK": "XK", "XKX": "XK", "KSV": "XK", "ROM": "RO", "ZAR": "CD", "TMP": "TL"}
_OTHER_NAMES = {
    "BS": ["Bahamas, The"],
    "CD": ["Congo, Dem. Rep.", "Democratic Republic of the Congo", "D.R. of the Congo"],
    "CG": ["Congo, Rep."],
    "CI": ["Ivory Coast"],
    "EG": ["Egypt, Arab Rep."],
    "FM": ["Micronesia, Fed. Sts."],
    "GM": ["Gambia, The"],
    "HK": ["China, Hong Kong SAR"],
    "IR": ["Iran, Islamic Rep."],
    "KP": ["Korea, Dem. People's Rep."],
    "KR": ["Korea, Rep.", "Republic of Korea", "Korea"],
    "LA": ["Lao PDR", "Lao People's DR"],
    "MK": ["Macedonia, FYR"],
    "PS": ["West Bank and Gaza"],
    "SZ": ["Swaziland"],
    "TR": ["Turkey"],
    "US": ["USA"],
    "VE": ["Venezuela, RB"],
    "YE": ["Yemen, Rep."],
}
_GROUP_CODE = re.compile(
    r"(EU|EA|EEA|EFTA|G|OECD)[-_ ]?[0-9]*(_[0-9]{4})?|W|TOTAL|_T|"  # Eurostat and the OECD; then the World Bank
    r"AF[EW]|ARB|CEB|CSS|EA[PRS]|EC[AS]|EMU|EUU|FCS|HIC|HPC|IB[DT]|ID[ABX]|INX|LAC|L[CM][NY]|LDC|[LMU]M?[IM]C|LTE|"
    r"MEA|MNA|NAC|OED|OSS|PRE|PS[ST]|SAS|SS[AFT]|T(EA|EC|LA|MN|SA|SS)|WLD"
)
_GROUP_WORDS = re.compile(
    r"\b(world|total|all|income|countries|economies|members|euro area|european union|oecd|ida|ibrd|small states|"
    r"dividend|aggregates?|national|insgesamt|ensemble|ukupno|ogółem)\b",
    re.IGNORECASE,
)


def is_code(label: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2,3}|[A-Z0-9_.-]*[0-9][A-Z0-9_.-]*", label))


def country_code(label: str, *, any_language: bool = True) -> str:
    """The two letters of ISO 3166; empty if the label names no country."""
    found = _codes().get(label, "") if is_code(label) else _names(any_language).get(spelling(label), "")
    return found if found.isalpha() else ""


def english_name(code: str) -> str:
    return _territories("en").get(code, code)


def is_aggregate(label: str) -> bool:
    """Whether it is a sum over units, such as "World", "Euro area" or "Low income"."""
    if label in _codes():
        return False
    if known := _names(False).get(spelling(label)):
        return known.isdigit()
    return bool(_GROUP_CODE.fullmatch(label) or _GROUP_WORDS.search(label))


def is_region(label: str) -> bool:
    """Whether it is the name of a part of some country in ISO 3166-2, or a code of Eurostat's regions."""
    nuts = re.fullmatch(r"([A-Z]{2})[A-Z0-9]?[0-9][A-Z0-9]?", label)
    return bool(nuts and nuts[1] in _codes()) or spelling(label) in _regions()


@cache
def _codes() -> dict[str, str]:
    import pycountry

    return {code: c.alpha_2 for c in pycountry.countries for code in (c.alpha_2, c.alpha_3)} | _OTHER_CODES


@cache
def _regions() -> frozenset[str]:
    import pycountry

    return frozenset(spelling(region.name) for region in pycountry.subdivisions)


def _territories(language: str) -> dict[str, str]:
    """Names by code. A group of countries has digits for a code."""
    from babel import Locale

    groups = {"EU": "967", "EZ": "995"}
    countries = set(_codes().values())
    named = ((groups.get(code, code), name) for code, name in Locale(language).territories.items())
    return {code: name for code, name in named if code in countries or code.isdigit()}


@cache
def _names(any_language: bool) -> dict[str, str]:
    """Codes by spelling. English comes first, and a spelling that two countries share names neither."""
    import pycountry

    if any_language:
        pairs = [pair for language in _LANGUAGES.split() for pair in _territories(language).items()]
    else:
        forms = ("name", "official_name", "common_name")
        pairs = [(c.alpha_2, getattr(c, form, c.name)) for c in pycountry.countries for form in forms]
        pairs += [*_territories("en").items(), *((code, n) for code, names in _OTHER_NAMES.items() for n in names)]
    meanings = defaultdict(set)
    for code, name in pairs:
        meanings[spelling(name)].add(code)
    meanings.pop("congo", None)  # ISO gives it to one of the two, and agencies to either
    certain = {name: codes.pop() for name, codes in meanings.items() if len(codes) == 1}
    return certain | _names(False) if any_language else certain
