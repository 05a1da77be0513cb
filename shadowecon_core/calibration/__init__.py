"""Index and benchmarks to percent of official GDP. An index is identified only up to a + c*eta."""

from shadowecon_core.calibration.rules import Benchmark as Benchmark
from shadowecon_core.calibration.rules import Calibration as Calibration

__all__: list[str] = []  # users import these from `shadowecon_core`
