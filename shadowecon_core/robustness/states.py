"""The other states of one Kalman fit, calibrated as its own is, with their bands."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.analysis.summary import distance_unit
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.kalman import KalmanFit
from shadowecon_core.models.kalman.estimator import estimate_of
from shadowecon_core.models.model import Resampling, State
from shadowecon_core.robustness.uncertainty import bands
from shadowecon_core.text import number


def kalman_fit(result: Result) -> KalmanFit:
    if not isinstance(result.fit, KalmanFit):
        raise InputError("This needs the Kalman model. Choose it as the analysis's model.")
    return result.fit


def with_state(result: Result, state: State) -> Result:
    """What `run` gives with the model's `state` changed, without fitting again."""
    analysis = result.analysis.with_model(state=state)
    return calibrated_result(analysis, result.design, estimate_of(replace(kalman_fit(result), model=analysis.model)))


def path_with_band(
    result: Result, resampling: Resampling | None = None, level: float = 0.9
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """The share, or else the index, as estimate, lower and upper; and the band's warnings, or why there is none."""
    path = result.path.to_frame("estimate")
    try:
        drawn = bands(result, resampling=resampling, level=level)
    except InputError as refusal:
        return path.assign(lower=np.nan, upper=np.nan), (Note("no_band", str(refusal)),)
    warnings = tuple(note for note in drawn.notes if note.level == "warning")
    return path.join(drawn.index if drawn.share is None else drawn.share), warnings


def filtered_beside_smoothed(result: Result, filtered: pd.Series, smoothed: pd.Series) -> str:
    largest = (smoothed - filtered).abs().max()
    differ = f"differ by at most {number(largest, 2)} {distance_unit(result.share is not None)}"
    return (
        "The filtered path draws on the indicators up to each period, and the smoothed path on all of them. They "
        f"{differ if largest > 1e-8 else 'are the same here'}."
    )
