"""The model's moments, measured on observed quarterly series."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core.dsge.perturbation import hp_cycle
from shadowecon_core.dsge.underground.parameters import LABELS
from shadowecon_core.dsge.wording import percent
from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import Array
from shadowecon_core.series.preparing.step import longest_run
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries, stored_values

OBSERVABLE = ("ym", "c", "x", "hm", "rev")
FEWEST_QUARTERS = 24

_STATISTICS = {"std": "Volatility, %", "corr_ym": "Correlation with output", "autocorr1": "Autocorrelation"}


def observed_moments(
    series: Mapping[str, TimeSeries], deflator: TimeSeries | None = None, share: pd.Series | None = None
) -> tuple[pd.DataFrame, list[Note]]:
    """std, corr_ym and autocorr1 of HP-filtered logarithms, for series keyed by the model's variables.

    `deflator` divides all but hours. `share`, an estimate by period, confines every series to its sample and,
    times official output ("ym"), gives underground output. Each series is measured on its longest unbroken
    run, shared with official output if that is given. One that cannot be measured has a note in place of a row.
    """
    rows, refusals = {}, []
    real: dict[str, TimeSeries] = {}
    if share is not None and share.index.freqstr[0] != "Q":
        share = None
    for variable in sorted(series, key=lambda name: name != "ym"):
        try:
            found = {variable: _real(series[variable], None if variable == "hm" else deflator, share)}
            if variable == "ym" and share is not None:
                hidden = stored_values(found["ym"].array * share.to_numpy())
                found["yu"] = TimeSeries("The estimate", found["ym"].start, hidden)
            for name, values in found.items():
                rows[name] = _measured(values, values if name == "ym" else real.get("ym"))
                real[name] = values
        except InputError as refusal:
            refusals.append(str(refusal))
    table = pd.DataFrame(rows.values(), index=list(rows), columns=[*_STATISTICS, "periods"])
    return table, [Note("not_measured", text) for text in dict.fromkeys(refusals)]


def comparison_table(model: pd.DataFrame, measured: pd.DataFrame) -> pd.DataFrame:
    rows = ["ym", "yu", "TE", *OBSERVABLE[1:]]
    columns = {
        f"{title}: {whose}": table[statistic].reindex(rows).astype(float)
        for statistic, title in _STATISTICS.items()
        for whose, table in (("model", model), ("data", measured))
    }
    return pd.DataFrame(columns).rename(index=LABELS).rename_axis("Variable")


def comparison_sentence(model: pd.DataFrame, measured: pd.DataFrame) -> str:
    sentence = f"Output’s volatility is {percent(model.at['ym', 'std'])} in the model"
    if "ym" not in measured.index:
        return f"{sentence}. Choose your own series below to compare."
    return f"{sentence} and {percent(measured.at['ym', 'std'])} in the data."


def samples_sentence(measured: pd.DataFrame) -> str:
    return " ".join(
        f"{listing(LABELS[name] for name in rows.index).capitalize()}: {periods}."
        for periods, rows in measured.groupby("periods", sort=False)
    )


def _real(series: TimeSeries, deflator: TimeSeries | None, share: pd.Series | None) -> TimeSeries:
    """The series over the estimate's sample, in constant prices."""
    given = [series, deflator] if deflator else [series]
    for one in given:
        if one.frequency != "quarterly":
            raise InputError(f"“{one.label}” is {one.frequency}, and the model is quarterly. Choose another.")
    span = series.span if share is None else TimeSeries("", str(share.index[0]), stored_values(share)).span
    for one in given:
        if (one.over(span) <= 0).any():
            raise InputError(f"“{one.label}” is not always positive, so it has no logarithm. Choose a level.")
    values = series.over(span) / (deflator.over(span) if deflator else 1)
    return replace(series, start=span.labels[0], values=stored_values(values))


def _measured(series: TimeSeries, output: TimeSeries | None) -> tuple[float, float, float, str]:
    both = series, output or series
    span = longest_run(series.span, np.minimum(*(one.over(series.span) for one in both)) > 0)
    if len(span) < FEWEST_QUARTERS:
        raise InputError(
            f"“{series.label}” has {len(span)} unbroken quarters that can be used, and filtering needs "
            f"{FEWEST_QUARTERS}. Choose a longer series or a longer sample."
        )
    cycle, output_cycle = (100 * hp_cycle(np.log(np.column_stack([one.over(span) for one in both])))).T
    with_output = _correlation(cycle, output_cycle) if output else np.nan
    return float(cycle.std(ddof=1)), with_output, _correlation(cycle[1:], cycle[:-1]), str(span)


def _correlation(first: Array, second: Array) -> float:
    """A pure trend leaves a cycle of rounding error, which has none."""
    return float(np.corrcoef(first, second)[0, 1]) if min(first.std(), second.std()) > 1e-7 else np.nan
