"""Signs that a series needs preparing: a seasonal pattern, a break in its level, an outlier.

The tests are on changes, of logarithms where the series is positive, and use ranks and quantiles, so that one fault
does not hide another. Their thresholds are strict: a warning that is usually wrong teaches people to ignore it.
"""

import math
from dataclasses import dataclass
from operator import methodcaller
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shadowecon_core.messages import Note, Remedy
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.preparing.seasonal import AdjustSeasonally, fixed_pattern, less_moving_average
from shadowecon_core.series.preparing.step import constructed_over, observed_span, runs
from shadowecon_core.text import listing, number
from shadowecon_core.timeseries import TimeSeries

__all__ = ["Jump", "is_seasonal", "jumps"]

_SEASONAL_SCORE = 4.0  # standard normal deviations
_SEASONAL_SHARE = 0.25  # of the variance of the ranks: a long series makes even a trifling pattern significant
_SEASONAL_YEARS = 25
_JUMP_SCORE = 10.0  # times the typical surprise, which is the size that four in five stay below
_SPILL_SCORE = 4.0  # for a change next to a jump, which often spreads over two periods
_WINDOW = 25  # changes from which the usual one and the typical surprise are taken
_FEWEST_CHANGES = 12
_MOST_JUMPS_NAMED = 3

# Screening costs more than a fit, so each series keeps its latest notes, for as long as it exists.
_LATEST: WeakKeyDictionary[TimeSeries, tuple[Span, tuple[Note, ...]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Jump:
    """A move far beyond the series' usual ones, over `span`, from the value `before` to the farthest one, `after`.

    An `outlier` is mostly undone at once. A `break` is not, or not yet.
    """

    kind: Literal["break", "outlier"]
    span: Span
    before: float
    after: float

    def __str__(self) -> str:
        return f"{self.span} (from {number(self.before)} to {number(self.after)})"

    def affects(self, span: Span) -> bool:
        """A span that starts where a break ends lies wholly at the new level."""
        return self.span.first <= span.last and span.first + (self.kind == "break") <= self.span.last


def is_seasonal(series: TimeSeries, until: int | None = None) -> bool:
    """Whether the ranks of its changes, less their moving average, differ between seasons (Kruskal and Wallis).

    Parameters
    ----------
    series
        Any series. An annual one, or one of under three years, is never seasonal.
    until
        Patterns drift, so it is judged on the 25 years up to this period (numbered as in `Span`), or up to its end.

    Returns
    -------
    bool
        True if the pattern is both significant and large.

    Examples
    --------
    >>> is_seasonal(TimeSeries("tax", "2010Q1", (8.0, 10.0, 11.0, 15.0) * 10))
    True
    """
    span, per_year = observed_span(series), series.span.per_year
    length = _SEASONAL_YEARS * per_year
    first = max(span.first, min(span.last, span.last if until is None else until) - length + 1)
    values = _scaled(series.over(Span(span.frequency, first, min(first + length - 1, span.last))))
    if per_year == 1 or len(values) < 3 * per_year:
        return False
    changes = np.diff(values)
    changes = less_moving_average(changes, per_year) if len(changes) > 6 * per_year else changes
    known = np.flatnonzero(~np.isnan(changes))
    seasons = known % per_year
    counts = np.bincount(seasons, minlength=per_year)
    if counts.min() < 2:
        return False
    # Rounded, so that the last bits of a straight line's equal changes tie.
    rounded = np.round(changes[known] / (np.nanmax(np.abs(values)) or 1.0), 10)
    _, groups, ties = np.unique(rounded, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[groups] - (len(known) + 1) / 2
    if not ranks.any():
        return False
    share = min((np.bincount(seasons, ranks) ** 2 / counts).sum() / (ranks @ ranks), 1 - 1e-12)
    between, within = per_year - 1, len(known) - per_year
    score = _normal_score(share / between / ((1 - share) / within), between, within)
    return bool(share > _SEASONAL_SHARE and score > _SEASONAL_SCORE)


def jumps(series: TimeSeries) -> tuple[Jump, ...]:
    """Likely breaks and outliers among the observed values, in order of time.

    Parameters
    ----------
    series
        Any series. Its constructed values are ignored.

    Returns
    -------
    tuple of Jump
        Empty if there is none, or if the series is too short to tell.

    Examples
    --------
    >>> values = 100 + np.sin(np.arange(40) ** 2) + 50 * (np.arange(40) >= 20)
    >>> [(jump.kind, str(jump.span)) for jump in jumps(TimeSeries("tax", "2010Q1", tuple(values)))]
    [('break', '2015Q1')]
    """
    observed = np.where(constructed_over(series, series.span), np.nan, series.array)
    values = _scaled(observed)
    if (~np.isnan(np.diff(values))).sum() < _FEWEST_CHANGES:
        return ()
    if is_seasonal(series):
        values = values - fixed_pattern(values, series.span.per_year)
    surprises, scores = _surprises(values)
    if not (scores > _JUMP_SCORE).any():
        return ()
    # A rate near zero leaps in logarithms without moving much, so a jump must stand out in plain changes too.
    plain = values if (observed <= 0).any() else np.exp(values)
    certain = (scores > _JUMP_SCORE) & (_surprises(plain)[1] > _JUMP_SCORE / 2)
    found = []
    for run in runs(series.span, scores > _SPILL_SCORE):
        first, stop = run.first - series.span.first, run.last - series.span.first + 1
        if certain[first:stop].any():
            found.append(_classified(run, surprises[first:stop], observed[first - 1 : stop]))
    return tuple(found)


def notes_on(series: TimeSeries, span: Span) -> tuple[Note, ...]:
    """Warnings for a model that reads the series over `span`, with the topics `seasonal`, `break` and `outlier`."""
    latest = _LATEST.get(series)
    if latest is None or latest[0] != span:
        latest = _LATEST[series] = span, _screened(series, span)
    return latest[1]


def _screened(series: TimeSeries, span: Span) -> tuple[Note, ...]:
    notes = []
    if is_seasonal(series, span.last):
        text = (
            f"“{series.label}” has a seasonal pattern, which the model would take for movements of the shadow economy. "
            "Adjust it, or use growth on the previous year."
        )
        notes.append(
            Note(
                "seasonal",
                text,
                remedy=Remedy("Adjust the series", methodcaller("with_steps", AdjustSeasonally(series.name))),
            )
        )
    inside = [jump for jump in jumps(series) if jump.affects(span)]
    for kind, article in (("break", "a likely break"), ("outlier", "an outlier")):
        if own := [jump for jump in inside if jump.kind == kind]:
            rest = len(own) - _MOST_JUMPS_NAMED
            places = listing([*map(str, own[:_MOST_JUMPS_NAMED]), *([f"{rest} more"] if rest > 0 else [])])
            text = (
                f"“{series.label}” has {article} in {places}. One such move can decide the whole estimate. Check the "
                "source; then keep the sample clear of it, or mend it."
            )
            notes.append(Note(kind, text, remedy=Remedy("Mend the series", place="preparation")))
    return tuple(notes)


def _scaled(values: Array) -> Array:
    return values if (values <= 0).any() else np.log(values)


def _normal_score(f_statistic: float, between: int, within: int) -> float:
    """Paulson's approximation of the normal deviate with the same tail as an F statistic."""
    a, b, root = 2 / (9 * between), 2 / (9 * within), f_statistic ** (1 / 3)
    return ((1 - b) * root - (1 - a)) / math.sqrt(b * root**2 + a)


def _surprises(values: Array) -> tuple[Array, Array]:
    """Each change less the usual one, and its size in typical surprises. Zero where there is no change to judge."""
    changes = np.diff(values, prepend=np.nan)
    known = ~np.isnan(changes)
    surprises, scores = np.zeros(len(values)), np.zeros(len(values))
    surprises[known] = changes[known] - _nearby(changes[known], 0.5)
    sizes = np.abs(surprises[known])
    # Judged against the whole series and against its own times, so that neither a calm nor a wild spell raises alarms.
    typical = np.maximum(_nearby(sizes, 0.8), np.sort(sizes)[int(0.8 * len(sizes))])
    moves = typical > 1e-9 * np.nanmax(np.abs(values))  # a tax rate that seldom changes has no typical surprise
    scores[known] = np.divide(sizes, typical, out=np.zeros(len(sizes)), where=moves)
    return surprises, scores


def _nearby(values: Array, quantile: float) -> Array:
    """The quantile of the window around each value, or of the nearest whole window."""
    width = min(_WINDOW, len(values))
    quantiles = np.sort(sliding_window_view(values, width), axis=1)[:, int(quantile * width)]
    return quantiles[np.clip(np.arange(len(values)) - width // 2, 0, len(quantiles) - 1)]


def _classified(run: Span, surprises: Array, values: Array) -> Jump:
    """`values` start one period before the run of surprising changes."""
    path = surprises.cumsum()
    farthest = int(np.abs(path).argmax())
    before, after = float(values[0]), float(values[farthest + 1])
    if abs(path[-1]) < abs(path[farthest]) * 0.6:
        return Jump("outlier", Span(run.frequency, run.first, run.last - 1), before, after)
    return Jump("break", Span(run.frequency, run.first, run.first + farthest), before, after)
