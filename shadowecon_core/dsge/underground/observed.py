"""The model's moments, measured on observed quarterly series."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shadowecon_core.dsge.moments import hp_cycle
from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import Array, Span
from shadowecon_core.timeseries import TimeSeries

FEWEST_QUARTERS = 24


def observed_moments(series: Mapping[str, TimeSeries]) -> tuple[pd.DataFrame, list[Note]]:
    """std, corr_ym and autocorr1 of HP-filtered logarithms, for series keyed by the model's variables.

    Each is measured on its longest unbroken run, shared with official output ("ym") if that is given.
    A series that cannot be measured has a note in place of a row.
    """
    rows, notes = {}, []
    output = None
    for variable in sorted(series, key=lambda name: name != "ym"):
        try:
            rows[variable] = _measured(series[variable], output or (series[variable] if variable == "ym" else None))
        except InputError as refusal:
            notes.append(Note("not_measured", str(refusal)))
        else:
            output = series[variable] if variable == "ym" else output
    return pd.DataFrame(rows.values(), index=list(rows), columns=["std", "corr_ym", "autocorr1", "periods"]), notes


def _measured(series: TimeSeries, output: TimeSeries | None) -> tuple[float, float, float, str]:
    if series.frequency != "quarterly":
        raise InputError(f"“{series.label}” is {series.frequency}, and the model is quarterly. Choose another.")
    values = np.column_stack([series.array, (output or series).over(series.span)])
    first, stop = _longest_run(np.isfinite(values).all(axis=1))
    if stop - first < FEWEST_QUARTERS:
        shared = " in common with official output" if output not in (None, series) else ""
        raise InputError(
            f"“{series.label}” has {stop - first} unbroken quarters{shared}, and filtering needs "
            f"{FEWEST_QUARTERS}. Choose a longer series."
        )
    if (values[first:stop] <= 0).any():
        raise InputError(f"“{series.label}” is not always positive, so it has no logarithm. Choose a level.")
    cycle, output_cycle = (100 * hp_cycle(np.log(values[first:stop]))).T
    span = Span("quarterly", series.span.first + first, series.span.first + stop - 1)
    with_output = _correlation(cycle, output_cycle) if output else np.nan
    return float(cycle.std(ddof=1)), with_output, _correlation(cycle[1:], cycle[:-1]), str(span)


def _longest_run(present: np.ndarray) -> tuple[int, int]:
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2).tolist()
    return max(((first, stop) for first, stop in edges), key=lambda run: run[1] - run[0], default=(0, 0))


def _correlation(first: Array, second: Array) -> float:
    """A pure trend leaves a cycle of rounding error, which has none."""
    return float(np.corrcoef(first, second)[0, 1]) if min(first.std(), second.std()) > 1e-7 else np.nan
