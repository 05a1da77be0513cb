"""Whether the data reject a MIMIC model, and where: the correlations that it misses most.

The verdict is on the chi-square with Bartlett's correction, N - 1 - (p + q + 1)/2 in place of N for p indicators and
q causes. Without it, a true model is rejected twice as often as it should be in 25 rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shadowecon_core.coefficients import SIGNIFICANCE
from shadowecon_core.messages import Note, Remedy
from shadowecon_core.models.mimic import inference
from shadowecon_core.periods import Array
from shadowecon_core.text import listing, p_value, with_minus

_MOST_NAMED = 2


@dataclass(frozen=True)
class Residual:
    """The correlation of an indicator with a cause or another indicator, in the data and by the model."""

    indicator: str
    other: str
    observed: float
    implied: float

    @property
    def size(self) -> float:
        return abs(self.observed - self.implied)

    def __str__(self) -> str:
        observed, implied = (with_minus(f"{value:.2f}") for value in (self.observed, self.implied))
        return f"“{self.other}” with “{self.indicator}” ({observed} in the data, {implied} in the model)"


@dataclass(frozen=True)
class Misfit:
    """`p_value` is None if the model is just identified. `residuals` come largest first."""

    p_value: float | None
    residuals: tuple[Residual, ...]

    @property
    def rejects(self) -> bool:
        return is_rejection(self.p_value)

    @property
    def largest(self) -> list[Residual]:
        return [one for one in self.residuals[:_MOST_NAMED] if one.size >= self.residuals[0].size / 2]

    @property
    def suspects(self) -> list[str]:
        return [*dict.fromkeys(name for one in self.largest for name in (one.other, one.indicator))]


def rejection(misfit: Misfit, what: str, remedy: Remedy | None = None) -> Note:
    return Note(
        "model_rejected",
        f"The data reject this {what} (chi-square, {p_value(misfit.p_value or 0.0)}). It misses most the correlation "
        f"of {listing(map(str, misfit.largest))}. Try it without one of these variables.",
        remedy=remedy,
    )


def misfit_of(params: Array, discrepancy: float, moments: Array, names: Sequence[str], p: int, rows: int) -> Misfit:
    """`names` are those of the moments: `p` indicators, then the causes."""
    sd = np.sqrt(moments.diagonal())
    observed, implied = (one / np.outer(sd, sd) for one in (moments, inference.implied_covariance(params, moments, p)))
    pairs = ((row, column) for row in range(p) for column in range(row + 1, len(names)))
    residuals = [Residual(names[i], names[j], float(observed[i, j]), float(implied[i, j])) for i, j in pairs]
    chance = corrected_p_value(rows * discrepancy, rows, p, len(names) - p)
    return Misfit(chance, tuple(sorted(residuals, key=lambda one: -one.size)))


def corrected_p_value(chisq: float, rows: int, p: int, q: int) -> float | None:
    bartlett = (rows - 1 - (p + q + 1) / 2) / rows
    return inference.chisq_p_value(chisq * bartlett, inference.degrees_of_freedom(p, q))


def is_rejection(chance: float | None) -> bool:
    return chance is not None and chance < SIGNIFICANCE
