"""Methods that give a share of GDP directly, with no latent index: comparisons, and sources of benchmarks."""

from shadowecon_core.methods.accounts import Adjustments, Discrepancy, Exhaustiveness
from shadowecon_core.methods.cash import CashRatio, CurrencyDemand
from shadowecon_core.methods.cash_equation import CashEquation, Regressor
from shadowecon_core.methods.electricity import Electricity
from shadowecon_core.methods.growth_model import GrowthModel
from shadowecon_core.methods.labour import Industry, LabourInput

__all__ = [
    "Adjustments",
    "CashEquation",
    "CashRatio",
    "CurrencyDemand",
    "Discrepancy",
    "Electricity",
    "Exhaustiveness",
    "GrowthModel",
    "Industry",
    "LabourInput",
    "Regressor",
]
