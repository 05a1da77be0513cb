"""Two business-cycle models on one first-order solver."""

from shadowecon_core.dsge.two_country.parameters import TWO_COUNTRY_PRESETS
from shadowecon_core.dsge.two_country.solution import TwoCountrySolution, solve_two_country
from shadowecon_core.dsge.underground.equations import calibrate_underground
from shadowecon_core.dsge.underground.estimation import UndergroundPosterior, estimate_underground
from shadowecon_core.dsge.underground.parameters import UNDERGROUND_PRESETS
from shadowecon_core.dsge.underground.solution import UndergroundSolution, solve_underground

__all__ = [
    "TWO_COUNTRY_PRESETS",
    "UNDERGROUND_PRESETS",
    "TwoCountrySolution",
    "UndergroundPosterior",
    "UndergroundSolution",
    "calibrate_underground",
    "estimate_underground",
    "solve_two_country",
    "solve_underground",
]
