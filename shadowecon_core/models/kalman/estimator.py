"""The Kalman model as one of the analysis's estimators."""

from shadowecon_core.messages import Note
from shadowecon_core.models.kalman.fit import KalmanFit, fit_model
from shadowecon_core.models.mimic.estimator import TABLE
from shadowecon_core.models.model import Draws, Estimate, Model, Resampling, State
from shadowecon_core.series.design import Design

_SOURCES: dict[State, str] = {
    "smoothed": "the smoothed state: each period's value draws on the indicators of the whole sample",
    "filtered": "the filtered state: each period's value draws on the indicators up to that period",
    "causes": "the part of the state that the causes set, as in MIMIC, but carried from period to period",
}


def estimate(design: Design, model: Model) -> Estimate:
    return estimate_of(fit_model(design.frame, model, levels=design.scale == "level"))


def estimate_of(fit: KalmanFit) -> Estimate:
    source = _SOURCES[fit.model.state]
    text = f"The index is {source}. It is fitted on centred data, and its implied mean is added back."
    return Estimate(
        fit=fit,
        index=fit.index.to_numpy(),
        tables={TABLE: fit.params},
        contributions=fit.contributions,
        notes=(*fit.notes, Note("kalman_index", text, "info")),
    )


def draw(design: Design, model: Model, estimate: Estimate, resampling: Resampling) -> Draws:
    """Needs no refit: see `paths`."""
    estimates, index = estimate.fit.draw(model.state, resampling)
    method = "draws of the parameters from their asymptotic distribution"
    method += "" if model.state == "causes" else f" and of the {model.state} state given them"
    return Draws(index=index, estimates={TABLE: estimates}, method=method)
