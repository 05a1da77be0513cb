"""The backtest over all the units of a panel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.panels.results import run_panel
from shadowecon_core.robustness.backtesting import FEWEST_BENCHMARKS, LINE, Backtest, backtest
from shadowecon_core.text import counted, with_formats


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelBacktest(Backtest):
    """Its `predictions` have a `unit` column too. `units` has the own backtest of each with enough benchmarks."""

    units: Mapping[str, Backtest]

    @cached_property
    def _each(self) -> pd.DataFrame:
        """A unit's errors go together, so each unit counts once, if there are enough units for a test."""
        errors = pd.concat({unit: found._each for unit, found in self.units.items()})
        if len(self.units) < FEWEST_BENCHMARKS:
            return errors
        return pd.DataFrame({unit: errors.loc[unit].mean(skipna=False) for unit in self.units}).T

    @property
    def verdict(self) -> str:
        if failing := [unit for unit, found in self.units.items() if found._each[found.own].isna().any()]:
            units = f"{len(failing):,} of {counted(len(self.units), 'unit')}"
            return f"The model does not earn its place here: in {units} it cannot predict a hidden benchmark"
        return super().verdict

    @property
    def basis(self) -> str:
        table = self.by_unit()
        closer = int((table[self.own] < table[LINE]).sum())
        text = f"{self.own} is closer than a straight line in {closer:,} of {counted(len(table), 'unit')}."
        if all(benchmark.is_exact for benchmark in self.calibration.benchmarks):
            return text
        return f"{text} Some benchmarks are outside estimates, so this tests agreement with them, not with the truth."

    def by_unit(self) -> pd.DataFrame:
        """The mean error of the model and of its rivals, with each benchmark hidden in turn."""
        table = pd.DataFrame({unit: found._each.mean(skipna=False) for unit, found in self.units.items()}).T
        return with_formats(table[[self.own, *self._rivals.columns]].rename_axis(index="Unit", columns=None), ".2f")


def backtest_panel(
    analysis: Analysis, *, models: Sequence[str] = (), progress: Progress | None = None
) -> PanelBacktest:
    """Runs the backtest in every unit that has three benchmarks or more, and judges them together.

    Parameters
    ----------
    analysis
        If no unit has so many, `InputError` says so.
    models
        Other kinds to try, on units that are fitted separately.
    progress
        Called with the fraction done.

    Returns
    -------
    PanelBacktest

    Examples
    --------
    >>> from shadowecon_core import mexico_example
    >>> [*backtest_panel(mexico_example()).units]
    ['Mexico example']
    """
    results, units, refusals = run_panel(analysis).results, {}, {}
    for done, (unit, result) in enumerate(results.items()):
        if progress:
            progress(done / len(results))
        try:
            found = backtest(result.analysis, models=models, result=result)
        except InputError as refusal:
            refusals[unit] = str(refusal)
            continue
        if not found.predictions.empty:
            units[unit] = found
            refusals = {method: f"{unit}: {reason}" for method, reason in found.refusals.items()} | refusals
    if not units:
        raise InputError(
            "No unit has the three benchmarks that a backtest takes. Add more.", topic="too_few_benchmarks"
        )
    first = next(iter(units.values()))
    benchmarks = tuple(benchmark for found in units.values() for benchmark in found.calibration.benchmarks)
    return PanelBacktest(
        calibration=replace(first.calibration, benchmarks=benchmarks),
        frequency=first.frequency,
        own=first.own,
        predictions=pd.concat([_predictions(unit, found) for unit, found in units.items()], ignore_index=True),
        refusals=refusals,
        units=units,
    )


def _predictions(unit: str, found: Backtest) -> pd.DataFrame:
    """Intervals are judged only by exact benchmarks, and which are exact differs by unit."""
    rows = found.predictions.assign(unit=unit)
    exact = [benchmark.period for benchmark in found.calibration.benchmarks if benchmark.is_exact]
    rows.loc[~rows["period"].isin(exact), ["lower", "upper"]] = float("nan")
    return rows
