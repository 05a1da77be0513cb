"""Re-estimation on an expanding window: how the parameters move, and how each new period revises the estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.analysis.summary import distance_unit
from shadowecon_core.messages import InputError, Note, Progress, required
from shadowecon_core.text import counted, listing, number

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
    >>> revisions(run(us_example().with_model(kind="kalman")), windows=4).table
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
        notes.append(Note("failed_windows", f"The windows ending in {listing(failed)} could not be fitted."))
    return notes
