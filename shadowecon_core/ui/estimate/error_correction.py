"""Error correction's options and tabs."""

from shadowecon_core.analysis import Result
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.ui.estimate import mimic
from shadowecon_core.ui.estimate.views import Tabs


def options() -> None:
    mimic.options()


def tabs(result: Result, bands: Bands | None) -> Tabs:
    return {"Coefficients": lambda: [mimic.coefficients(result, title, bands) for title in result.estimate.tables]}
