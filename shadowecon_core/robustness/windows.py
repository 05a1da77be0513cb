"""The model refitted on windows of the sample: its stability, and the revisions that each new period brings.

For stability, a window need not hold the benchmarks. Its coefficients are applied to the whole sample, as a
bootstrap draw's are, and that index is calibrated: the latest estimate, had only this window been fitted.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.analysis.summary import distance_unit
from shadowecon_core.calibration.calibrated import calibrate_stack
from shadowecon_core.coefficients import in_words
from shadowecon_core.messages import InputError, Note, Progress, required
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
    >>> from shadowecon_core import us_example
    >>> finding = stability(us_example(), window=60).finding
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


MOST_WINDOWS = 60
_ROWS_PER_PARAMETER = 3  # in the shortest window


@dataclass(frozen=True, eq=False)
class Revisions:
    """Each window is known by its last period, and the last window is the whole sample.

    `estimates` and `std_errors` have a row for each window. `index` and `share` have a column for each, holding its
    path; `share` only for the windows that hold the benchmarks and can be calibrated.
    """

    estimates: pd.DataFrame
    std_errors: pd.DataFrame
    index: pd.DataFrame
    share: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def is_share(self) -> bool:
        return self.share.shape[1] > 1

    @property
    def paths(self) -> pd.DataFrame:
        """The shares if there are several to compare, or else the indices."""
        return self.share if self.is_share else self.index

    @property
    def table(self) -> pd.DataFrame:
        """For each period: its estimate when it was the latest, one window later, and now."""
        paths = self.paths
        at_ends = paths.loc[paths.columns].to_numpy()
        first, following, latest = at_ends.diagonal(), np.r_[at_ends.diagonal(1), np.nan], at_ends[:, -1]
        columns = {"First estimate": first, "Next estimate": following, "Latest": latest, "Revision": latest - first}
        return pd.DataFrame(columns, index=paths.columns.rename("Period"))

    @property
    def finding(self) -> str:
        sizes = self.table["Revision"].iloc[:-1].abs()
        unit = distance_unit(self.is_share)
        return (
            f"The first estimates of the {counted(len(sizes), 'period')} from {sizes.index[0]} have since been revised "
            f"by {number(sizes.mean(), 2)} {unit} on average, and by {number(sizes.max(), 2)} at most, for "
            f"{sizes.idxmax()}."
        )


def revisions(result: Result, *, windows: int = 20, progress: Progress | None = None) -> Revisions:
    """Refits a dynamic model as its sample grows.

    Parameters
    ----------
    result
        Of the Kalman model.
    windows
        The sample ends in each of this many last periods.
    progress
        Called with the fraction done.

    Returns
    -------
    Revisions

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> table = revisions(run(us_example().with_model(kind="kalman")), windows=4).table
    """
    required(result.estimate.dynamics)
    sample, parameters = result.design.sample, len(result.fit.params) - 1
    if not 2 <= windows <= MOST_WINDOWS:
        raise InputError(f"Revisions take 2 to {MOST_WINDOWS} windows, not {windows}.")
    count = min(windows, len(result.design.rows) - _ROWS_PER_PARAMETER * parameters + 1)
    fitted: dict[pd.Period, Result] = {}
    failed = []
    for done, end in enumerate(range(len(sample) - count, len(sample) - 1)):
        if progress:
            progress(done / count)
        if window := result.estimate.on_window(range(len(result.index) - count + done + 1)):
            fitted[sample.index[end]] = _calibrated_if_possible(Result(result.analysis, window.design, window, None))
        else:
            failed.append(sample.label(end))
    if not fitted:
        raise InputError(
            f"No shorter sample can be fitted: a window needs {_ROWS_PER_PARAMETER} periods for each of the "
            f"{parameters} parameters, and a search that converges. Lengthen the sample or use fewer variables."
        )
    fitted[sample.index[-1]] = result
    shares = {end: window.share for end, window in fitted.items() if window.share is not None}
    return Revisions(
        estimates=pd.DataFrame({end: window.fit.params["estimate"] for end, window in fitted.items()}).T,
        std_errors=pd.DataFrame({end: window.fit.params["std_error"] for end, window in fitted.items()}).T,
        index=pd.DataFrame({end: window.index for end, window in fitted.items()}),
        share=pd.DataFrame(shares),
        notes=tuple(_notes(windows, count, failed, len(fitted) - len(shares) if shares else 0)),
    )


def _calibrated_if_possible(window: Result) -> Result:
    try:
        return calibrated_result(window.analysis, window.design, window.estimate)
    except InputError:
        return window


def _notes(asked: int, count: int, failed: list[str], uncalibrated: int) -> list[Note]:
    notes = [Note("data_revisions", "The data are today's, so revisions to the data themselves are left out.", "info")]
    if count < asked:
        notes.append(Note("fewer_windows", f"The sample is long enough for {count} windows, not {asked}.", "info"))
    if uncalibrated:
        text = f"There is no share for {counted(uncalibrated, 'window')}, which lack a benchmark or cannot meet one."
        notes.append(Note("windows_without_share", text, "info"))
    if failed:
        text = f"The windows ending in {listing(failed)} could not be fitted. Use longer windows, or fewer variables."
        notes.append(Note("failed_windows", text))
    return notes
