"""The Kalman model's options and tabs."""

from shadowecon_app.dashboard.estimate.kalman import fit, forecast, groups, over_time
from shadowecon_app.dashboard.estimate.kalman.choices import options
from shadowecon_app.dashboard.estimate.views import Tabs
from shadowecon_core.analysis import Result
from shadowecon_core.robustness.uncertainty import Bands

__all__ = ["options", "tabs"]


def tabs(result: Result, bands: Bands | None) -> Tabs:
    return {
        "Filter": lambda: fit.states(result),
        "Coefficients": lambda: fit.coefficients(result, bands),
        "Fit": lambda: fit.residuals(result),
        "Forecast": lambda: forecast.show(result),
        "Over time": lambda: over_time.show(result),
        "By group": groups.show,
    }
