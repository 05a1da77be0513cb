"""Formats that give a value for each combination of labels: PC-Axis and JSON-stat, and what SDMX shares with them."""

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Cell, Sheet
from shadowecon_core.reading.labels import language_of, parse_label
from shadowecon_core.reading.naming import joined
from shadowecon_core.reading.vocabulary import is_metadata, names_scale, only_names_time

# A keyword in the file's first language, its argument and its value. Translations carry [xx] and do not match.
_STATEMENT = re.compile(r'\s*+([A-Z-]++)\s*+(?:\("([^"]*+)"\))?\s*+=(.*)', re.DOTALL)
_UP_TO_SEMICOLON = re.compile(r'((?:[^";]++|"[^"]*+")*+);')
_DAMAGED = "It is a damaged PC-Axis file: {}. Download it again, or as CSV."
_LONGEST_HEAD = 5 * limits.MEGABYTE
_TIME_SCALES = {"H": "{}H{}", "Q": "{}Q{}", "M": "{}M{}", "W": "{}W{}"}
_DESCRIPTION = re.compile(
    r"TITLE\w*|NAT_TITLE|COMPILATION|COMPILING_ORG|COVERAGE|DATA_COMP|BREAKS|PUBL_\w+|DOM_SER_IDS"
)


class Observation(NamedTuple):
    """`key` has a label for each dimension but time. `period` is one label, or a year's and a month's."""

    key: dict[str, str]
    period: tuple[str, ...]
    value: Cell


def observation_sheets(observations: Iterable[Observation], name: str = "") -> list[Sheet]:
    """A plain table for each frequency, with a column for each key, so that no label is taken for a value."""
    cubes: dict[str, dict[tuple[tuple[str, str], ...], list[tuple[tuple[str, ...], Cell]]]] = defaultdict(dict)
    periods: dict[tuple[str, ...], tuple[str, ...]] = {}  # one copy of each
    for count, (key, period, value) in enumerate(observations, 1):
        limits.check(count, limits.CELLS, "values")
        cube = cubes[next((label for part, label in key.items() if part.upper() in ("FREQ", "FREQUENCY")), "")]
        if value != "":
            cube.setdefault(tuple(key.items()), []).append((periods.setdefault(period, period), value))
            limits.check(len(cube), 10 * limits.SERIES, "series")
    return [_table(f"{name} {frequency}".strip(), cube) for frequency, cube in cubes.items() if cube]


def _table(name: str, cube: dict[tuple[tuple[str, str], ...], list[tuple[tuple[str, ...], Cell]]]) -> Sheet:
    """A period given twice for one key gets a second row, and is then reported as in any table."""
    series: dict[str, list[tuple[tuple[str, ...], Cell]]] = defaultdict(list)
    for label, values in zip(_series_names(cube), cube.values(), strict=True):
        series[label] += values
    limits.check(len(series), limits.SERIES, "series")
    rows: dict[tuple[tuple[str, ...], int], list[Cell]] = {}
    for at, values in enumerate(series.values()):
        uses: Counter[tuple[str, ...]] = Counter()
        for period, value in values:
            uses[period] += 1
            if (period, uses[period]) not in rows:
                limits.check_size(len(rows) + 1, len(series) + 1)
                rows[period, uses[period]] = [*period, *[""] * len(series)]
            rows[period, uses[period]][len(period) + at] = value
    headings: list[Cell] = ["period"] * len(next(iter(rows))[0])
    return Sheet(name, [[*headings, *series], *rows.values()], ",", period_columns=len(headings))


def _series_names(cube: dict[tuple[tuple[str, str], ...], list[tuple[tuple[str, ...], Cell]]]) -> list[str]:
    """Without flags, formats and descriptions, unless only they tell two series apart."""
    parts = {(part, label) for key in cube for part, label in key}
    labels = Counter(part for part, _ in parts)
    spare = {part for part in labels if is_metadata(part) and not (names_scale(part) and labels[part] > 1)}
    titles = sorted(part for part in labels if part in ("TITLE", "TITLE_EN", "TITLE_FR"))
    spare |= {part for part in labels if _DESCRIPTION.fullmatch(part) and part not in titles[:1]}
    names = [joined(label for part, label in key if part not in spare) or "value" for key in cube]
    periods: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for name, values in zip(names, cube.values(), strict=True):
        if not periods[name].isdisjoint(own := {period for period, _ in values}):
            return [joined(label for _, label in key) for key in cube]
        periods[name] |= own
    return names


def as_cell(value: object) -> Cell:
    """These formats write numbers one way, so no decimal mark is left to guess."""
    try:
        number = float(str(value))
    except ValueError:
        return "" if value is None else str(value)
    return number if math.isfinite(number) else ""


def jsonstat_sheets(message: Any) -> list[Sheet]:
    """Of a dataset of version 1 or 2, a bundle of them, or a collection that holds them."""
    if isinstance(message, dict) and "dimension" not in message:
        listed = message.get("link", {}).get("item", [])
        members = {str(item.get("label", at)): item for at, item in enumerate(listed, 1)} or message
    else:
        members = {"": message}
    datasets = {
        name: one for name, one in members.items() if isinstance(one, dict) and {"dimension", "value"} <= {*one}
    }
    if not datasets:
        raise InputError("It is JSON, but neither JSON-stat nor SDMX data. Download the table as CSV or xlsx.")
    sheets: list[Sheet] = []
    for name, dataset in datasets.items():
        sheets += observation_sheets(_jsonstat_observations(dataset), name) or [Sheet(name, [])]
        limits.check_cells(sum(sheet.size for sheet in sheets))
    return sheets


def _jsonstat_observations(dataset: dict[str, Any]) -> Iterator[Observation]:
    described = dataset["dimension"]
    names: list[str] = dataset["id"] if isinstance(dataset.get("id"), list) else described["id"]
    roles = dataset.get("role") or described.get("role") or {}
    categories = {name: _categories(described[name]["category"]) for name in names}
    sizes = [len(codes) for codes, _ in categories.values()]
    values = dataset["value"]
    declared = math.prod(map(int, dataset.get("size") or described["size"]))
    if declared != math.prod(sizes) or (isinstance(values, list) and len(values) != declared):
        raise ValueError("the values do not match the dimensions")
    periods = _time_dimensions(categories, roles.get("time") or [])
    labels = {name: distinct_labels(texts, codes) for name, (codes, texts) in categories.items()} | periods
    title = {} if len(periods) < len(names) else {"": str(dataset.get("label") or "")}
    for place, value in enumerate(values) if isinstance(values, list) else values.items():
        if value is not None:
            rest, key = int(place), {}
            for name, size in zip(reversed(names), reversed(sizes), strict=True):  # the last changes fastest
                rest, at = divmod(rest, size)
                key[name] = labels[name][at]
            if rest:
                raise ValueError("a value lies outside the dimensions")
            others = {name: key[name] for name in names if name not in periods}
            yield Observation(title | others, tuple(key[name] for name in periods), as_cell(value))


def _categories(category: dict[str, Any]) -> tuple[list[str], list[str]]:
    """The codes in their order, and their labels."""
    labels = category.get("label") or {}
    index = category.get("index") or [*labels]
    codes = [str(code) for code in (sorted(index, key=index.__getitem__) if isinstance(index, dict) else index)]
    return codes, [str(labels.get(code) or code).strip() for code in codes]


def _time_dimensions(categories: dict[str, tuple[list[str], list[str]]], declared: list[str]) -> dict[str, list[str]]:
    """The one with years, and any that divides those years. Each is given by its labels if they can be read."""
    dated: dict[str, list[str]] = {}
    parts: dict[str, list[str]] = {}
    for name, (codes, labels) in categories.items():
        for texts in (labels, codes):
            language = language_of(texts[:100])
            stamps = [stamp for text in texts[:100] if (stamp := parse_label(text, language))]
            if len(stamps) < 0.9 * len(texts[:100]):
                continue
            positions = {stamp.position for stamp in stamps if stamp.kind in ("quarter", "month") and not stamp.year}
            if any(stamp.year for stamp in stamps):
                dated.setdefault(name, texts)
            elif texts is labels and len(positions) in (4, 12) and name not in dated:
                parts[name] = texts
    named = [name for name in categories if name in declared or only_names_time(name)]
    if not (named or dated):
        raise InputError("It has no dimension of time. Download a table with years, quarters or months.")
    main = max(named or dated, key=lambda name: (name in dated, len(categories[name][0])))
    periods = dated.get(main, categories[main][0])
    annual = all((stamp := parse_label(text)) and stamp.kind == "year" for text in periods)
    return {main: periods} | (parts if annual else {})


def is_pcaxis(content: bytes) -> bool:
    return bool(
        re.match(rb'(\xef\xbb\xbf)?\s*[A-Z-]+ *= *("|\d)', content[:200]) and re.search(rb";\s*DATA\s*=", content)
    )


def declared_code_page(content: bytes) -> str | None:
    declared = re.search(rb'CODEPAGE="([\w-]+)"', content[:2000])
    name = declared[1].decode().lower() if declared else None
    return "cp1252" if name == "iso-8859-1" else name  # files so marked use Windows' dashes and quotes


def pcaxis_sheet(text: str) -> Sheet:
    keywords: dict[tuple[str, str], list[str]] = {}
    scales: dict[str, str] = {}
    at = 0
    while not (data := re.compile(r"\s*DATA\s*=").match(text, at)):
        statement = _UP_TO_SEMICOLON.match(text, at, _LONGEST_HEAD)
        if statement is None:
            raise InputError(_DAMAGED.format("its description does not end"))
        at = statement.end()
        if parts := _STATEMENT.match(statement[1]):
            keywords[parts[1], parts[2] or ""] = re.findall(r'"([^"]*)"', re.sub(r'"\s+"', "", parts[3]))
            if parts[1] == "TIMEVAL":
                scales[parts[2]] = parts[3]
    if any(keyword == "KEYS" for keyword, _ in keywords):
        raise InputError("It is a PC-Axis file in the sparse form, with KEYS. Download it as CSV or xlsx.")
    variables = [*keywords.get(("STUB", ""), []), *keywords.get(("HEADING", ""), [])]
    levels = [distinct_labels(keywords.get(("VALUES", v), []), keywords.get(("CODES", v), [])) for v in variables]
    levels = [_declared_periods(scales.get(name, ""), own) for name, own in zip(variables, levels, strict=True)]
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


def _declared_periods(timeval: str, labels: list[str]) -> list[str]:
    """The periods that TIMEVAL lists, or runs between, in place of labels that say the same less plainly."""
    scale = re.search(r"TLIST\s*\(\s*([AHQMW])1", timeval)
    given = [(int(year), int(part or 1)) for year, part in re.findall(r"(?<!\d)(\d{4})[A-Z]?(\d{0,2})(?!\d)", timeval)]
    if not scale or not given or scale[1] == "A":
        return labels
    if len(given) == 2 < len(labels) and (per_year := {"H": 2, "Q": 4, "M": 12}.get(scale[1])):
        first, last = sorted(year * per_year + part - 1 for year, part in given)
        given = [(ordinal // per_year, ordinal % per_year + 1) for ordinal in range(first, last + 1)]
    for periods in (given, given[::-1]) if len(given) == len(labels) else ():
        declared = [_TIME_SCALES[scale[1]].format(*period) for period in periods]
        if not any(map(_contradicts, labels, declared)):
            return declared
    return labels


def _contradicts(label: str, declared: str) -> bool:
    """Some files list the labels newest first, and TIMEVAL oldest first."""
    year, own, other = re.search(r"\d{4}", label), parse_label(label), parse_label(declared)
    clear = own and other and own.kind == other.kind
    return bool(year and year[0] != declared[:4]) or bool(clear and own and other and own.position != other.position)


def distinct_labels(labels: list[str], codes: list[str]) -> list[str]:
    """Only the codes need differ: a classification may have "Other" many times."""
    if len(labels) != len(codes):
        return labels or codes
    uses = Counter(labels)
    return [f"{label} ({code})" if uses[label] > 1 else label for label, code in zip(labels, codes, strict=True)]


def _value(entry: str) -> Cell:
    return 0.0 if entry == '"-"' else entry.strip('"')  # the format defines the dash as nil
