"""Which of the series already held a newly read one stands for."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from shadowecon_core.timeseries import TimeSeries


def under_held_names(
    series: Iterable[TimeSeries], held: Mapping[str, TimeSeries], *, across_frequencies: bool
) -> tuple[TimeSeries, ...]:
    """New series under the names of those that they update.

    Names match but for case, spaces and underscores, where that leaves no doubt. Unless `across_frequencies`, a
    series whose name is held at another frequency gets its frequency added to the name, so that both are kept.
    """
    series = tuple(series)
    spellings = {_loosely(name): name for name in held}
    old_counts, new_counts = Counter(map(_loosely, held)), Counter(_loosely(new.name) for new in series)

    def name_for(new: TimeSeries) -> str:
        key = _loosely(new.name)
        name = spellings[key] if old_counts[key] == new_counts[key] == 1 else new.name
        if name not in held or held[name].frequency == new.frequency:
            return name
        qualified = f"{name} ({new.frequency})"
        return name if across_frequencies and qualified not in held else qualified

    return tuple(new if (name := name_for(new)) == new.name else replace(new, name=name) for new in series)


def _loosely(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name).strip().casefold()
