"""Two business-cycle models on one first-order solver."""

from shadowecon_core.dsge.underground.parameters import UNDERGROUND_PRESETS
from shadowecon_core.dsge.underground.solution import UndergroundSolution, solve_underground
from shadowecon_core.dsge.underground.steady_state import calibrate_underground

__all__ = ["UNDERGROUND_PRESETS", "UndergroundSolution", "calibrate_underground", "solve_underground"]
