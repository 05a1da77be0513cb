"""MIMIC as one of the analysis's estimators."""

import numpy as np
import pandas as pd

from shadowecon_core.models.mimic.fit import MimicFit, fit_mimic
from shadowecon_core.models.mimic.stack import MimicStack, fit_covariances, resampled_covariances
from shadowecon_core.models.model import Draws, Estimate, Model, Resampling
from shadowecon_core.series.design import Design

TABLE = "Coefficients"


def fit_model(frame: pd.DataFrame, model: Model) -> MimicFit:
    """`fit_mimic` with the model's roles and options."""
    roles = model.causes, model.indicators, model.normalising, model.sign
    return fit_mimic(frame, *roles, likelihood=model.likelihood, nonnegative=model.nonnegative)


def estimate(design: Design, model: Model) -> Estimate:
    fit = fit_model(design.frame, model)
    index, contributions = fit.index, fit.contributions
    if model.factor_scores:
        index, contributions = fit.scores, contributions.assign(**{"From the indicators": fit.scores - index})
    return Estimate(
        fit=fit,
        index=index.to_numpy(),
        tables={TABLE: fit.params},
        contributions=contributions,
        notes=fit.notes,
    )


def draw(design: Design, model: Model, estimate: Estimate, resampling: Resampling) -> Draws:
    """Refits resampled rows, and applies each draw's coefficients to the original rows."""
    causes, indicators = design.matrix(model.causes), design.matrix(model.indicators)
    fits = refit(np.hstack([indicators, causes]), resampling.rows(len(causes)), model)
    index = fits.index(causes, indicators if model.factor_scores else None)
    return Draws(index=index, estimates={TABLE: fits.params}, method=resampling.method(len(causes)))


def refit(data: np.ndarray, rows: np.ndarray, model: Model) -> MimicStack:
    """Fits each line of `rows`, taken from `data`, whose first columns are the model's indicators."""
    count = rows.shape[1]
    moments = resampled_covariances(data, rows) * count / (count - (model.likelihood == "wishart"))
    fits = fit_covariances(moments, len(model.indicators), nonnegative=model.nonnegative)
    return fits.normalized(model.indicators.index(model.normalising), model.sign)
