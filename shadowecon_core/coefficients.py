"""The table in which every estimator reports its parameters, with rows labelled as lavaan labels them."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from shadowecon_core.periods import Array

LATENT = "shadow"
PERSISTENCE = f"{LATENT}~last period"
CHANGE = "Δ "  # before a variable's name, in a short run
DRIFT = "drift of "
SIGNIFICANCE = 0.05
Z_95 = 1.959963984540054
COEFFICIENT_HEADINGS = {
    "estimate": "Estimate",
    "std_error": "Std. error",
    "z": "z",
    "p_value": "p",
    "ci_lower": "95% from",
    "ci_upper": "95% to",
    "standardized": "Standardised",
}
COEFFICIENT_FORMATS = {"z": ".2f", "p": ".3f", "Standardised": ".3f"}  # by heading
_STATISTICS = {
    "ntotal": "Observations",
    "logl": "Log-likelihood",
    "chisq": "Chi-square",
    "df": "Degrees of freedom",
    "pvalue": "p of chi-square",
    "rmsea.ci.lower": "RMSEA, 90% from",
    "rmsea.ci.upper": "RMSEA, 90% to",
    "rmsea.pvalue": "p of RMSEA ≤ 0.05",
}
_COLUMNS = pd.Index(COEFFICIENT_HEADINGS)


def coefficient_table(labels: Sequence[str], estimates: Array, errors: Array, standardized: Array) -> pd.DataFrame:
    """A parameter that is fixed has a standard error of 0, and no z or p. Intervals are at 95%."""
    z = estimates / np.where(errors > 0, errors, np.nan)
    margin = Z_95 * errors
    p_values = [math.erfc(abs(value) / math.sqrt(2)) for value in z.tolist()]
    columns = np.array([estimates, errors, z, p_values, estimates - margin, estimates + margin, standardized])
    index = pd.Index(labels, dtype=_COLUMNS.dtype)  # pandas is slow to find out that they are text
    return pd.DataFrame(columns.T, index=index, columns=_COLUMNS.view(), copy=False)


def newey_west_lags(rows: int) -> int:
    return math.floor(4 * (rows / 100) ** (2 / 9))


def statistic_title(name: str) -> str:
    return _STATISTICS.get(name, name.upper())


def mimic_labels(causes: Sequence[str], indicators: Sequence[str]) -> list[str]:
    return [
        *(f"{LATENT}=~{name}" for name in indicators),
        *(f"{LATENT}~{name}" for name in causes),
        *(f"{name}~~{name}" for name in [*indicators, LATENT]),
    ]


def in_words(label: str) -> str:
    """A row label as people read it. A label of another pattern is kept."""
    if label.startswith(f"{LATENT}=~"):
        return f"Loading of {label.removeprefix(f'{LATENT}=~')}"
    if label == f"{LATENT}~~{LATENT}":
        return "Unexplained variance of the index"
    if label == PERSISTENCE:
        return "Persistence of the index (rho)"
    name = label[: (len(label) - 2) // 2]
    if label == f"{name}~~{name}":
        return f"Error variance of {name}"
    if label.startswith(f"{LATENT}~"):
        return f"Effect of {label.removeprefix(f'{LATENT}~')}"
    indicator, regressed, control = label.removeprefix(DRIFT).partition("~")
    subject = "Variance of the steps in the effect" if label.startswith(DRIFT) else "Effect"
    return f"{subject} of {control} on {indicator}" if regressed else label
