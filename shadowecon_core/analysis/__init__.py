"""An analysis is one frozen value, and `run` is a pure function from it to a frozen result."""

from shadowecon_core.analysis.definition import Analysis as Analysis
from shadowecon_core.analysis.result import Result as Result
from shadowecon_core.analysis.result import run as run

__all__: list[str] = []  # users import these from `shadowecon_core`
