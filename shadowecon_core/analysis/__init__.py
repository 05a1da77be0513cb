"""An analysis is one frozen value, and `run` is a pure function from it to a frozen result."""

from shadowecon_core.analysis.definition import Analysis
from shadowecon_core.analysis.result import Result, run

__all__ = ["Analysis", "Result", "run"]
