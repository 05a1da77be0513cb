"""What goes with the dynamic models: pre-tests, the long run, and Kalman forecasts, revisions and groups."""

from shadowecon_core.analysis.groups import GroupFits, GroupModel, fit_groups
from shadowecon_core.analysis.summary import equilibrium
from shadowecon_core.models.kalman.enterprises import synthetic_enterprises
from shadowecon_core.robustness.forecasts import Forecast, forecast
from shadowecon_core.robustness.revisions import Revisions, revisions
from shadowecon_core.series.pretests.battery import Pretests, pretests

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
