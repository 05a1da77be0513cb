"""Stability over the sample: the model refitted on rolling and on expanding windows.

A window need not hold the benchmarks. So its coefficients are applied to the whole sample, as a bootstrap draw's
are, and that index is calibrated: the latest estimate, had only this window been used to fit the model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.calibration.calibrated import calibrate_stack
from shadowecon_core.coefficients import in_words
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.models.estimate import Cost, Draws
from shadowecon_core.text import counted, listing, number

WINDOW_KEY = "sensitivity.window"
_MOST_WINDOWS: dict[Cost, int] = {"instant": 120, "quick": 120, "slow": 12}  # of each scheme, evenly spaced


@dataclass(frozen=True, eq=False)
class Stability:
    """Both tables have a row for each scheme and last period of a window, and NaN where that window failed.

    `latest` is the share in the sample's last period or, with no benchmark, the index. `whole` has the whole
    sample's rows for the columns of `coefficients`.
    """

    window: int
    latest: pd.Series
    coefficients: pd.DataFrame
    whole: pd.DataFrame
    result: Result = field(repr=False)

    @property
    def current(self) -> float:
        return float(self.result.path.iloc[-1])

    @property
    def changing_sign(self) -> list[str]:
        return self.coefficients.columns[(self.coefficients.min() < 0) & (self.coefficients.max() > 0)].tolist()

    @property
    def finding(self) -> str:
        low, high, last = self.latest.min(), self.latest.max(), self.result.design.sample.labels[-1]
        if np.isnan(low):
            return "No window gives an estimate"
        if self.result.share is None:
            return f"Fitted on windows, the index in {last} runs from {number(low)} to {number(high)}"
        return f"Fitted on windows, the {last} estimate runs from {low:.2f} to {high:.2f}% of GDP"

    @property
    def basis(self) -> str:
        changing = self.changing_sign
        named = f": {listing(changing)}" if 0 < len(changing) <= 3 else ""
        verb = "change" if len(changing) > 1 else "changes"
        signs = f"{len(changing) or 'None'} of {self.coefficients.shape[1]} coefficients {verb} sign{named}."
        return (
            f"{counted(len(self.latest), 'window')} of {self.window} periods or more; {self.latest.isna().sum()} gave "
            f"no estimate. {signs}"
        )

    def table(self) -> pd.DataFrame:
        return pd.concat([self.latest, self.coefficients], axis=1)


def window_limits(result: Result) -> tuple[int, int]:
    """The shortest and longest window. The shortest has a few rows more than a stage has parameters."""
    shortest, rows = max(len(table) for table in result.estimate.tables.values()) + 3, len(result.design.rows)
    if rows < shortest + 2:
        raise InputError(
            f"Windows need at least {shortest} periods, and the sample has only {rows}. Lengthen it, or use fewer "
            "variables."
        )
    return shortest, rows - 1


def chosen_window(analysis: Analysis, result: Result) -> int:
    """The analysis's own length if the sample allows it; otherwise half the sample."""
    (shortest, longest), stored = window_limits(result), analysis.setting(WINDOW_KEY)
    return stored if type(stored) is int and shortest <= stored <= longest else max(shortest, (longest + 2) // 2)


def stability(
    analysis: Analysis, *, window: int | None = None, result: Result | None = None, progress: Progress | None = None
) -> Stability:
    """Refits the model on rolling and on expanding windows.

    Parameters
    ----------
    analysis
        One that gives an estimate.
    window
        The periods in a rolling window and in the first expanding one; by default half the sample.
    result
        Of the analysis, if it is at hand.
    progress
        Called with the fraction done.

    Returns
    -------
    Stability

    Examples
    --------
    >>> print(stability(us_example(), window=60).finding)
    """
    result = result or run(analysis.essentials)
    window, (shortest, longest) = chosen_window(analysis, result) if window is None else window, window_limits(result)
    if not shortest <= window <= longest:
        raise InputError(f"A window must have from {shortest} to {longest} periods here, not {window}.")
    rows = result.design.rows
    count = min(len(rows) - window + 1, _MOST_WINDOWS[result.estimate.cost])
    ends = np.linspace(window, len(rows), count).round().astype(int)
    spans = [*(range(end - window, end) for end in ends), *(range(end) for end in ends)]
    drawn = []
    for draws in _refits(result, spans):
        drawn.append(draws)
        if progress:
            progress(sum(len(done.index) for done in drawn) / len(spans))

    index = pd.MultiIndex.from_product([["Rolling", "Expanding"], rows.index[ends - 1]], names=["windows", "end"])
    whole, moving = _coefficients(result)
    estimates = np.vstack([np.hstack([draws.estimates[title] for title in result.estimate.tables]) for draws in drawn])
    latest = pd.Series(_latest(result, drawn), index=index, name=result.path.name)
    return Stability(window, latest, pd.DataFrame(estimates[:, moving], index, whole.index), whole, result)


def _refits(result: Result, spans: Sequence[range]) -> Iterator[Draws]:
    """Windows of one length together, unless each is slow enough to be worth reporting."""
    estimate = result.estimate
    for _, alike in groupby(spans, key=id if estimate.cost == "slow" else len):
        yield estimate.refits(np.array([span[: len(span) - estimate.lost_rows] for span in alike]))


def _coefficients(result: Result) -> tuple[pd.DataFrame, NDArray[np.bool_]]:
    """The rows of all the tables but variances and the fixed loading, named in words; and which rows those are."""
    tables = result.estimate.tables
    every = pd.concat(tables)
    moving = np.array(["~~" not in label for _, label in every.index]) & (every["std_error"] != 0).to_numpy()
    names = [f"{title}: {in_words(label)}" if len(tables) > 1 else in_words(label) for title, label in every.index]
    return every.set_axis(names)[moving], moving


def _latest(result: Result, drawn: Sequence[Draws]) -> NDArray[np.float64]:
    index = np.vstack([draws.index for draws in drawn])
    if result.calibrated is None:
        return index[:, -1]
    cycles = [draws.cycle for draws in drawn if draws.cycle is not None]
    paths = calibrate_stack(
        result.design, result.calibrated.targets, index, cycle=np.vstack(cycles) if cycles else None
    )
    return paths.shares[:, -1]
