"""Series that seem to hold the shadow economy's share, and the benchmarks that they give."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration.entering import series_benchmarks
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Span
from shadowecon_core.series.design import ingredients
from shadowecon_core.series.kinds.vocabulary import found, words_of
from shadowecon_core.timeseries import TimeSeries

_TERMS = (
    "shadow*, informal*, informel*, underground, hidden, non observed, unobserved, undeclared, grey econom*, "
    "gray econom*, black econom*, mimic, dge, schatten*, souterraine, sumergida, sommers*, siva ekonomij*, "
    "sive ekonomij*, nesluzben*, szar* stref*, kayit disi, тенев*, ненаблюдаем*, زیرزمینی, غیررسمی"
)


def likely_shares(analysis: Analysis) -> list[str]:
    """The names of the series that are labelled as such, lie between 0 and 100, and are not in the model."""
    in_use = ingredients((v for v in analysis.variables if v.name in analysis.model.variables), None)
    labelled = (one for one in analysis.workspace.series if found(_TERMS, words_of(f"{one.title} {one.name}")))
    return [one.name for one in labelled if one.name not in in_use and _could_be_percentages(one)]


def _could_be_percentages(series: TimeSeries) -> bool:
    """So could one with no values, since other units may have some."""
    values = series.array[~np.isnan(series.array)]
    return not len(values) or (values.min() > 0 and 1 < values.max() < 100)


def with_shares_as_benchmarks(
    analysis: Analysis, name: str, samples: Mapping[str, Span], *, official: bool
) -> Analysis:
    """Each unit in `samples` takes its benchmarks from the series' values within its sample.

    Of outside estimates only the first and the last are taken. One study's errors are alike from year to year, and
    as many benchmarks they would narrow the interval as if they were not.
    """
    changed = []
    for unit in (unit for unit in analysis.whole_panel.units if unit.name in samples):
        sample = samples[unit.name]
        own = [b for one in unit.series if one.name == name for b in series_benchmarks(one, official=official)]
        if inside := [b for b in own if sample.holds(Span.covering(b.period, sample.frequency))]:
            ends = dict.fromkeys([inside[0], inside[-1]])
            changed.append(replace(unit, benchmarks=tuple(inside if official else ends)))
    if not changed:
        label = analysis.workspace.as_read[name].label
        raise InputError(f"“{label}” has no value within the sample. Widen the sample, or use another source.")
    return analysis.with_panel(analysis.whole_panel.with_units(changed))
