"""The estimate beside other models, other methods, published figures and pinned results."""

from shadowecon_core.comparison.adjustments import read_adjustments
from shadowecon_core.comparison.compared import Compared
from shadowecon_core.comparison.edits import with_benchmark, with_pin, with_published
from shadowecon_core.comparison.entries import compare

__all__ = ["Compared", "compare", "read_adjustments", "with_benchmark", "with_pin", "with_published"]
