"""PC-Axis as a long table: a column for each of its variables, and one for the value."""

import itertools
import math
import re
from collections import Counter

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Cell, Sheet

# A keyword in the file's first language, its argument and its value. Translations carry [xx] and do not match.
_STATEMENT = re.compile(r'\s*+([A-Z-]++)\s*+(?:\("([^"]*+)"\))?\s*+=(.*)', re.DOTALL)
_UP_TO_SEMICOLON = re.compile(r'((?:[^";]++|"[^"]*+")*+);')
_DAMAGED = "It is a damaged PC-Axis file: {}. Download it again, or as CSV."
_LONGEST_HEAD = 5 * limits.MEGABYTE


def is_pcaxis(content: bytes) -> bool:
    return bool(
        re.match(rb'(\xef\xbb\xbf)?\s*[A-Z-]+ *= *("|\d)', content[:200]) and re.search(rb";\s*DATA\s*=", content)
    )


def declared_encoding(content: bytes) -> str | None:
    declared = re.search(rb'CODEPAGE="([\w-]+)"', content[:2000])
    name = declared[1].decode().lower() if declared else None
    return "cp1252" if name == "iso-8859-1" else name  # files so marked use Windows' dashes and quotes


def pcaxis_sheet(text: str) -> Sheet:
    keywords: dict[tuple[str, str], list[str]] = {}
    at = 0
    while not (data := re.compile(r"\s*DATA\s*=").match(text, at)):
        statement = _UP_TO_SEMICOLON.match(text, at, _LONGEST_HEAD)
        if statement is None:
            raise InputError(_DAMAGED.format("its description does not end"))
        at = statement.end()
        if parts := _STATEMENT.match(statement[1]):
            keywords[parts[1], parts[2] or ""] = re.findall(r'"([^"]*)"', re.sub(r'"\s+"', "", parts[3]))
    if any(keyword == "KEYS" for keyword, _ in keywords):
        raise InputError("It is a PC-Axis file in the sparse form, with KEYS. Download it as CSV or xlsx.")
    variables = [*keywords.get(("STUB", ""), []), *keywords.get(("HEADING", ""), [])]
    levels = [_levels(keywords.get(("VALUES", name), []), keywords.get(("CODES", name), [])) for name in variables]
    expected = math.prod(map(len, levels))
    limits.check_size(expected, len(variables) + 2)
    entries = re.compile(r'"[^"]*"|[^\s,;"\x1a]+').finditer(text, data.end())
    values = [_value(entry[0]) for entry in itertools.islice(entries, expected + 1)]
    if len(values) != expected:
        raise InputError(_DAMAGED.format(f"it does not hold the {expected:,} values that it describes"))
    contents = "".join(keywords.get(("CONTENTS", ""), []))
    headings = ["period" if ("TIMEVAL", variable) in keywords else variable for variable in variables]
    rows: list[list[Cell]] = [["contents", *headings, "value"]]
    rows += ([contents, *labels, value] for labels, value in zip(itertools.product(*levels), values, strict=True))
    return Sheet("", rows, ",")


def _levels(labels: list[str], codes: list[str]) -> list[str]:
    """Only the codes need differ: a classification may have "Other" many times."""
    if len(labels) != len(codes):
        return labels or codes
    uses = Counter(labels)
    return [f"{label} ({code})" if uses[label] > 1 else label for label, code in zip(labels, codes, strict=True)]


def _value(entry: str) -> Cell:
    return 0.0 if entry == '"-"' else entry.strip('"')  # the format defines the dash as nil
