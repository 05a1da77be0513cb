"""Every unit's result. One that fails is named with its reason, and the rest go on."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.panel import Panel, has_values
from shadowecon_core.analysis.result import calibrated_result, fitted, pool_of, rows_of
from shadowecon_core.intervals import LEVEL
from shadowecon_core.messages import InputError, Note, Progress, Remedy, warnings_first
from shadowecon_core.panels.ranking import Ranking
from shadowecon_core.series.design import ingredients
from shadowecon_core.series.overview import extent
from shadowecon_core.series.unbalanced import UnitRows
from shadowecon_core.text import counted, listing, with_formats

YEAR_KEY = "panel.year"
_ENOUGH_UNITS = 0.8  # of the most that any year has, for a year to be the one ranked


def some_units(names: Sequence[str], most: int = 4) -> str:
    named, rest = [f"“{name}”" for name in names], len(names) - most
    return listing([*named[:most], f"{rest:,} more"] if rest > 1 else named)


@dataclass(frozen=True, eq=False)
class PanelResult:
    """What `run_panel` gives.

    Parameters
    ----------
    analysis
        As it was run.
    results
        An ordinary `Result` for each unit that has an index.
    failures
        Why a unit has no index, or no share in spite of its benchmarks.
    rows
        The variables of each unit that has any, with their gaps.
    remedies
        What would mend each failure, if that is known.

    Examples
    --------
    >>> from shadowecon_core.examples import five_economies_example
    >>> len(run_panel(five_economies_example()).results["Italy"].share)
    97
    """

    analysis: Analysis = field(repr=False)
    results: Mapping[str, Result] = field(repr=False)
    failures: Mapping[str, str]
    rows: Mapping[str, UnitRows] = field(repr=False)
    remedies: Mapping[str, Remedy | None] = field(repr=False)

    @cached_property
    def calibrated(self) -> dict[str, Result]:
        """Of the units that have a share."""
        return {unit: result for unit, result in self.results.items() if result.calibrated}

    def table(self, *, annual: bool = False) -> pd.DataFrame:
        """The units' own `Result.table`, one after another, with `unit` as the last column."""
        tables = [result.table(annual=annual).assign(unit=unit) for unit, result in self.results.items()]
        return pd.concat([table.set_axis(table.index.astype(str)) for table in tables])

    def paths_table(self, *, annual: bool = False) -> pd.DataFrame:
        """By unit and period, with human headings: the share with its interval, and the index."""
        headings = {"share": f"Share, % of {self.analysis.calibration.base}", "index": "Index"}
        headings |= {"lower": f"{LEVEL:.0%} interval from", "upper": f"{LEVEL:.0%} interval to"}
        tables = {}
        for unit, result in self.results.items():
            share, index = result.annual_share if annual else result.share, None if annual else result.index
            if parts := [part for part in (share, result.interval(LEVEL, annual=annual), index) if part is not None]:
                tables[unit] = pd.concat(parts, axis=1).rename(index=str)
        table = pd.concat(tables, names=["Unit", "Period"]).rename(columns=headings)
        order = [headings[key] for key in ("share", "lower", "upper", "index") if headings[key] in table]
        return with_formats(table[order], {heading: ".2f" for heading in order if heading != "Index"})

    @cached_property
    def years(self) -> dict[str, int]:
        """How many units have a share in each."""
        counts = Counter(year for r in self.calibrated.values() for year in r.design.sample.whole_years.labels)
        return dict(sorted(counts.items()))

    @property
    def usual_year(self) -> str | None:
        """The latest that most units have."""
        enough = _ENOUGH_UNITS * max(self.years.values(), default=0)
        return max((year for year, count in self.years.items() if count >= enough), default=None)

    def year_in(self, analysis: Analysis) -> str | None:
        """The one that its settings ask to have ranked, if there is a share for it."""
        return chosen if (chosen := analysis.setting(YEAR_KEY)) in self.years else self.usual_year

    def ranking(self, year: str | None = None, level: float = LEVEL) -> Ranking:
        """By default in the latest year that most units have. Raises `InputError` if no unit has a share in it."""
        year = year or self.usual_year
        if year not in self.years:
            known = f"Choose a year from {min(self.years)} to {max(self.years)}." if self.years else "Add benchmarks."
            raise InputError(f"No unit has a share for {year or 'a whole year'}, so there is no ranking. {known}")
        rows, absent = {}, []
        for unit, result in self.calibrated.items():
            years, to_years = result.design.sample.whole_years, result.design.sample.per_year > 1
            shares = result.annual_share if to_years else result.share
            if shares is None or not years.first <= int(year) <= years.last:
                absent.append(unit)
                continue
            at, interval = int(year) - years.first, result.interval(level, annual=to_years)
            rows[unit] = shares.to_numpy()[at], *((np.nan,) * 2 if interval is None else interval.to_numpy()[at])
        table = pd.DataFrame([*rows.values()], index=[*rows], columns=["share", "lower", "upper"])
        return Ranking(year, level, table.sort_values("share", ascending=False, kind="stable"), tuple(absent))

    def finding(self, year: str | None = None) -> str:
        if not self.years:
            return f"The index is estimated for {counted(len(self.results), 'unit')}, but a ranking needs benchmarks"
        calibration = self.analysis.calibration
        return f"The {calibration.subject} {self.ranking(year).finding(calibration.base)}"

    @property
    def basis(self) -> str:
        model, estimate = self.analysis.model, next(iter(self.results.values())).estimate
        kept, shares = len(self.analysis.whole_panel.names), len(self.calibrated)
        counts = [f"{shares:,} with a share"] if shares else []
        counts += [f"{len(self.results) - shares:,} with an index only"] if shares < len(self.results) else []
        counts += [f"{kept - len(self.results):,} with no estimate"] if len(self.results) < kept else []
        return (
            f"{estimate.title} model of {counted(len(model.causes), 'cause')} and "
            f"{counted(len(model.indicators), 'indicator')}, {estimate.scope or 'fitted to each unit alone'}. "
            f"{counted(kept, 'unit')}: {listing(counts)}."
        )

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What holds for all the units, and one case of each warning that only some have. Warnings first."""
        return warnings_first(self._notes())

    @property
    def failure_notes(self) -> list[Note]:
        return [Note("unit_failed", f"{unit}: {reason}") for unit, reason in self.failures.items()]

    def _notes(self) -> Iterator[Note]:
        if summed := [unit.name for unit in self.analysis.whole_panel.units if unit.kept and unit.aggregate]:
            yield Note("aggregate_kept", f"Kept, though they seem to be sums over other units: {some_units(summed)}.")
        if unmet := [unit for unit in self.failures if unit in self.results]:
            text = f"There is no share, in spite of benchmarks, for {some_units(unmet)}. {unmet[0]}: "
            yield Note("units_not_calibrated", text + self.failures[unmet[0]], remedy=self.remedies.get(unmet[0]))
        if self.calibrated:
            text = "Each unit's level comes from its own benchmarks, so the ranking is mostly theirs, not the model's."
            yield Note("ranking_rests_on_benchmarks", text, "info")
        results = [*self.results.values()]
        shared = (*results[0].estimate.rejections, *results[0].estimate.notes) if self.analysis.is_pooled else ()
        yield from shared
        by_topic: dict[str, dict[str, Note]] = defaultdict(dict)
        for unit, result in self.results.items():
            own = (
                *result.estimate.notes,
                *result.design.notes,
                *(result.calibrated.notes if result.calibrated else ()),
            )
            for note in own:
                if note.level == "warning" and note not in shared:
                    by_topic[note.topic].setdefault(unit, note)
        for notes in by_topic.values():
            first, *others = notes
            if len(notes) == len(results) and len(set(notes.values())) == 1:
                yield notes[first]
            else:
                likewise = f" The like holds for {some_units(others)}." if others else ""
                yield replace(notes[first], text=f"{first}: {notes[first].text}{likewise}")

    def units_table(self) -> pd.DataFrame:
        """For each unit kept: its rows used and left out, its path's periods, its benchmarks, and any failure."""
        lines = {}
        for unit in self.analysis.whole_panel.names:
            rows, result = self.rows.get(unit), self.results.get(unit)
            used = 0 if result is None else len(result.design.rows)
            if rows and result and self.analysis.is_pooled:
                used = len(rows.periods)
            lines[unit] = {
                "Gives": "Nothing" if result is None else "Share" if result.calibrated else "Index only",
                "Periods": str(result.design.sample) if result else "",
                "Rows used": used,
                "Rows left out": len(rows.span) - used if rows else 0,
                "Benchmarks": len(result.analysis.calibration.benchmarks) if result else 0,
                "Reason": self.failures.get(unit)
                or ("" if unit in self.calibrated else "No benchmark in its periods."),
            }
        return pd.DataFrame.from_dict(lines, orient="index").rename_axis("Unit")

    def variables(self) -> pd.DataFrame:
        """By unit and period, with the gaps open and before any standardising."""
        names = [*self.analysis.model.variables]
        tables = {unit: pd.DataFrame(rows.values, rows.span.labels, names) for unit, rows in self.rows.items()}
        return pd.concat(tables, names=["Unit", "Period"])

    def coefficients(self) -> pd.DataFrame:
        """Each unit's causes and loadings side by side, to compare separate fits."""
        table = pd.DataFrame({unit: result.estimate.effects["estimate"] for unit, result in self.results.items()}).T
        return table.rename_axis("Unit")


def benchmark_table(analysis: Analysis) -> pd.DataFrame:
    """Those of all the units kept, by unit and period."""
    panel = analysis.whole_panel
    lines = [
        (unit, b.period, b.value, *b.range, b.source) for unit in panel.names for b in panel.by_name[unit].benchmarks
    ]
    table = pd.DataFrame(lines, columns=["Unit", "Period", "Share, %", "Range from", "Range to", "Source"])
    return with_formats(table.set_index("Unit"), dict.fromkeys(["Share, %", "Range from", "Range to"], ".2f"))


def run_panel(analysis: Analysis, progress: Progress | None = None) -> PanelResult:
    """Runs the analysis for every unit that it keeps. One economy is a panel of one.

    Parameters
    ----------
    analysis
        If no unit gives an estimate, `InputError` names the cause.
    progress
        Called with the fraction done.

    Returns
    -------
    PanelResult

    Examples
    --------
    >>> from shadowecon_core.examples import five_economies_example
    >>> run_panel(five_economies_example()).ranking().shares.index[0]
    'Mexico'
    """
    return calibrated_panel(analysis, fitted_panel(analysis, progress))


def fitted_panel(analysis: Analysis, progress: Progress | None = None) -> PanelResult:
    """The first step of `run_panel`, in which the calibration has no part: every unit's index."""
    units = analysis.by_unit()
    rows, refusals = rows_of(units)
    pool = pool_of(analysis, rows, refusals) if analysis.is_pooled else None
    results = {}
    for done, (name, unit) in enumerate(units.items()):
        if progress:
            progress(done / len(units))
        try:
            results[name] = Result(unit, *fitted(unit, pool, rows.get(name)), None)
        except InputError as refusal:
            refusals[name] = refusal.reworded(str(refusal))
    if not results:
        name, first = next(iter(refusals.items()))
        raise first.reworded(f"No unit gives an estimate. {name}: {first}" if analysis.is_panel else str(first))
    failures = {name: str(refusals[name]) for name in units if name in refusals}
    return PanelResult(analysis, results, failures, rows, {name: refusals[name].remedy for name in failures})


def calibrated_panel(analysis: Analysis, fits: PanelResult) -> PanelResult:
    """The last step of `run_panel`. `fits` may be those of an analysis that has another calibration."""
    results, failures, remedies = {}, {}, {}
    for name, unit in analysis.by_unit().items():
        if name in fits.failures:
            failures[name], remedies[name] = fits.failures[name], fits.remedies[name]
        if own := fits.results.get(name):
            try:
                results[name] = calibrated_result(unit, own.design, own.estimate)
            except InputError as refusal:
                results[name] = Result(unit, own.design, own.estimate, None)
                failures[name], remedies[name] = str(refusal), refusal.remedy
    return PanelResult(analysis, results, failures, fits.rows, remedies)


def catalogue(panel: Panel) -> pd.DataFrame:
    """Every unit held, those that are not kept first."""
    lines = [
        (u.name, "Kept" if u.kept else "Aggregate" if u.aggregate else "Not kept", "; ".join(u.labels), len(u.series))
        for u in sorted(panel.units, key=lambda unit: unit.kept)
    ]
    return pd.DataFrame(lines, columns=["Unit", "State", "Also called", "Series"])


def coverage(analysis: Analysis) -> pd.DataFrame:
    """By unit and period, the fraction that have a value of the series in use or, before there is a model, of all."""
    names = ingredients((v for v in analysis.variables if v.name in analysis.model.variables), None)
    names = names or tuple(analysis.workspace.as_read)
    held = {
        unit: [series for name in names if (series := own.workspace.get(name)) and has_values(series)]
        for unit, own in analysis.by_unit().items()
    }
    if not (every := [series for own in held.values() for series in own]):
        raise InputError("No unit has a value of the series in use. Choose other series, or keep other units.")
    usual = Counter(series.frequency for series in every).most_common(1)[0][0]
    span = extent([series for series in every if series.frequency == usual])
    counts = [
        sum((np.isfinite(series.over(span)) for series in own if series.frequency == usual), np.zeros(len(span)))
        for own in held.values()
    ]
    at_other_frequencies = {series.name for series in every if series.frequency != usual}
    return pd.DataFrame(counts, index=[*held], columns=span.index) / max(len(set(names) - at_other_frequencies), 1)
