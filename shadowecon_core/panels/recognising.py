"""Finds the units in the names of a file's series, such as "DEU | Germany | GDP" or "M,MCBY,AT"."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from pathlib import Path

from shadowecon_core.analysis.joining import PanelSeries
from shadowecon_core.analysis.panel import Unit, spelling
from shadowecon_core.messages import InputError
from shadowecon_core.panels import territories
from shadowecon_core.reading import SEPARATOR, ReadOptions, read_cells, read_file
from shadowecon_core.timeseries import TimeSeries

_SEPARATORS = (SEPARATOR, ",", ".", "_", " - ")  # the reader's own, then those within agencies' and analysts' names
_MOST_PARTS = 24
_NEARLY_ALL = 0.8  # of the series, which must belong to a unit
_MOST = 2 / 3  # of the labels, which must be known places. Half the US states' codes are also countries'
_UNIT_HEADING = re.compile(
    r"(?<![^\W\d_])(countr|region|région|región|regij|state\b|provinc|count(y|ies)|district|econom(y|ies)|geo\b|"
    r"nuts|municipal|canton|oblast|land\b|bundesland|pays|pa[ií]s|kraj|województw|županij|zemlj|کشور|استان)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Split:
    """A part of the names that may be the unit. A negative `position` counts from the end."""

    separator: str
    position: int
    parts: dict[str, list[str]]  # of each name that has the part

    @cached_property
    def labels(self) -> list[str]:
        return [*dict.fromkeys(parts[self.position] for parts in self.parts.values())]

    @cached_property
    def aliases(self) -> list[int]:
        """The positions of other parts that go with the unit, such as its code or its income group."""
        shortest = min(map(len, self.parts.values()))
        others = [at for at in (range(shortest) if self.position >= 0 else range(-shortest, 0)) if at != self.position]
        pairs = {at: {(parts[self.position], parts[at]) for parts in self.parts.values()} for at in others}
        tied = [at for at in others if len(pairs[at]) == len(self.labels) and len({p for _, p in pairs[at]}) > 1]
        if len(set(self._remainders(tied).values())) > 1:
            return tied
        # With one series in each unit, such a part may as well be what is measured: "Spain | GDP", "Italy | prices".
        return [at for at in tied if abs(at - self.position) == 1 and _are_other_names(pairs[at])]

    @cached_property
    def common_names(self) -> dict[str, str]:
        """For each series, its name without the unit."""
        return self._remainders(self.aliases)

    def _remainders(self, also_dropped: Sequence[int]) -> dict[str, str]:
        def remainder(parts: list[str]) -> str:
            dropped = {at % len(parts) for at in (self.position, *also_dropped)}
            return self.separator.join(part for at, part in enumerate(parts) if at not in dropped)

        return {name: remainder(parts) for name, parts in self.parts.items()}

    @property
    def is_crossed(self) -> bool:
        """Whether several units have the same series, as those of a panel do."""
        return len(set(self.common_names.values())) <= len(self.parts) * _MOST

    @cached_property
    def units(self) -> dict[str, Unit]:
        """By label. Labels that give one country's code stay apart: which of them is meant would be a guess."""
        rows = {parts[self.position]: parts for parts in self.parts.values()}
        naming = [at for at in self.aliases if len({parts[at] for parts in rows.values()}) == len(rows)]
        labels = {label: [label, *(parts[at] for at in naming)] for label, parts in rows.items()}
        columns = [*zip(*labels.values(), strict=True)]
        of_countries = [_are_countries(column) for column in columns]
        units = {label: _unit(own, of_countries) for label, own in labels.items()}
        names, codes = Counter(u.name for u in units.values()), Counter(u.code for u in units.values() if u.code)
        return {
            label: replace(unit, name=label, code="") if names[unit.name] > 1 or codes[unit.code] > 1 else unit
            for label, unit in units.items()
        }


def _are_other_names(pairs: Collection[tuple[str, str]]) -> bool:
    def agree(label: str, other: str) -> bool:
        codes = territories.country_code(label), territories.country_code(other)
        return codes[0] == codes[1] if all(codes) else territories.is_code(label) != territories.is_code(other)

    return len({other for _, other in pairs}) == len(pairs) and sum(agree(*pair) for pair in pairs) >= _MOST * len(
        pairs
    )


def _mostly(labels: Collection[str], is_place: Callable[[str], object]) -> bool:
    single = [label for label in labels if not territories.is_aggregate(label)]
    return bool(single) and sum(bool(is_place(label)) for label in single) >= _MOST * len(single)


def _are_countries(labels: Collection[str]) -> bool:
    return _mostly(labels, partial(territories.country_code, any_language=False)) or _mostly(
        labels, territories.country_code
    )


def _unit(labels: Sequence[str], of_countries: Sequence[bool]) -> Unit:
    def code_of(label: str) -> str:
        return territories.country_code(label, any_language=False) or territories.country_code(label)

    aggregate = any(map(territories.is_aggregate, labels))
    known = [label for label, is_country in zip(labels, of_countries, strict=True) if is_country and not aggregate]
    code = next(filter(None, map(code_of, sorted(known, key=territories.is_code, reverse=True))), "")
    in_words = (label for label in labels if not territories.is_code(label))
    name = next(in_words, territories.english_name(code) if code else labels[0])
    others = tuple(sorted(set(labels) - {name}))
    return Unit(name, code=code, labels=others, aggregate=aggregate, kept=not aggregate)


def splits(series: Sequence[TimeSeries], *, fewest_units: int = 2) -> Iterator[Split]:
    """Every part of the names that could be the unit, whatever it says."""
    seen = []
    for separator in _SEPARATORS:
        divided = {one.name: [part.strip() for part in one.name.split(separator)] for one in series}
        longest = min(max(map(len, divided.values()), default=0), _MOST_PARTS)
        for position in (*range(longest), *range(-1, -longest, -1)):
            needed = max(position + 1, -position, 2)
            split = Split(separator, position, {name: p for name, p in divided.items() if len(p) >= needed})
            if len(split.parts) < _NEARLY_ALL * len(series) or len(split.labels) < fewest_units:
                continue
            if split.labels not in seen and all(split.labels) and (len(split.labels) == 1 or split.is_crossed):
                seen.append(split.labels)
                yield split


def recognised(
    series: Sequence[TimeSeries], content: bytes = b"", name: str = "", held: Collection[Unit] = ()
) -> Split | None:
    """The part that names units: those already `held`, or countries, or regions, or a column that is headed so."""
    candidates = [*splits(series, fewest_units=1 if held else 2)]
    spellings, codes = {key for unit in held for key in unit.spellings}, {unit.code for unit in held} - {""}

    def is_held(label: str) -> bool:
        return spelling(label) in spellings or territories.country_code(label, any_language=False) in codes

    several = [split for split in candidates if len(split.labels) > 1]
    tests: list[tuple[list[Split], Callable[[str], object]]] = [
        (several, partial(territories.country_code, any_language=False)),
        (candidates if held else [], is_held),
        (several, territories.is_region),
        ([split for split in several if split.separator == SEPARATOR], territories.country_code),
    ]
    for among, is_place in tests:
        if found := next((split for split in among if _mostly(split.labels, is_place)), None):
            return found
    columns = [*_columns_headed_as_units(content, name)] if several and content else []
    return next((split for split in several if any(column.issuperset(split.labels) for column in columns)), None)


def _columns_headed_as_units(content: bytes, name: str) -> Iterator[set[str]]:
    try:
        sheets = read_cells(content, name)
    except InputError:  # a file that needs the visitor's options; its units can still be chosen
        return
    for rows in sheets.values():
        for column in zip(*rows, strict=True):
            cells = [f"{cell:.0f}" if isinstance(cell, float) else str(cell).strip() for cell in column]
            if any(_UNIT_HEADING.search(cell) and cells.count(cell) == 1 for cell in cells[:10]):
                yield set(cells)


def by_unit(series: Sequence[TimeSeries], split: Split | None) -> tuple[TimeSeries, ...]:
    """The series under their common names, each with its values in every unit. One of no unit is given to all."""
    if split is None:
        return tuple(series)
    members: dict[str, dict[str, TimeSeries]] = defaultdict(dict)
    for one in series:
        if one.name not in split.parts:
            members[one.name] = dict.fromkeys(split.labels, one)
            continue
        name, label = split.common_names[one.name] or "value", split.parts[one.name][split.position]
        while label in members[name]:
            name += " (other)"
        members[name][label] = replace(one, name=name, title="")
    return tuple(_common(own, split) for own in members.values())


def _common(by_label: dict[str, TimeSeries], split: Split) -> PanelSeries:
    members = tuple((split.units[label], by_label[label]) for label in sorted(by_label))
    _, longest = max(members, key=lambda member: len(member[1].values) - member[1].values.count(None))
    parts = {part.name: getattr(longest, part.name) for part in fields(longest)}
    return PanelSeries(**parts, by_unit=members, file=tuple(split.labels))


def read_panel(path: str | Path, *, options: ReadOptions | None = None) -> tuple[TimeSeries, ...]:
    """Reads a file of many countries or regions.

    Parameters
    ----------
    path, options
        As for `read_file`. If no part of the series' names is a unit, `InputError` says so.

    Returns
    -------
    tuple
        Series under the names common to all units. `Analysis.with_series` joins them on the unit.

    Examples
    --------
    >>> from shadowecon_core import Analysis
    >>> _ = open("taxes.csv", "w").write("region,year,tax\\nNorth,2019,1\\nNorth,2020,2\\nSouth,2019,3\\nSouth,2020,5")
    >>> Analysis().with_series(read_panel("taxes.csv")).panel.names
    ('North', 'South')
    """
    series = read_file(path, options=options).series
    if (split := recognised(series, Path(path).read_bytes(), Path(path).name)) is None:
        raise InputError(f"“{path}” names no countries or regions. Give it a column headed “country” or “region”.")
    return by_unit(series, split)
