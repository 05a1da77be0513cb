"""A released import path. The methods live in `shadowecon_core.methods`."""

from shadowecon_core.methods import Adjustments, CashRatio, CurrencyDemand, Discrepancy, Electricity, Exhaustiveness

__all__ = ["Adjustments", "CashRatio", "CurrencyDemand", "Discrepancy", "Electricity", "Exhaustiveness"]
