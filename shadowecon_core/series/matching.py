"""Which of the series already held a newly read one stands for."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from shadowecon_core.reading import SEPARATOR
from shadowecon_core.timeseries import TimeSeries

_PLACE = re.compile(r"( \((column [A-Z]+|row \d+)\))?( #\d+)?$")
_LARGEST_REVISION = 0.02
_LONG_NAME = 120  # characters, from which the reader leaves out codes
_CODE_PAGES = (
    *(f"cp{number}" for number in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 850, 852, 866, 874, 932, 949, 950)),
    *("gbk", "koi8-r", "iso8859-2", "mac-roman"),
)


def under_held_names(
    series: Iterable[TimeSeries], held: Mapping[str, TimeSeries], *, across_frequencies: bool
) -> tuple[TimeSeries, ...]:
    """New series under the names of those that they update.

    Names match but for case, spaces and underscores, where that leaves no doubt. A series that an earlier release
    named otherwise is found by the parts of its name and by its values. Unless `across_frequencies`, a series whose
    name is held at another frequency gets its frequency added to the name, so that both are kept.
    """
    series = tuple(series)
    spellings = {_loosely(name): name for name in held}
    old_counts, new_counts = Counter(map(_loosely, held)), Counter(_loosely(new.name) for new in series)
    unmatched = [old for old in held.values() if _loosely(old.name) not in new_counts]
    former = _former_names([new for new in series if new.context and _loosely(new.name) not in old_counts], unmatched)

    def name_for(new: TimeSeries) -> str:
        if new.name in former:
            return former[new.name]
        key = _loosely(new.name)
        name = spellings[key] if old_counts[key] == new_counts[key] == 1 else new.name
        if name not in held or held[name].frequency == new.frequency:
            return name
        qualified = f"{name} ({new.frequency})"
        return name if across_frequencies and qualified not in held else qualified

    return tuple(new if (name := name_for(new)) == new.name else replace(new, name=name) for new in series)


def _former_names(series: list[TimeSeries], held: list[TimeSeries]) -> dict[str, str]:
    """The held name for each new one, where each of the two series is the other's one best match."""
    by_part: dict[str, set[int]] = defaultdict(set)
    for at, new in enumerate(series if held else ()):
        for part in _parts(new.name) | _parts(*new.context) | {_first_values(new)}:
            by_part[part].add(at)
    gaps: dict[tuple[str, str], float] = {}
    for old in held:
        sharing = [by_part[part] for part in _parts(old.name) if part in by_part]
        for at in min(sharing, key=len, default=set()) | by_part.get(_first_values(old), set()):
            if (gap := _gap(old, series[at])) <= _LARGEST_REVISION and _is_renamed(old, series[at], gap):
                gaps[old.name, series[at].name] = gap
    rivals: dict[tuple[int, str], list[float]] = defaultdict(list)
    for pair, gap in gaps.items():
        for side in enumerate(pair):
            rivals[side].append(gap)
    return {
        pair[1]: pair[0]
        for pair, gap in gaps.items()
        if all(sum(other <= 2 * gap for other in rivals[side]) == 1 for side in enumerate(pair))
    }


def _is_renamed(old: TimeSeries, new: TimeSeries, gap: float) -> bool:
    """Whether the two names differ only by what the file says around the table, or as the reader has changed.

    "DE | rate" never becomes "FR | rate", though the values may be the same. Nor does "gdp | adjusted" become "gdp".
    """
    before, now = _parts(old.name), _parts(new.name)
    around = f" {' '.join(map(_words, new.context))} "
    changed = {part for part in before ^ now if f" {_words(part)} " not in around}
    shortened = len(old.name) > _LONG_NAME and now <= before
    if not changed or shortened:
        return True
    rejoined = set(_words(new.name).split()) <= set(_words(old.name).split())
    return not gap and (rejoined or before <= {*now, *_parts(*new.context)} or _is_misdecoded(old.name, new.name))


def _is_misdecoded(old: str, new: str) -> bool:
    spellings = {new.encode(encoding, "replace") for encoding in _CODE_PAGES}
    return not old.isascii() and any(old.encode(encoding, "ignore") in spellings for encoding in _CODE_PAGES)


def _gap(old: TimeSeries, new: TimeSeries) -> float:
    """The usual revision, as a share of the usual value: nil if most of the values are as they were."""
    if old.frequency != new.frequency:
        return math.inf
    before, now = old.array, new.over(old.span)
    both = ~np.isnan(before + now)
    if len(np.unique(before[both])) < max(np.isfinite(before).sum() / 4, 2):  # any two dummies mostly agree
        return math.inf
    return float(np.median(np.abs(now - before)[both]) / np.abs(before[both]).mean())


def _parts(*names: str) -> set[str]:
    return {_loosely(part) for name in names for part in _PLACE.sub("", name).split(SEPARATOR) if part}


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _first_values(series: TimeSeries) -> str:
    return f"{series.start} {series.values[:3]}"


def _loosely(name: str) -> str:
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFC", name)).strip().casefold()
