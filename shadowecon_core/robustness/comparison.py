"""A released import path. The comparison lives in `shadowecon_core.comparison`."""

from shadowecon_core.comparison import Compared, compare, read_adjustments, with_benchmark, with_pin, with_published

__all__ = ["Compared", "compare", "read_adjustments", "with_benchmark", "with_pin", "with_published"]
