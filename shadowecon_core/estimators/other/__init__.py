"""Methods that give a share of GDP directly, with no latent index: comparisons, and sources of benchmarks."""

from shadowecon_core.estimators.other.cash_ratio import CashRatio
from shadowecon_core.estimators.other.currency_demand import CurrencyDemand
from shadowecon_core.estimators.other.discrepancy import Discrepancy
from shadowecon_core.estimators.other.electricity import Electricity
from shadowecon_core.estimators.other.exhaustiveness import Adjustments, Exhaustiveness

__all__ = ["Adjustments", "CashRatio", "CurrencyDemand", "Discrepancy", "Electricity", "Exhaustiveness"]
