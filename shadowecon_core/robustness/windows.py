"""Stability over the sample: the model refitted on rolling and on expanding windows.

A window need not hold the benchmarks. So its coefficients are applied to the whole sample, as a bootstrap draw's
are, and that index is calibrated: the latest estimate, had only this window been used to fit the model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.calibration.paths import calibrate_stack
from shadowecon_core.coefficients import in_words
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.models.model import Draws, Resampling
from shadowecon_core.models.registry import estimator
from shadowecon_core.periods import Span
from shadowecon_core.text import counted, listing, number

WINDOW_KEY = "sensitivity.window"
_MOST_WINDOWS = {"mimic": 120, "error_correction": 120, "kalman": 12}  # of each scheme, evenly spaced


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


@dataclass(frozen=True, kw_only=True)
class _Windows(Resampling):
    """Windows of one length in the place of random rows, so that an estimator refits them as it does its draws."""

    spans: Sequence[range]
    total: int

    def rows(self, rows: int) -> NDArray[np.intp]:
        lost = self.total - rows  # error correction has no row for the first period
        return np.array([span[: len(span) - lost] for span in self.spans])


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
    """Rolling windows have `window` periods; expanding ones start with as many. Give `result` if it is at hand."""
    result = result or run(analysis.essentials)
    window, (shortest, longest) = chosen_window(analysis, result) if window is None else window, window_limits(result)
    if not shortest <= window <= longest:
        raise InputError(f"A window must have from {shortest} to {longest} periods here, not {window}.")
    rows = result.design.rows
    count = min(len(rows) - window + 1, _MOST_WINDOWS[analysis.model.kind])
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
    design, model = result.design, result.analysis.model
    if model.kind == "kalman":
        yield from (_kalman_refit(result, span) for span in spans)
        return
    for _, alike in groupby(spans, key=len):
        windows = _Windows(spans=list(alike), total=len(design.rows))
        yield estimator(model.kind).draw(design, model, result.estimate, windows)


def _kalman_refit(result: Result, span: range) -> Draws:
    """Its draws are not refits of rows, so each window is estimated in full."""
    design, model = result.design, result.analysis.model
    ((title, table),) = result.estimate.tables.items()
    rows = Span(design.rows.frequency, design.rows.first + span.start, design.rows.first + span.stop - 1)
    columns = {name: column[span.start : span.stop] for name, column in design.columns.items()}
    try:
        fit = estimator(model.kind).estimate(replace(design, rows=rows, columns=columns), model).fit
    except InputError:
        fit = None
    if fit is None or not fit.converged:
        index, estimates = np.full(len(design.rows), np.nan), np.full(len(table), np.nan)
    else:
        index, estimates = fit.over(design.frame).index.to_numpy(), fit.params["estimate"].to_numpy()
    return Draws(index=index[None], estimates={title: estimates[None]}, method="refits")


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
