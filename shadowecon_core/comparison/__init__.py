"""The estimate beside other models, other methods, published figures and pinned results."""

from shadowecon_core.comparison.adjustments import read_adjustments
from shadowecon_core.comparison.compared import Compared
from shadowecon_core.comparison.edits import with_benchmark, with_published
from shadowecon_core.comparison.entries import compare
from shadowecon_core.comparison.papers import read_matrix
from shadowecon_core.comparison.pins import with_pin, with_pin_restored
from shadowecon_core.comparison.table import ModelTable, model_table

__all__ = [
    "Compared",
    "ModelTable",
    "compare",
    "model_table",
    "read_adjustments",
    "read_matrix",
    "with_benchmark",
    "with_pin",
    "with_pin_restored",
    "with_published",
]
