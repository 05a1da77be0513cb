"""What must be looked at again, or made again, when new values take the place of a series."""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from shadowecon_core.series.kinds.together import ratios
from shadowecon_core.timeseries import TimeSeries, stored_values

_LARGEST_REVISION = 0.15  # of the level, in logarithms
_SAME_PATH = 0.03  # the standard deviation of the logarithm of new over old
IMPLIED = "GDP at current prices over GDP at constant prices"


def changed_beyond_revision(old: TimeSeries, new: TimeSeries) -> tuple[Literal["unit", "benchmarks"], ...]:
    """What may no longer hold: nothing after a revision, the unit after a rescaling, and both for another economy."""
    if old is new or not len(found := np.log(ratios(new, old))):
        return ()
    if found.std() > 2 * _SAME_PATH:
        return "unit", "benchmarks"
    parts = np.log(old.span.per_year / new.span.per_year)  # a year's sum may replace its quarters
    if min(abs(found.mean()), abs(found.mean() - parts)) < _LARGEST_REVISION:
        return ()
    rescalings = np.log(np.outer([1, 4, 1 / 4, 12, 1 / 12], 10.0 ** np.arange(-9, 10, 3)))
    is_rescaled = found.std() < _SAME_PATH / 3 or np.abs(rescalings - found.mean()).min() < _SAME_PATH > found.std()
    return ("unit",) if is_rescaled else ("unit", "benchmarks")


def implied_deflator(nominal: TimeSeries, real: TimeSeries) -> TimeSeries:
    """Both have one frequency."""
    with np.errstate(all="ignore"):
        values = stored_values((100 * nominal.array / real.over(nominal.span)).tolist())
    name = f"{nominal.name} / {real.name}"
    return TimeSeries(name, nominal.start, values, "GDP deflator", IMPLIED)


def with_implied_deflators(series: Iterable[TimeSeries], held: Mapping[str, TimeSeries]) -> tuple[TimeSeries, ...]:
    """The new series, and any deflator that was implied by one that they replace, made again."""
    given = {new.name: new for new in series}
    now = {**held, **given}
    for name in (name for name, old in held.items() if old.source == IMPLIED and name not in given):
        for nominal in now.values():
            real = now.get(name.removeprefix(f"{nominal.name} / ")) if name.startswith(f"{nominal.name} / ") else None
            if real and real.frequency == nominal.frequency and given.keys() & {nominal.name, real.name}:
                given[name] = implied_deflator(nominal, real)
    return tuple(given.values())
