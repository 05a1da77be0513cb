"""Runs every method that the analysis can be compared with."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from shadowecon_core.analysis import Analysis, Result, dsge_fit, run, summary
from shadowecon_core.analysis.comparison import Pin
from shadowecon_core.comparison.compared import SUMMARY_COLUMNS, Compared
from shadowecon_core.messages import InputError, Note
from shadowecon_core.methods.method import Shares, implausible, yearly_means
from shadowecon_core.models import MODELS
from shadowecon_core.text import quoted
from shadowecon_core.timeseries import TimeSeries

Runner = Callable[[Analysis], Result]
Work = Callable[[], Shares]


def compare(analysis: Analysis, *, runner: Runner = run) -> Compared:
    """Runs every model and method, and sets them beside the published estimates and pins.

    Parameters
    ----------
    analysis
        Its `comparison` holds the methods' choices.
    runner
        Stands in for `run`, so that a caller can supply fits that it keeps.

    Returns
    -------
    Compared
        A method that gives no estimate is listed in `absent`.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> table = compare(us_example()).table()
    """
    entries, absent, remedies = {}, {}, {}
    for name, work in candidates(analysis, runner).items():
        if name not in analysis.comparison.left_out:
            try:
                entries[name] = work()
            except InputError as refusal:
                absent[name], remedies[name] = str(refusal), refusal.remedy
    return Compared(entries, absent, remedies, analysis.calibration.base)


def candidates(analysis: Analysis, runner: Runner = run) -> dict[str, Work]:
    """Everything that can be compared, by name, and not yet run."""
    found: dict[str, Work] = {}
    for name, work in _named_work(analysis, runner):
        if name in (*found, *SUMMARY_COLUMNS, "Year"):
            raise InputError(f"The name {quoted([name])} is taken in the comparison. Choose another.")
        found[name] = work
    return found


def _named_work(analysis: Analysis, runner: Runner) -> Iterator[tuple[str, Work]]:
    choices = analysis.comparison
    for kind, title in MODELS.titles.items():
        yield title, partial(_of_model, analysis, kind, runner)
    for method in choices.series_methods.values():
        yield method.TITLE, partial(method.estimate, analysis.workspace, analysis.start, analysis.end)
    yield choices.exhaustiveness.TITLE, choices.exhaustiveness.estimate
    if choices.dsge.posterior:
        yield dsge_fit.TITLE, partial(_of_dsge, analysis)
    for series in choices.published:
        yield series.name, partial(_of_published, series)
    for pin in choices.pins:
        yield pin.name, partial(_of_pin, pin)


def _of_model(analysis: Analysis, kind: str, runner: Runner) -> Shares:
    if not analysis.calibration.benchmarks:
        raise InputError("Needs a benchmark.")
    return shares_of(runner(replace(analysis.essentials, model=replace(analysis.model, kind=kind))))


def shares_of(result: Result) -> Shares:
    if result.share is None or result.annual_share is None:
        raise InputError("The analysis gives no share of GDP yet. Add a benchmark.")
    return Shares(
        by_period=result.share,
        annual=result.annual_share,
        source=summary.basis(result),
        notes=result.notes,
        tables=result.estimate.tables,
    )


def _of_dsge(analysis: Analysis) -> Shares:
    fitted = dsge_fit.estimated_economy(analysis)
    share = fitted.share["share"]
    return Shares(by_period=share, annual=yearly_means(share), source=fitted.basis, notes=tuple(fitted.notes))


def _of_published(series: TimeSeries) -> Shares:
    values = _values(series)
    notes = [*implausible(values)]
    if values.abs().max() < 1:
        notes.append(Note("fractions", "Every value is below 1% of GDP. If they are fractions, multiply them by 100."))
    return Shares(by_period=values, annual=yearly_means(values), source=series.source, notes=tuple(notes))


def _of_pin(pin: Pin) -> Shares:
    if pin.share is None:
        raise InputError("It was pinned with no share of GDP, and is only in the table of models.")
    annual = yearly_means(_values(pin.annual_share or pin.share))
    return Shares(by_period=_values(pin.share), annual=annual, source=pin.basis, notes=pin.warnings, tables=pin.tables)


def _values(series: TimeSeries) -> pd.Series:
    values = series.to_pandas()
    if not values.count():
        raise InputError("It has no values. Remove it, and add it again.")
    return values
