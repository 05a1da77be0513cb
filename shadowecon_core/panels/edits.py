"""Changes to which units an analysis holds and keeps, and to all their benchmarks at once."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.joining import merged, units_by_file
from shadowecon_core.analysis.panel import Panel, Unit, has_values
from shadowecon_core.calibration.entering import series_benchmarks
from shadowecon_core.messages import InputError, Note
from shadowecon_core.panels.recognising import Split, by_unit, recognised
from shadowecon_core.panels.results import some_units
from shadowecon_core.text import counted
from shadowecon_core.timeseries import TimeSeries


def split_for(analysis: Analysis, series: Sequence[TimeSeries], content: bytes, name: str) -> Split | None:
    """The units of a file that is added. There are none if the analysis holds its series under their full names."""
    if sum(one.name in analysis.workspace.as_read for one in series) > len(series) / 2:
        return None
    return recognised(series, content, name, analysis.panel.units if analysis.panel else ())


def as_unit(analysis: Analysis, unit: Unit) -> Analysis:
    """Says which unit an analysis of one economy is about, so that a panel's file can join it."""
    return replace(analysis, panel=Panel((replace(unit, series=(), kept=True),), unit.name))


def joining_notes(before: Analysis, series: Sequence[TimeSeries]) -> list[Note]:
    """The units of one file's series that match none held, and those kept that the file lacks."""
    arriving = [unit for units in units_by_file(series) for unit in units]
    if before.panel is None or not arriving:
        return []
    matches = before.panel.matches(arriving)
    strangers = sorted(unit.name for unit in arriving if unit.name not in matches and not unit.aggregate)
    lacking = [name for name in before.panel.names if name not in set(matches.values())]
    notes = []
    held = {series.name for unit in before.panel.units for series in unit.series}
    if not matches and held <= {series.name for unit in arriving for series in unit.series}:
        return []  # further units, with the same series
    if strangers and (before.is_panel or lacking):
        text = f"{counted(len(strangers), 'unit')} of the file matched none here, by code or by name"
        notes.append(Note("units_unmatched", f"{text}: {some_units(strangers, most=40)}."))
    if lacking:
        text = f"The file has nothing for {counted(len(lacking), 'unit')}: {some_units(lacking)}."
        notes.append(Note("units_lacking", text, "info" if before.is_panel else "warning"))
    return notes


def joined_files(
    analysis: Analysis, files: Iterable[tuple[Sequence[TimeSeries], bytes, str]], own: str | None = None
) -> tuple[Analysis, list[Note]]:
    """`Analysis.with_data`, from each file's series, content and name. `own` says which unit one economy is."""
    series, notes = list[TimeSeries](), []
    for read, content, name in files:
        common = by_unit(read, split_for(analysis, read, content, name))
        if own and not analysis.panel and (units := units_by_file(common)):
            analysis = as_unit(analysis, Panel(tuple(units[0]), "").find(own))
        series += common
        notes += joining_notes(analysis, common)
    if own and not analysis.panel:
        raise InputError(f"Neither the analysis nor the data are of several countries or regions, so none is “{own}”.")
    return analysis.with_data(series), notes


def with_units_merged(analysis: Analysis, name: str, into: str) -> Analysis:
    """For two names of one unit. The series of `name` go to `into`, which from then on answers to both."""
    panel = analysis.whole_panel
    gone, staying = panel.find(name), panel.find(into)
    if gone is staying:
        raise InputError("Choose two different units.")
    if shared := {series.name for series in gone.series} & {series.name for series in staying.series}:
        raise InputError(
            f"{gone.name} and {staying.name} both have “{min(shared)}”, so one of the two would be lost. Remove that "
            "series first, if they are the same."
        )
    both = replace(merged(staying, gone), kept=staying.kept or gone.kept)
    units = [both if unit is staying else unit for unit in panel.units if unit is not gone]
    return analysis.with_panel(
        Panel.of(units, both.name if panel.in_view == gone.name else panel.in_view, panel.pooling)
    )


def with_benchmarks_from(
    analysis: Analysis, series: str, *, periods: Collection[str] = (), official: bool = False, source: str = ""
) -> tuple[Analysis, list[Note]]:
    """Gives every unit its own values of a series as benchmarks. Each replaces any other for its period.

    Parameters
    ----------
    analysis, series
        The series is named, and is in percent of GDP.
    periods
        Only these; by default all that a unit has.
    official
        The figures are exact. Otherwise each gets the usual range.
    source
        By default the series' own.

    Returns
    -------
    tuple
        The analysis, and notes that name the units that got none.

    Examples
    --------
    >>> shares = Analysis().with_series([TimeSeries("share", "2019", (12.0, 11.5))])
    >>> with_benchmarks_from(shares, "share", periods=["2020"])[0].calibration.benchmarks[0].value
    11.5
    """
    if series not in analysis.workspace.as_read:
        analysis.workspace.require(series)
    panel, changed, without, refused = analysis.whole_panel, [], [], {}
    for unit in panel.units:
        try:
            own = analysis.for_unit(unit.name).workspace.require(series)
            if periods:
                kept = (value if p in periods else None for p, value in zip(own.span.labels, own.values, strict=True))
                own = replace(own, values=tuple(kept))
            added = series_benchmarks(own, official=official, source=source) if has_values(own) else []
        except InputError as refusal:
            refused[unit.name], added = str(refusal), []
        if added:
            by_period = {benchmark.period: benchmark for benchmark in (*unit.benchmarks, *added)}
            changed.append(replace(unit, benchmarks=tuple(by_period[period] for period in sorted(by_period))))
        elif unit.kept and unit.name not in refused:
            without.append(unit.name)
    if len(refused) > len(changed) or not changed:
        why = "{}: {}".format(*next(iter(refused.items()))) if refused else "It has no values in those periods."
        raise InputError(f"“{series}” gives no benchmarks. {why}")
    notes = [Note("benchmarks_refused", f"{name}: {why}") for name, why in refused.items() if name in panel.names]
    if without:
        text = f"“{series}” has no figure for {counted(len(without), 'unit')}: {some_units(without)}."
        notes.append(Note("units_without_benchmark", text, "info"))
    return analysis.with_panel(panel.with_units(changed)), notes


def without_benchmarks(analysis: Analysis) -> Analysis:
    panel = analysis.whole_panel
    return analysis.with_panel(panel.with_units(replace(unit, benchmarks=()) for unit in panel.units))
