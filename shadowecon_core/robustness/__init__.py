"""How far an estimate can be trusted. Only the bands load with the package: the first page needs nothing else."""

import importlib
from typing import TYPE_CHECKING, Any

from shadowecon_core.robustness.uncertainty import Bands, bands

if TYPE_CHECKING:
    from shadowecon_core.robustness.checks.card import Scorecard, scorecard
    from shadowecon_core.robustness.checks.findings import Check
    from shadowecon_core.robustness.curve.ranking import Curve
    from shadowecon_core.robustness.curve.running import specification_curve
    from shadowecon_core.robustness.curve.specifications import Candidates, Specification
    from shadowecon_core.robustness.windows import Stability, stability

__all__ = [
    "Bands",
    "Candidates",
    "Check",
    "Curve",
    "Scorecard",
    "Specification",
    "Stability",
    "bands",
    "scorecard",
    "specification_curve",
    "stability",
]

_MODULES = {
    "Candidates": "curve.specifications",
    "Check": "checks.findings",
    "Curve": "curve.ranking",
    "Scorecard": "checks.card",
    "Specification": "curve.specifications",
    "Stability": "windows",
    "scorecard": "checks.card",
    "specification_curve": "curve.running",
    "stability": "windows",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
