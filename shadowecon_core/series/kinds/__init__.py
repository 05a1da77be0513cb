"""What a series is: its kind, its unit and whether it is at an annual rate, from its labels and its values."""

from shadowecon_core.series.kinds.guessing import Guess, guess
from shadowecon_core.series.kinds.together import guesses, likely_deflator, likely_gdp, measure_of

__all__ = ["Guess", "guess", "guesses", "likely_deflator", "likely_gdp", "measure_of"]
