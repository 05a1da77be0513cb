"""What goes with the dynamic models: pre-tests, the long run, and Kalman forecasts, revisions and groups."""

from shadowecon_core.dynamic.enterprises import synthetic_enterprises
from shadowecon_core.dynamic.forecasts import Forecast, forecast
from shadowecon_core.dynamic.groups import GroupFits, GroupModel, fit_groups
from shadowecon_core.dynamic.long_run import equilibrium
from shadowecon_core.dynamic.pretesting import Pretests, pretests
from shadowecon_core.dynamic.vintages import Revisions, revisions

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
