"""One visitor's state: the analysis, and results kept for as long as their inputs stand.

Nothing here is shared between visitors or written to disk.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from shadowecon_app.dashboard import jobs
from shadowecon_app.office.workers import NotFinishedError
from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.result import calibrated_result, design_of, run
from shadowecon_core.calibration import Calibration
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.limits import check_draws
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.models import MODELS
from shadowecon_core.models.estimate import Draws
from shadowecon_core.models.model import Model, Resampling
from shadowecon_core.panels.results import PanelResult, calibrated_panel, fitted_panel
from shadowecon_core.robustness.uncertainty import Bands, bands_from, draws_for
from shadowecon_core.series.workspace import adopt_work, seconds_to_prepare, with_steps_applied

T = TypeVar("T")

_SECONDS_A_UNIT = 0.0004  # to make its variables for a pooled fit
_SECONDS_A_CALIBRATION = 0.003
_START_HELP = "Starts this work. You can cancel it at any time."
_RESULTS_PER_KEY = 2  # the current one and the one before, so that flipping a control back costs nothing


def analysis() -> Analysis:
    if "analysis" not in st.session_state:
        st.session_state["analysis"] = us_bayesian_example()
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
    outcomes = [outcome for kept_inputs, outcome in kept if kept_inputs is inputs]
    outcomes = outcomes or [outcome for kept_inputs, outcome in kept if kept_inputs == inputs]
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


def computed(key: str, inputs: object, work: Callable[[], T], *, doing: str, seconds: float) -> T:
    """As `cached`, for work that grows with the model. `seconds` is its expected time, and `doing` names it.

    Unless it is quick, it runs in a worker: so give a `functools.partial` that needs nothing of the session. If it is
    long, or the visitor has cancelled it, it raises `NotFinishedError`, whose remedy starts it.
    """
    return cached(key, inputs, lambda: _when_allowed(key, inputs, work, doing, seconds))


def _when_allowed(key: str, inputs: object, work: Callable[[], T], doing: str, seconds: float) -> T:
    if seconds <= jobs.QUICK_SECONDS:
        return work()
    # For each key, the inputs last decided on, and why their work is not to run; nothing if it is to.
    decisions: dict[str, tuple[object, str]] = st.session_state.setdefault("long work", {})

    def start(unchanged: Analysis) -> Analysis:
        decisions[key] = inputs, ""
        return unchanged

    def stop(reason: str) -> None:
        decisions[key] = inputs, reason

    if key not in decisions or decisions[key][0] != inputs:
        if seconds > jobs.LONG_SECONDS:
            text = f"{doing} may take {_duration(seconds)}, so it waits for you to start it."
            raise NotFinishedError(text, topic="not_started", remedy=Remedy("Start", start, help=_START_HELP))
        decisions[key] = inputs, ""
    if not decisions[key][1]:
        try:
            on_cancel = partial(stop, f"{doing} was cancelled.")
            return jobs.needed(key, inputs, work, doing=doing, seconds=seconds, on_cancel=on_cancel)
        except NotFinishedError as reason:
            stop(str(reason))  # or every part of the page that needs the result would try again
    raise NotFinishedError(decisions[key][1], topic="stopped", remedy=Remedy("Start again", start, help=_START_HELP))


def _duration(seconds: float) -> str:
    return f"{5 * math.ceil(seconds / 5)} seconds" if seconds < 90 else f"{seconds / 60:.0f} minutes"


def seconds_for(*, fits: int = 0, draws: int = 0, model: Model | None = None) -> float:
    """The expected time of so many fits and draws of the current model, or of another on the same sample."""
    inputs = replace(analysis().essentials, calibration=Calibration())
    try:
        periods = cached("periods", inputs, lambda: len(design_of(inputs).rows))
    except InputError:
        return 0.0  # the work will be refused as quickly
    model = model or inputs.model
    gathering = fits * _SECONDS_A_UNIT * len(inputs.whole_panel.names) if inputs.is_pooled else 0
    return MODELS[model.kind].seconds(periods, model, fits=fits, draws=draws) + gathering


def prepare() -> None:
    """Applies the workspace's steps, if they are many and slow. Raises `NotFinishedError` as `computed` does."""
    workspace = analysis().workspace
    if (seconds := seconds_to_prepare(workspace)) > jobs.QUICK_SECONDS:
        work = partial(with_steps_applied, workspace)
        adopt_work(workspace, _when_allowed("steps", workspace, work, "Preparing the series", seconds))


def uncalibrated() -> Result:
    """The current analysis without its benchmarks. Kept apart, so that moving one does not refit the model."""
    prepare()
    inputs = replace(analysis().essentials, calibration=Calibration())
    seconds = 0 if is_cached("fit", inputs) else seconds_for(fits=1)
    return computed("fit", inputs, partial(run, inputs), doing="Fitting the model", seconds=seconds)


def result() -> Result:
    """The current analysis, run. Raises `InputError` if it cannot be."""
    essentials = analysis().essentials

    def calibrated() -> Result:
        fitted = uncalibrated()
        return calibrated_result(essentials, fitted.design, fitted.estimate)

    return cached("result", essentials, calibrated)


def panel_result() -> PanelResult:
    """Of all the units, whichever is in view. Raises `InputError` if none gives an estimate."""
    prepare()
    names = analysis().whole_panel.names
    inputs = analysis().for_unit(names[0]).essentials
    if is_cached("panel fits", fitted_to := _fitted_to(inputs)):
        seconds = 0.0
    else:
        seconds = seconds_for(fits=1 if inputs.is_pooled else len(names))
    fits = computed("panel fits", fitted_to, partial(fitted_panel, inputs), doing="Fitting every unit", seconds=seconds)
    work, seconds = partial(calibrated_panel, inputs, fits), _SECONDS_A_CALIBRATION * len(names)
    return computed("panel", inputs, work, doing="Calibrating every unit", seconds=seconds)


def _fitted_to(essentials: Analysis) -> object:
    """All that the units' fits depend on, which is all but the calibration."""
    panel = essentials.whole_panel
    data = [(unit.name, unit.series) for unit in panel.units if unit.kept]
    return replace(essentials, calibration=Calibration(), panel=None), panel.pooling, data


def bands() -> Bands:
    """The bands of `result()`. Raises `InputError` if there are none."""
    current, resampling = result(), analysis().resampling

    def kept_draws(resampling: Resampling) -> Draws:
        fitted = uncalibrated()
        check_draws(resampling.draws, len(fitted.index))  # so that nobody is asked to start what will be refused
        work, seconds = partial(draws_for, fitted, resampling), seconds_for(draws=resampling.draws)
        return computed("draws", (fitted.analysis, resampling), work, doing="Simulating the band", seconds=seconds)

    return cached("bands", (current.analysis, resampling), lambda: bands_from(current, resampling, kept_draws))
