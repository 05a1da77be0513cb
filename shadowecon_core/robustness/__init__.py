"""How far an estimate can be trusted."""

from shadowecon_core.robustness.uncertainty import Bands, bands

__all__ = ["Bands", "bands"]
