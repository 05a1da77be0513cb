"""A paper's printed matrix, and MIMIC refitted to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import COEFFICIENT_FORMATS, COEFFICIENT_HEADINGS, in_words
from shadowecon_core.messages import Note
from shadowecon_core.models.mimic.fit import MimicFit
from shadowecon_core.models.mimic.printed import fit_mimic_matrix, rounding_ranges
from shadowecon_core.reading.matrices import matrix_in
from shadowecon_core.text import counted, listing, with_formats


@dataclass(frozen=True, eq=False)
class PrintedMatrix:
    """`values` is NaN where nothing is printed. `half_units` is the most that rounding can have moved each entry."""

    values: pd.DataFrame
    half_units: pd.DataFrame
    std_devs: dict[str, float] | None = None
    observations: int | None = None

    @property
    def names(self) -> list[str]:
        return [*self.values.index]

    @property
    def in_words(self) -> str:
        kind = "correlations" if (np.diag(self.values) == 1).all() else "covariances"
        spread = ", with standard deviations" if self.std_devs else ""
        return f"{kind} of {counted(len(self.names), 'variable')}{spread}"

    def refit(self, n: int, causes: Sequence[str], indicators: Sequence[str], **options: Any) -> "Refit":
        """`options` are those of `fit_mimic_matrix`."""
        fit = fit_mimic_matrix(self.values, n, causes, indicators, std_devs=self.std_devs, **options)
        return Refit(self, fit, rounding_ranges(fit, self.values, self.half_units))


@dataclass(frozen=True, eq=False)
class Refit:
    """`rounding` has a range for each of the fit's parameters, and for "chisq"."""

    matrix: PrintedMatrix
    fit: MimicFit
    rounding: pd.DataFrame

    @property
    def finding(self) -> str:
        stats, (lower, upper) = self.fit.stats, self.rounding.loc["chisq"]
        found = f"Chi-square is {stats['chisq']:.2f} on {counted(int(stats['df'] or 0), 'degree')} of freedom"
        return found + (f"; the print's rounding allows {lower:.2f} to {upper:.2f}" if upper - lower > 0.005 else "")

    @property
    def basis(self) -> str:
        return (
            f"MIMIC on printed {self.matrix.in_words}, N = {self.fit.stats['ntotal']:,}. "
            f"Causes: {listing(self.fit.causes)}. Indicators: {listing(self.fit.indicators)}."
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        text = "With correlations alone, the estimates are those of standardised variables. The tests are unaffected."
        bare = self.matrix.std_devs is None and (np.diag(self.matrix.values) == 1).all()
        return (*self.fit.notes, *([Note("correlations_only", text, "info")] if bare else []))

    def table(self) -> pd.DataFrame:
        table = self.fit.params.drop(columns=["ci_lower", "ci_upper"]).join(self.rounding)
        headings = COEFFICIENT_HEADINGS | {"lower": "Rounding allows from", "upper": "Rounding allows to"}
        return with_formats(
            table.rename(index=in_words, columns=headings).rename_axis("Parameter"), COEFFICIENT_FORMATS
        )


def read_matrix(text: str) -> PrintedMatrix:
    """Reads a covariance or correlation matrix as it is copied from a paper or a spreadsheet.

    Parameters
    ----------
    text
        A line for each variable: the whole matrix, or either triangle with its diagonal. Names stand before the
        figures, or in a line above them. A line named SD gives standard deviations, and one named N the
        observations. Stars are ignored, and a dash on the diagonal is 1.

    Returns
    -------
    PrintedMatrix

    Examples
    --------
    >>> read_matrix("Tax 1\\nCash .42** 1\\nGDP -.31 -.20 1").refit(80, ["Tax"], ["Cash", "GDP"]).fit.stats["df"]
    0
    """
    return PrintedMatrix(*matrix_in(text))
