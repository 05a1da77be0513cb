"""One visitor's state: the analysis, and results kept for as long as their inputs stand.

Nothing here is shared between visitors or written to disk.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from shadowecon_app.office.workers import NotFinishedError
from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.result import calibrated_result, run
from shadowecon_core.calibration import Calibration
from shadowecon_core.examples import us_example
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.estimate import Draws
from shadowecon_core.models.model import Resampling
from shadowecon_core.robustness.uncertainty import Bands, bands_from, draws_for

T = TypeVar("T")

_RESULTS_PER_KEY = 2  # the current one and the one before, so that flipping a control back costs nothing


def analysis() -> Analysis:
    if "analysis" not in st.session_state:
        st.session_state["analysis"] = us_example()
    return st.session_state["analysis"]


def edit(change: Callable[[Analysis], Analysis]) -> None:
    """Replaces the analysis. If `change` refuses, the analysis stays and the visitor is told why."""
    try:
        st.session_state["analysis"] = change(analysis())
    except InputError as refusal:
        announce(refusal.note)


def announce(note: Note) -> None:
    """Shows a note at the top of the page until the next interaction."""
    st.session_state.setdefault("announcements", []).append(note)


def announcements() -> list[Note]:
    return st.session_state.pop("announcements", [])


def _kept(key: str) -> list[tuple[object, Any]]:
    return st.session_state.setdefault("results", {}).setdefault(key, [])


def is_cached(key: str, inputs: object) -> bool:
    return any(kept_inputs == inputs for kept_inputs, _ in _kept(key))


def cached(key: str, inputs: object, compute: Callable[[], T]) -> T:
    """The result of `compute`, run again only when `inputs` compare unequal. A refusal is kept too."""
    kept = _kept(key)
    outcomes = [outcome for kept_inputs, outcome in kept if kept_inputs == inputs]
    if not outcomes:
        try:
            outcomes = [compute()]
        except NotFinishedError:
            raise
        except InputError as refusal:
            outcomes = [refusal.reworded(str(refusal))]
        kept[:] = [(inputs, outcomes[0]), *kept][:_RESULTS_PER_KEY]
    if isinstance(outcomes[0], InputError):
        raise outcomes[0].reworded(str(outcomes[0]))
    return outcomes[0]


def uncalibrated() -> Result:
    """The current analysis without its benchmarks. Kept apart, so that moving one does not refit the model."""
    inputs = replace(analysis().essentials, calibration=Calibration())
    return cached("fit", inputs, lambda: run(inputs))


def result() -> Result:
    """The current analysis, run. Raises `InputError` if it cannot be."""
    essentials, fitted = analysis().essentials, uncalibrated()
    return cached("result", essentials, lambda: calibrated_result(essentials, fitted.design, fitted.estimate))


def bands() -> Bands:
    """The bands of `result()`. Raises `InputError` if there are none."""
    current, resampling, fitted = result(), analysis().resampling, uncalibrated()

    def kept_draws(resampling: Resampling) -> Draws:
        return cached("draws", (fitted.analysis, resampling), lambda: draws_for(fitted, resampling))

    return cached("bands", (current.analysis, resampling), lambda: bands_from(current, resampling, kept_draws))
