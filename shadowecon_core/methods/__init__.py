"""Methods that give a share of GDP directly, with no latent index: comparisons, and sources of benchmarks."""

from shadowecon_core.methods.accounts import Adjustments, Discrepancy, Exhaustiveness
from shadowecon_core.methods.cash import CashRatio, CurrencyDemand
from shadowecon_core.methods.electricity import Electricity

__all__ = ["Adjustments", "CashRatio", "CurrencyDemand", "Discrepancy", "Electricity", "Exhaustiveness"]
