"""MIMIC from the covariance or correlation matrix that a paper prints, so that it can be checked without its data."""

from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from shadowecon_core.messages import InputError
from shadowecon_core.models.mimic.fit import Likelihood, MimicFit, checked_roles, solved
from shadowecon_core.models.mimic.stack import fit_covariances
from shadowecon_core.periods import Array
from shadowecon_core.series import screening
from shadowecon_core.text import number, quoted

_ROUNDINGS = 200
_MOST_OBSERVATIONS = 10**9


def fit_mimic_matrix(
    matrix: pd.DataFrame,
    n: int,
    causes: Sequence[str],
    indicators: Sequence[str],
    normalize: str | None = None,
    sign: int = 1,
    *,
    std_devs: Mapping[str, float] | None = None,
    likelihood: Likelihood = "normal",
    nonnegative: bool = False,
) -> MimicFit:
    """Fits a MIMIC model to a covariance or correlation matrix.

    Parameters
    ----------
    matrix
        With the variables' names on its rows and columns. One triangle is enough: leave the other as NaN. Covariances
        are taken to be divided by N - 1, as programs print them.
    n
        The number of observations.
    causes, indicators, normalize, sign, likelihood, nonnegative
        As in `fit_mimic`.
    std_devs
        Turn correlations into covariances. Without them, the estimates are those of standardised variables.

    Returns
    -------
    MimicFit
        With classical standard errors. It has no `index`, `scores` or `contributions`, which need the data.

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> matrix = run(us_example()).design.frame.corr().round(3)
    >>> fit_mimic_matrix(matrix, 99, ["Direct taxes", "Unemployment rate"], ["GDP", "M1"]).stats["df"]
    1
    """
    causes, indicators, normalize = checked_roles(causes, indicators, normalize, sign, likelihood)
    names = indicators + causes
    fewest = len(names) + len(indicators) + 1
    if not isinstance(n, Integral) or not fewest <= n <= _MOST_OBSERVATIONS:
        raise InputError(f"The number of observations must be a whole number, here {fewest} or more, not {n!r}.")
    moments = _covariances(matrix, names, std_devs) * (n - 1) / (n - (likelihood == "wishart"))
    solution = solved(moments[None], indicators, normalize, sign, nonnegative)
    no_data = np.empty((0, len(names)))
    roles = causes, indicators, normalize, int(sign)
    return MimicFit(*roles, likelihood, nonnegative, no_data, pd.RangeIndex(int(n)), moments, solution)


def rounding_ranges(fit: MimicFit, matrix: pd.DataFrame, half_units: pd.DataFrame) -> pd.DataFrame:
    """How far the estimates and chi-square can be from the authors' own through the rounding of the print alone.

    Each entry of `matrix` is moved at random within its `half_units`. The columns `lower` and `upper` hold 95% of the
    refits. Standard deviations that are printed apart are taken as exact.
    """
    names, p = fit.indicators + fit.causes, len(fit.indicators)
    printed = _symmetric(matrix, names)
    sizes = np.nan_to_num(np.fmin(*(half.loc[[*names], [*names]].to_numpy() for half in (half_units, half_units.T))))
    if _is_correlation(printed):
        np.fill_diagonal(sizes, 0)
    errors = np.tril(np.random.default_rng(1).uniform(-1, 1, (_ROUNDINGS, *sizes.shape)) * sizes)
    units = np.sqrt(fit.moments.diagonal() / printed.diagonal())
    moved = (printed + errors + np.tril(errors, -1).mT) * np.outer(units, units)
    fits = fit_covariances(moved, p, nonnegative=fit.nonnegative).normalized(names.index(fit.normalize), fit.sign)
    drawn = np.column_stack([fits.params, fits.discrepancy * fit.divisor])[fits.converged]
    ends = np.quantile(drawn, [0.025, 0.975], axis=0).T if len(drawn) else np.nan
    return pd.DataFrame(ends, index=[*fit.params.index, "chisq"], columns=["lower", "upper"])


def _covariances(matrix: pd.DataFrame, names: Sequence[str], std_devs: Mapping[str, float] | None) -> Array:
    values = _symmetric(matrix, names)
    for name in (name for name, variance in zip(names, values.diagonal(), strict=True) if variance <= 0):
        raise InputError(f"The variance of “{name}” is not above zero. Check the matrix's diagonal.")
    sd = np.sqrt(values.diagonal())
    correlation = values / np.outer(sd, sd)
    for row, column in np.argwhere(np.abs(np.tril(correlation, -1)) >= 1):
        raise InputError(
            f"The correlation of {quoted([names[column], names[row]])} would be {number(correlation[row, column])}. "
            "Check that entry, and the diagonal."
        )
    sizes, directions = np.linalg.eigh(correlation)
    if sizes[0] <= screening.COLLINEAR:
        involved = [name for name, weight in zip(names, directions[:, 0], strict=True) if abs(weight) > 0.2]
        raise InputError(
            f"No data can have this matrix: it is not positive definite, above all in {quoted(involved)}. Look for a "
            "misprint or a lost minus sign. Too few decimals, or pairs from different samples, can also do it.",
            topic="not_positive_definite",
        )
    if std_devs is None:
        return values
    if not _is_correlation(values):
        raise InputError("Standard deviations go with correlations, and this matrix's diagonal is not 1. Drop them.")
    sd = pd.to_numeric(pd.Series(std_devs), errors="coerce").reindex(names).to_numpy(dtype=float)
    for name in (name for name, value in zip(names, sd, strict=True) if not 1e-70 < value < 1e70):
        raise InputError(f"“{name}” needs a standard deviation above zero.")
    return values * np.outer(sd, sd)


def _symmetric(matrix: pd.DataFrame, names: Sequence[str]) -> Array:
    if not isinstance(matrix, pd.DataFrame) or not (matrix.index.is_unique and matrix.columns.is_unique):
        raise InputError("Give the matrix as a DataFrame, with each variable's name once on its rows and its columns.")
    if absent := [name for name in names if name not in matrix.index or name not in matrix.columns]:
        raise InputError(
            f"The matrix has no row and column {quoted(absent)}. Its rows are {quoted(matrix.index[:30])}."
        )
    given = screening.numeric_columns(matrix.loc[[*names]], names, may_be_missing=names)
    values = np.where(np.isnan(given), given.T, given)
    for row, column in np.argwhere(~np.isclose(values, values.T, rtol=1e-9, atol=0)):
        pair, both = quoted(dict.fromkeys([names[row], names[column]])), (values[row, column], values[column, row])
        if np.isnan(both[0]):
            raise InputError(f"The matrix has no entry for {pair}. Fill it in.")
        raise InputError(f"The matrix has two entries for {pair}: {both[0]:g} and {both[1]:g}. Keep one triangle.")
    return values


def _is_correlation(values: Array) -> bool:
    return bool(np.allclose(values.diagonal(), 1, rtol=0, atol=1e-9))
