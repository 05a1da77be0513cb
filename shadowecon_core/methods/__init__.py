"""Methods that give a share of GDP directly, with no latent index: comparisons, and sources of benchmarks."""

from shadowecon_core.methods.cash_ratio import CashRatio
from shadowecon_core.methods.currency_demand import CurrencyDemand
from shadowecon_core.methods.discrepancy import Discrepancy
from shadowecon_core.methods.electricity import Electricity
from shadowecon_core.methods.exhaustiveness import Adjustments, Exhaustiveness

__all__ = ["Adjustments", "CashRatio", "CurrencyDemand", "Discrepancy", "Electricity", "Exhaustiveness"]
