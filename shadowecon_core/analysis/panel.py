"""The countries or regions of an analysis: each one's series, under the names common to all, and its benchmarks."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal

from shadowecon_core.calibration.rules import Benchmark
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError
from shadowecon_core.series.kinds.new_data import IMPLIED, with_implied_deflators
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

Pooling = Literal["separate", "pooled", "within"]
POOLING_TITLES: dict[Pooling, str] = {"separate": "Separate", "pooled": "Pooled", "within": "Within"}

_NO_VALUES = (None,)
_ANY_PERIOD = {"annual": "2000", "quarterly": "2000Q1", "monthly": "2000-01"}


@lru_cache(maxsize=4096)
def spelling(label: str) -> str:
    """A label without case, accents, spaces or punctuation: the form in which two are compared."""
    plain = unicodedata.normalize("NFKD", label.casefold().replace("&", "and").replace("st. ", "saint "))
    return re.sub(r"[\W_]+", "", plain) or label


@dataclass(frozen=True)
class Unit(Frozen):
    """A country or a region.

    Parameters
    ----------
    name
        What tables and charts call it.
    series, benchmarks
        Its own. It may lack series that other units have.
    code, labels
        A country's two letters in ISO 3166, and whatever else files have called it. Further files join on these.
    aggregate
        It is a sum over other units, such as "World".
    kept
        It takes part in the estimate.

    Examples
    --------
    >>> Unit("North", (TimeSeries("tax", "2019", (1.0, 2.0)),), (Benchmark("2019", 12.0),)).name
    'North'
    """

    name: str
    series: tuple[TimeSeries, ...] = field(default=(), hash=False, repr=False)
    benchmarks: tuple[Benchmark, ...] = field(default=(), hash=False, repr=False)
    code: str = ""
    labels: tuple[str, ...] = ()
    aggregate: bool = False
    kept: bool = True

    @property
    def spellings(self) -> set[str]:
        return {spelling(label) for label in (self.name, *self.labels)}

    def holding(self, workspace: Workspace, benchmarks: tuple[Benchmark, ...]) -> "Unit":
        """With these series and benchmarks; itself if it has them."""
        own = tuple(filter(has_values, workspace.series))
        is_same = benchmarks == self.benchmarks and _contents(own) == _contents(self.series)
        return self if is_same else replace(self, series=own, benchmarks=benchmarks)

    def workspace(self, outline: Workspace) -> Workspace:
        """Its own values under the names, titles and steps of an `outline_of`. A series that it lacks stays empty."""
        # The last one is kept, since its steps may have taken seconds.
        last_outline, last = vars(self).get("_workspace", (None, None))
        if last_outline is not outline and last_outline != outline:
            # An implied deflator is made again, from the unit's own GDP.
            read = [series for series in self.series if series.source != IMPLIED]
            own = {series.name: series for series in with_implied_deflators(read, outline.as_read)}
            series = tuple(with_values_of(blank, own.get(blank.name, blank)) for blank in outline.series)
            last = replace(outline, series=series).after(last)
        vars(self)["_workspace"] = outline, last
        return last


def outline_of(workspace: Workspace) -> Workspace:
    """What all units share: the series without their values, and the steps."""
    return replace(workspace, series=tuple(map(without_values, workspace.series)))


def without_values(series: TimeSeries) -> TimeSeries:
    return replace(series, start=_ANY_PERIOD[series.frequency], values=_NO_VALUES, constructed=())


def with_values_of(series: TimeSeries, own: TimeSeries) -> TimeSeries:
    return replace(series, start=own.start, values=own.values, source=own.source, constructed=own.constructed)


def has_values(series: TimeSeries) -> bool:
    return series.values != _NO_VALUES


@dataclass(frozen=True)
class Panel(Frozen):
    """The units of an analysis, and how they share a model.

    The analysis's own workspace and benchmarks are those of the unit in view, and outrank its copy here. So all that
    works on one economy works on that unit, and variables and steps are defined once.

    Parameters
    ----------
    units
        Their names differ. Their order changes nothing.
    in_view
        The name of one of them.
    pooling
        "separate" fits each unit alone, "pooled" all their rows together, and "within" the same less each unit's
        own means.

    Examples
    --------
    >>> Panel((Unit("South"), Unit("North")), in_view="North").names
    ('North', 'South')
    """

    units: tuple[Unit, ...] = field(hash=False)
    in_view: str
    pooling: Pooling = "pooled"

    @classmethod
    def of(cls, units: Iterable[Unit], in_view: str, pooling: Pooling) -> "Panel":
        return cls(tuple(sorted(units, key=lambda unit: (spelling(unit.name), unit.name))), in_view, pooling)

    @cached_property
    def by_name(self) -> Mapping[str, Unit]:
        return {unit.name: unit for unit in self.units}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the units kept."""
        return tuple(sorted((unit.name for unit in self.units if unit.kept), key=lambda name: (spelling(name), name)))

    def find(self, label: str) -> Unit:
        """By its name, its code, or any other label that it has had."""
        found = [self.by_name[label]] if label in self.by_name else []
        found = found or [unit for unit in self.units if spelling(label) in unit.spellings or label == unit.code != ""]
        if len(found) != 1:
            some = ", ".join(unit.name for unit in (found or self.units)[:12])
            raise InputError(f"No one unit is called “{label}”. Choose among such names as {some}.", topic="no_unit")
        return found[0]

    def viewing(self, name: str) -> "Panel":
        """The same units, with what has been worked out about them, so that a view of each costs no more than one."""
        if name == self.in_view:
            return self
        panel = object.__new__(Panel)
        vars(panel).update(vars(self), by_name=self.by_name, names=self.names, in_view=name)
        return panel

    def holding(self, workspace: Workspace, benchmarks: tuple[Benchmark, ...]) -> "Panel":
        """With these as the unit in view's. A series that has left the workspace leaves every unit."""
        names, viewed = workspace.as_read.keys(), self.by_name[self.in_view]
        changed = [
            replace(unit, series=tuple(series for series in unit.series if series.name in names))
            for unit in self.units
            if not all(series.name in names for series in unit.series)
        ]
        if (now := viewed.holding(workspace, benchmarks)) is not viewed:
            changed.append(now)
        return self.with_units(changed) if changed else self

    def keeping(self, labels: Iterable[str]) -> "Panel":
        """Only these take part. If the unit in view is not among them, the fullest of them comes into view."""
        if not (names := {self.find(label).name for label in labels}):
            raise InputError("Keep at least one unit.")
        panel = self.with_units(replace(u, kept=not u.kept) for u in self.units if u.kept != (u.name in names))
        return panel if self.in_view in names else panel.viewing(fullest(panel.by_name[name] for name in names).name)

    def with_units(self, changed: Iterable[Unit]) -> "Panel":
        """Adds units, or puts them in the place of those of their names."""
        return Panel.of({**self.by_name, **{unit.name: unit for unit in changed}}.values(), self.in_view, self.pooling)

    def matches(self, arriving: Sequence[Unit]) -> dict[str, str]:
        """The held unit's name for each arriving one that is the same beyond doubt: by code, or else by a label."""
        known: dict[str, list[Unit]] = defaultdict(list)
        for unit in self.units:
            for key in unit.spellings | {unit.code} - {""}:
                known[key].append(unit)
        claims: dict[str, list[str]] = defaultdict(list)
        for new in arriving:
            alike = (unit for key in new.spellings for unit in known[key] if not (unit.code and new.code))
            found = {unit.name for unit in known[new.code] or alike}
            if len(found) == 1:
                claims[found.pop()].append(new.name)
        return {names[0]: held for held, names in claims.items() if len(names) == 1}


def _contents(series: Iterable[TimeSeries]) -> dict[str, object]:
    return {one.name: (one.start, one.values, one.source, one.constructed) for one in series}


def fullest(units: Iterable[Unit]) -> Unit:
    """The one with most series and then most values, as the first to look at."""

    def lack(unit: Unit) -> tuple[int, int, str]:
        values = sum(len(series.values) - series.values.count(None) for series in unit.series)
        return -len(unit.series), -values, spelling(unit.name)

    return min(units, key=lack)
