"""A released import path, for what goes with the dynamic models."""

from shadowecon_core.analysis.groups import GroupFits, fit_groups
from shadowecon_core.analysis.result import pretests
from shadowecon_core.analysis.summary import equilibrium
from shadowecon_core.models.kalman.groups import GroupModel, synthetic_enterprises
from shadowecon_core.robustness.forecasts import Forecast, forecast
from shadowecon_core.robustness.windows import Revisions, revisions
from shadowecon_core.series.pretests.battery import Pretests

__all__ = [
    "Forecast",
    "GroupFits",
    "GroupModel",
    "Pretests",
    "Revisions",
    "equilibrium",
    "fit_groups",
    "forecast",
    "pretests",
    "revisions",
    "synthetic_enterprises",
]
