"""Refuses data that no estimator can fit, naming the series, and warns of too few."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import methodcaller

import numpy as np
import pandas as pd

from shadowecon_core import limits
from shadowecon_core.coefficients import LATENT
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.periods import Array
from shadowecon_core.text import counted, quoted

COLLINEAR = 1e-11  # a correlation matrix with a smaller eigenvalue leaves under five good digits
SURELY_REGULAR = 3 * COLLINEAR  # for its determinant, which is under e times that eigenvalue
CONSTANT = 1e-11  # a standard deviation this small beside the mean is rounding error
_LARGEST = 1e70  # the information matrix holds fourth powers
_ROWS_PER_PARAMETER = 5
_SMALL_FRAME = 10_000  # cells, up to which converting them all is quicker than taking out a few columns


def check_roles(causes: Sequence[str], indicators: Sequence[str], normalize: str | None, sign: int) -> None:
    limits.check_variables(len(causes), len(indicators))
    if both := [name for name in causes if name in indicators]:
        raise InputError(f"{quoted(both)} cannot be both a cause and an indicator. Remove it from one role.")
    if twice := [name for name, count in Counter([*causes, *indicators]).items() if count > 1]:
        raise InputError(f"{quoted(twice)} is listed twice. List each variable once.")
    if LATENT in indicators:
        raise InputError(f"“{LATENT}” is the name of the latent variable. Rename that indicator.")
    if not causes:
        raise InputError("The model needs at least one cause. Add one, such as taxes or unemployment.")
    if len(indicators) < 2:
        has = f"only {quoted(indicators)}" if indicators else "none"
        raise InputError(f"The model needs at least 2 indicators and has {has}. Add one, such as GDP or money.")
    if normalize is not None and normalize not in indicators:
        raise InputError(f"“{normalize}” is not an indicator. Normalise on one of {quoted(indicators)}.")
    if sign not in (1, -1):
        raise InputError(f"The sign must be 1 or -1, not {sign!r}.")


def numeric_columns(frame: pd.DataFrame, names: Sequence[str], *, may_be_missing: Sequence[str] = ()) -> Array:
    """The named columns as numbers, (rows, names)."""
    if absent := [name for name in names if name not in frame.columns]:
        raise InputError(f"The data have no column {quoted(absent)}. They have {quoted(frame.columns[:30])}.")
    by_period = isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex) or frame.index.name == "period"
    if by_period and not frame.index.is_unique:
        twice = frame.index[frame.index.duplicated()][0]
        raise InputError(f"The period {twice} is given twice. Keep one row for each period.")
    if (values := _if_all_finite(frame, names)) is not None:
        return values
    columns = []
    for name in names:
        column = frame[name]
        if column.ndim > 1:
            raise InputError(f"The data have two columns named “{name}”. Rename one.")
        if column.dtype.kind in "mMc":
            raise InputError(f"“{name}” holds {column.dtype} values. Choose a column of real numbers.")
        numbers = column if column.dtype.kind in "fiub" else pd.to_numeric(column, errors="coerce")
        values = numbers.to_numpy(dtype=float, na_value=np.nan)
        for row in np.flatnonzero(~np.isfinite(values)):
            where = frame["period"].iloc[row] if "period" in frame.columns else frame.index[row]
            where = f"row {where}" if isinstance(frame.index, pd.RangeIndex) and where == row else where
            if not pd.isna(column.iloc[row]):
                raise InputError(f"“{name}” holds “{column.iloc[row]}” in {where}. Replace it with a number.")
            if name not in may_be_missing:
                raise InputError(f"“{name}” has no value in {where}. Fill the gap or shorten the sample.")
        columns.append(values)
    return np.array(columns).T  # column by column in memory, which makes sums over many rows several times as fast


def _if_all_finite(frame: pd.DataFrame, names: Sequence[str]) -> Array | None:
    """The usual case, which spares a small frame the checks of each column."""
    if frame.size > _SMALL_FRAME or frame.columns.nlevels > 1 or not frame.columns.is_unique:
        return None
    if (cells := frame.to_numpy()).dtype != float:
        return None
    values = cells.T[[frame.columns.get_loc(name) for name in names]].T
    return values if np.isfinite(values).all() else None


def check_information(data: Array, names: Sequence[str], parameters: int) -> None:
    """Refuses too few rows, and constant or collinear columns."""
    needed = max(len(names) + 2, parameters + 1)
    if len(data) < needed:
        raise InputError(
            f"There are too few rows: {counted(len(data), 'period')} for {parameters} parameters, where at "
            f"least {needed} are needed. Lengthen the sample or use fewer variables."
        )
    for name, size in zip(names, np.abs(data).max(axis=0).tolist(), strict=True):
        if size > _LARGEST or 0 < size < 1 / _LARGEST:
            raise InputError(f"“{name}” has values of the order of {size:.0e}. Give it in other units.")
    means = data.sum(axis=0) / len(data)
    centred = data - means
    moments = centred.T @ centred / len(data)
    spread = np.sqrt(moments.diagonal())
    if constant := [*compress(names, (spread <= CONSTANT * np.abs(means)).tolist())]:
        raise InputError(
            f"{quoted(constant)} is constant over the sample, so it can explain nothing. "
            "Remove it, or choose another form or sample.",
            topic="constant",
            remedy=_leaving_out(constant[0]),
        )
    correlation = moments / spread / spread[:, None]
    if np.linalg.det(correlation) > SURELY_REGULAR:
        return
    sizes, directions = np.linalg.eigh(correlation)
    if sizes[0] <= COLLINEAR:
        weights = np.abs(directions[:, sizes <= COLLINEAR]).max(axis=1)
        involved = [names[int(j)] for j in np.flatnonzero(weights > 1e-5)]
        raise InputError(
            f"{quoted(involved)} are collinear: one is an exact combination of the others. Remove one of them.",
            topic="collinear",
            remedy=_leaving_out(involved[-1]),
        )


def _leaving_out(name: str) -> Remedy:
    return Remedy(f"Leave out “{name}”", methodcaller("without_role", name))


def few_observations(rows: int, parameters: int) -> Iterator[Note]:
    if rows < _ROWS_PER_PARAMETER * parameters:
        yield Note(
            "few_observations",
            f"There are {rows} observations for {parameters} parameters, fewer than {_ROWS_PER_PARAMETER} for each, "
            "so estimates and tests are unreliable. Lengthen the sample or use fewer variables.",
        )
