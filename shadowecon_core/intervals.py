"""Intervals from draws, and in words."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array
from shadowecon_core.text import number

LEVEL = 0.9
"""The probability inside an interval or a band, unless another is asked for."""


def tail_probabilities(level: float) -> Array:
    """Those of an interval's two ends."""
    if not 0 < level < 1:
        raise InputError(f"A band's level lies between 0 and 1, such as 0.9, not {level}.")
    return np.array([1 - level, 1 + level]) / 2


def percentiles(drawn: Array, level: float, index: pd.Index) -> pd.DataFrame:
    """The columns lower and upper, from (draws, len(index)). Failed draws are left out; NaN if all failed."""
    ordered = drawn[np.isfinite(drawn).all(axis=1)].T  # a copy
    ordered.sort(axis=1)  # faster than np.quantile's selection
    ranks = tail_probabilities(level) * (ordered.shape[1] - 1)
    if ordered.shape[1] < 2:
        return pd.DataFrame(np.nan, index=index, columns=["lower", "upper"])
    below, above = ordered[:, ranks.astype(int)], ordered[:, ranks.astype(int) + 1]
    return pd.DataFrame(below + ranks % 1 * (above - below), index=index, columns=["lower", "upper"])


def with_band(estimate: pd.Series, drawn: Array, level: float) -> pd.DataFrame:
    return estimate.to_frame("estimate").join(percentiles(drawn, level, estimate.index))


def band_in_words(lower: float, upper: float, name: str = "band", digits: Callable[[float], str] = number) -> str:
    """Such as " (90% band: 6.76 to 7.03)", to follow a figure; empty if there is no band."""
    return "" if np.isnan(lower) else f" ({name}: {digits(lower)} to {digits(upper)})"
