"""Index and benchmarks to percent of official GDP. An index is identified only up to a + c*eta."""

from shadowecon_core.calibration.rules import Benchmark, Calibration

__all__ = ["Benchmark", "Calibration"]
