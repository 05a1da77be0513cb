"""Pins: results that are kept, with the choices that gave them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result, summary
from shadowecon_core.analysis.comparison import Pin, PinnedChoices, PinnedCoefficient
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.comparison.edits import checked, tidy_name
from shadowecon_core.comparison.papers import Refit
from shadowecon_core.messages import InputError, Note, Remedy, warnings_among
from shadowecon_core.models.estimate import TABLE, Fit
from shadowecon_core.series.variables import forms_of
from shadowecon_core.text import capitalised, listing, quoted
from shadowecon_core.timeseries import TimeSeries, stored_values

MOST_PINS = 12
_FORMS = {
    "growth": "Growth",
    "annual_growth": "Annual growth",
    "difference": "Differences",
    "annual_difference": "Annual differences",
    "level": "Levels",
    "log": "Logarithms",
}


def with_pin(analysis: Analysis, result: Result | Refit, name: str) -> Analysis:
    """Keeps a result's path, coefficients, statistics and warnings, and every choice that it rests on.

    Parameters
    ----------
    analysis
        Where to keep them.
    result, name
        The result, which may be another analysis's or the refit of a printed matrix, and what to call it.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> with_pin(us_example(), run(us_example()), "Baseline").comparison.pins[0].name
    'Baseline'
    """
    if len(analysis.comparison.pins) >= MOST_PINS:
        raise InputError(f"There are {MOST_PINS} pins already, as many as a chart can tell apart. Remove one.")
    if isinstance(result, Refit):
        facts = (("Model", "MIMIC"), ("Sample", "Printed matrix"), ("Standard errors", "Classical"))
        pin = replace(_of_fits(name, result.basis, {TABLE: result.fit}, result.notes), facts=facts)
    else:
        model = result.analysis.model
        basis = f"{summary.basis(result)} Causes: {listing(model.causes)}. Indicators: {listing(model.indicators)}."
        pin = replace(
            _of_fits(name, basis, result.estimate.stages, result.notes),
            share=_stored(result.share),
            annual_share=_stored(result.annual_share),
            facts=_facts(result),
            choices=_choices(result.analysis),
        )
    return checked(analysis.with_comparison(pins=(*analysis.comparison.pins, pin)))


def with_pin_restored(analysis: Analysis, name: str) -> Analysis:
    """Puts a pin's variables, steps, sample, units, model and calibration in the place of the analysis's own.

    Parameters
    ----------
    analysis
        It holds the pin, and the series that the pin used. Its other variables and steps stay.
    name
        The pin's.

    Returns
    -------
    Analysis
        On the same data, it gives the pin's figures again.

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> pinned = with_pin(us_example(), run(us_example()), "Baseline")
    >>> with_pin_restored(pinned.with_model(kind="kalman"), "Baseline").model.kind
    'mimic'
    """
    choices = pin_named(analysis, name).choices
    if choices is None:
        raise InputError(f"“{name}” holds figures only, so it cannot be restored.", topic="figures_only")
    if absent := [series for series in choices.series if series not in analysis.workspace.as_read]:
        raise InputError(
            f"“{name}” needs the series {quoted(absent)}, which the data no longer have. Add them first.",
            topic="series_missing",
            remedy=Remedy("Add data", place="files"),
        )
    if choices.units:
        analysis = analysis.keeping_units(choices.units).for_unit(choices.units[0]).with_pooling(choices.pooling)
    steps = analysis.workspace.steps
    if tuple(step for step in steps if step.series in choices.series) != choices.steps:
        steps = (*choices.steps, *(step for step in steps if step.series not in choices.series))
        analysis = replace(analysis, workspace=replace(analysis.workspace, steps=steps))
    for variable in choices.variables:
        analysis = analysis.with_variable(variable)
    return replace(analysis, **{field: getattr(choices, field) for field in PinnedChoices.WHOLE_FIELDS})


def pin_named(analysis: Analysis, name: str) -> Pin:
    for pin in analysis.comparison.pins:
        if pin.name == name:
            return pin
    raise InputError(f"There is no pin “{name}”.")


def restoration_note(pin: Pin, result: Result) -> Note:
    """Says whether the restored analysis, whose result this is, still gives the pin's figures."""
    now = _of_fits(pin.name, "", result.estimate.stages, ()).coefficients
    then, again = (np.array([row.estimate for row in rows], dtype=float) for rows in (pin.coefficients, now))
    pairs = [(then, again)] + ([(pin.share.array, result.path.to_numpy())] if pin.share else [])
    if all(len(old) == len(new) and np.allclose(old, new, rtol=1e-6, atol=0, equal_nan=True) for old, new in pairs):
        return Note("pin_restored", f"“{pin.name}” is restored, and gives its pinned figures again.", "info")
    return Note("pin_differs", f"“{pin.name}” is restored, but the data have changed since: its figures now differ.")


def _of_fits(name: str, basis: str, stages: Mapping[str, Fit], notes: tuple[Note, ...]) -> Pin:
    return Pin(
        name=tidy_name(name),
        basis=basis,
        coefficients=tuple(
            PinnedCoefficient(title, label, *stored_values([row["estimate"], row["std_error"]]))
            for title, stage in stages.items()
            for label, row in stage.params.iterrows()
        ),
        statistics=tuple(
            (title, key, float(value))
            for title, stage in stages.items()
            for key, value in stage.stats.items()
            if value is not None and np.isfinite(value)
        ),
        warnings=tuple(replace(note, remedy=None) for note in warnings_among(notes)),
    )


def _facts(result: Result) -> tuple[tuple[str, str], ...]:
    variables, errors = result.design.variables.values(), result.estimate.errors_in_words
    forms = set(forms_of(variables))
    form = _FORMS[forms.pop()] if len(forms) == 1 else "Mixed forms"
    standardised = {variable.standardised for variable in variables if not variable.dummy}
    form += "" if True not in standardised else ", partly standardised" if False in standardised else ", standardised"
    units, pooling = (choices := _choices(result.analysis)).units, choices.pooling
    return (
        ("Model", result.estimate.title),
        *([("Units", f"{len(units)}, {pooling}" if result.analysis.is_pooled else units[0])] if units else []),
        ("Variables", form),
        ("Sample", str(result.design.rows)),
        ("Standard errors", capitalised(errors)),
        *([("Calibration", RULES[result.calibrated.rule].title)] if result.calibrated else []),
    )


def _choices(analysis: Analysis) -> PinnedChoices:
    series, panel = analysis.series_in_use, analysis.panel if analysis.is_panel else None
    return PinnedChoices(
        series=series,
        steps=tuple(step for step in analysis.workspace.steps if step.series in series),
        variables=tuple(map(analysis.variable, analysis.model.variables)),
        units=tuple(dict.fromkeys([panel.in_view, *panel.names])) if panel else (),
        pooling=panel.pooling if panel else "separate",
        **{field: getattr(analysis, field) for field in PinnedChoices.WHOLE_FIELDS},
    )


def _stored(values: pd.Series | None) -> TimeSeries | None:
    return None if values is None or values.empty else TimeSeries("share", str(values.index[0]), stored_values(values))
