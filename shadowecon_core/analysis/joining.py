"""How the units of newly read files join those that a panel holds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from shadowecon_core.analysis.panel import Panel, Unit, fullest, with_values_of, without_values
from shadowecon_core.messages import InputError
from shadowecon_core.timeseries import TimeSeries


@dataclass(frozen=True)
class PanelSeries(TimeSeries):
    """One series of a file in all its units, on its way into an analysis. It passes for that of the fullest unit."""

    by_unit: tuple[tuple[Unit, TimeSeries], ...] = field(default=(), hash=False, repr=False)
    file: tuple[str, ...] = field(default=(), hash=False, repr=False)  # the labels of all its file's units


def units_by_file(series: Iterable[TimeSeries]) -> list[list[Unit]]:
    """The units that arrive with some series, each holding its own."""
    files: dict[tuple[str, ...], dict[Unit, list[TimeSeries]]] = defaultdict(lambda: defaultdict(list))
    for common in series:
        if isinstance(common, PanelSeries):
            for unit, own in common.by_unit:
                files[common.file][unit].append(own if own.name == common.name else replace(own, name=common.name))
    return [[replace(unit, series=tuple(own)) for unit, own in units.items()] for units in files.values()]


def joined(panel: Panel | None, series: Sequence[TimeSeries]) -> tuple[Panel | None, tuple[TimeSeries, ...]]:
    """The panel with the units that arrive, and the series as the unit in view then has them."""
    files, given = units_by_file(series), set[tuple[str, str]]()
    if not files:
        return panel, tuple(series)
    is_new = panel is None
    # The file with most series goes first, so that one of benchmarks joins the data, and not the reverse.
    for arriving in sorted(files, key=lambda units: -len(_series_names(units))):
        if panel is None:
            panel = Panel.of(arriving, fullest([unit for unit in arriving if unit.kept] or arriving).name, "pooled")
            panel = panel.with_units([replace(panel.by_name[panel.in_view], kept=True)])
        matches = panel.matches(arriving) if given or not is_new else {unit.name: unit.name for unit in arriving}
        pairs = {(matches.get(unit.name, unit.name), one.name) for unit in arriving for one in unit.series}
        if twice := given & pairs:
            unit, name = min(twice)
            raise InputError(f"Two of the files have “{name}” for {unit}. Rename it in one of them, or add only one.")
        given |= pairs
        is_whole = (is_new or len(panel.names) > 1) and _series_names(panel.units) <= _series_names(arriving)
        panel = panel.with_units(_arrived(panel, arriving, matches, may_be_kept=is_whole))
    assert panel is not None
    own = {one.name: one for one in panel.by_name[panel.in_view].series}
    return panel, tuple(_as_held(one, own) if isinstance(one, PanelSeries) else one for one in series)


def _series_names(units: Iterable[Unit]) -> set[str]:
    return {series.name for unit in units for series in unit.series}


def _arrived(panel: Panel, arriving: Iterable[Unit], matches: Mapping[str, str], may_be_kept: bool) -> Iterator[Unit]:
    """A unit that matches none held is added as it is."""
    taken = set(panel.by_name)
    for new in arriving:
        if new.name in matches:
            yield merged(panel.by_name[matches[new.name]], new)
            continue
        name = new.name
        while name in taken:
            name += " (other)"
        taken.add(name)
        yield replace(new, name=name, kept=new.kept and may_be_kept)


def _as_held(common: PanelSeries, own: Mapping[str, TimeSeries]) -> TimeSeries:
    plain = TimeSeries(**{part.name: getattr(common, part.name) for part in fields(TimeSeries)})
    return with_values_of(plain, own.get(common.name) or without_values(common))


def merged(held: Unit, new: Unit) -> Unit:
    """`held`, with the series of `new` and answering to its labels."""
    series = {one.name: one for one in (*held.series, *new.series)}
    labels = sorted({*held.labels, new.name, *new.labels} - {held.name})
    benchmarks = held.benchmarks or new.benchmarks
    return replace(
        held, series=tuple(series.values()), benchmarks=benchmarks, code=held.code or new.code, labels=tuple(labels)
    )
