"""How far an estimate can be trusted. Only the bands load with the package: the first page needs nothing else."""

import importlib
from typing import TYPE_CHECKING, Any

from shadowecon_core.robustness.uncertainty import Bands, bands

if TYPE_CHECKING:
    from shadowecon_core.robustness.checks.card import Scorecard, scorecard
    from shadowecon_core.robustness.checks.findings import Check

__all__ = ["Bands", "Check", "Scorecard", "bands", "scorecard"]

_MODULES = {"Check": "checks.findings", "Scorecard": "checks.card", "scorecard": "checks.card"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
