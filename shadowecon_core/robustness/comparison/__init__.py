"""The estimate beside other models, other methods, published figures and pinned results."""

from shadowecon_core.robustness.comparison.adjustments import read_adjustments
from shadowecon_core.robustness.comparison.compared import Compared
from shadowecon_core.robustness.comparison.edits import with_benchmark, with_pin, with_published
from shadowecon_core.robustness.comparison.gathering import compare

__all__ = ["Compared", "compare", "read_adjustments", "with_benchmark", "with_pin", "with_published"]
