"""How large an analysis may be, and how its draws are split into batches, so that no computation passes 500 MB.

Each limit is checked before the memory that it guards is taken. Periods are those of one path: the units of a panel
or the groups of enterprises are not added up. The reader has its own limits, in `reading.limits`.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from shadowecon_core.messages import CONVERT_SERIES, InputError, Remedy

MOST_CAUSES, MOST_INDICATORS = 50, 30
MOST_PERIODS = 2_400  # 200 years of months
FEWEST_DRAWS, MOST_DRAWS = 20, 20_000
MOST_DRAWN_VALUES = 6_000_000  # draws times periods: every percentile needs all the draws of its period
MOST_KALMAN_MEGABYTES = 250

_BATCH_BYTES = 80 * 2**20


def check_variables(causes: int, indicators: int) -> None:
    for count, most, role in ((causes, MOST_CAUSES, "causes"), (indicators, MOST_INDICATORS, "indicators")):
        if count > most:
            text = f"The model has {count:,} {role}, and the limit is {most}. Remove some, or add them up into one."
            raise InputError(text, topic="too_many_variables")


def check_periods(periods: int) -> None:
    if periods > MOST_PERIODS:
        raise InputError(
            f"The sample has {periods:,} periods, and the limit is {MOST_PERIODS:,}. Shorten it, or convert the series "
            "to a lower frequency.",
            topic="too_many_periods",
            remedy=CONVERT_SERIES,
        )


def check_draws(draws: int, periods: int, paths: int = 1) -> None:
    most = min(MOST_DRAWS, MOST_DRAWN_VALUES // (periods * paths))
    if not FEWEST_DRAWS <= draws <= most:
        allowed = max(min(draws, most), FEWEST_DRAWS)
        of_paths = f" of {paths} paths" if paths > 1 else ""
        of_length = f"{of_paths} over {periods:,} periods" if most < MOST_DRAWS else ""
        raise InputError(
            f"A band{of_length} needs from {FEWEST_DRAWS} to {most:,} simulations, not {draws:,}.",
            topic="draws_out_of_range",
            remedy=Remedy(f"Use {allowed:,} simulations", partial(_with_draws, allowed)),
        )


def _with_draws(draws: int, analysis: Any) -> Any:
    return replace(analysis, resampling=replace(analysis.resampling, draws=draws))


def batch_size(bytes_each: int) -> int:
    return max(_BATCH_BYTES // bytes_each, 1)


def batches(count: int, bytes_each: int) -> list[slice]:
    """As few batches as fit in memory, of about the same size."""
    if not count:
        return []
    size = math.ceil(count / math.ceil(count / batch_size(bytes_each)))
    return [slice(first, first + size) for first in range(0, count, size)]
