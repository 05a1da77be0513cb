"""The models. Each turns variables into an index of the shadow economy, as a subclass of `estimate.Estimate`."""

from typing import TYPE_CHECKING

from shadowecon_core.lazy import Registry

if TYPE_CHECKING:
    from shadowecon_core.models.estimate import Estimate

__all__: list[str] = []

MODELS: Registry[type["Estimate"]] = Registry(
    "model",
    mimic=f"{__name__}.mimic.estimate:MimicEstimate",
    error_correction=f"{__name__}.error_correction:ErrorCorrectionEstimate",
    kalman=f"{__name__}.kalman.estimate:KalmanEstimate",
)
