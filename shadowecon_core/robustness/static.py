"""The static MIMIC model of an analysis's variables, whose tests serve every kind of model.

It is the model itself under MIMIC, the long run under error correction, and under Kalman the model without
persistence, lags or controls, on the periods that have every value.
"""

from shadowecon_core.analysis import Result
from shadowecon_core.estimators.mimic import MimicFit
from shadowecon_core.estimators.mimic.estimator import fit_model


def static_fit(result: Result) -> MimicFit:
    if isinstance(result.fit, MimicFit):
        return result.fit
    model = result.analysis.model
    return fit_model(result.design.frame[[*model.indicators, *model.causes]].dropna(), model)
