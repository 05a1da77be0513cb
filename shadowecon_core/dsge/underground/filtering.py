"""The solved model as a state space, for the Kalman filter and smoother. In Durbin and Koopman's symbols,

    y(t)   = Z a(t) + u(t),        u ~ N(0, H)       the observed series, with measurement errors
    a(t+1) = T a(t) + R e(t+1),    e ~ N(0, I)       last quarter's capital, then the eight exogenous variables

Everything is in the units of `irf`. A series that is observed as a change adds its own lag to the state.
The first state comes from the stationary distribution.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.dsge.parameters import number_in, one_of
from shadowecon_core.dsge.perturbation import LinearSolution
from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array
from shadowecon_core.text import counted, listing
from shadowecon_core.timeseries import stored_values

ROW = {name: row for row, name in enumerate(LABELS)}

_EXOGENOUS = [ROW[name] for name in SHOCKS.values()]
_ROUNDING = 1e-7  # a movement this small, beside the others, is none


@dataclass(frozen=True)
class Observed(Frozen):
    """One of the model's variables by quarter, or its change. `error` is its measurement error's standard deviation."""

    variable: str
    values: tuple[float | None, ...] = field(hash=False, repr=False)
    error: float = 0.0
    is_change: bool = False

    @cached_property
    def array(self) -> Array:
        return np.array(self.values, dtype=float)


def observed_from(frame: object, errors: Mapping[str, float] | None, changes: Collection[str]) -> tuple[Observed, ...]:
    """The columns of a caller's frame, checked. One with no value at all is left out."""
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError("Give the data as a DataFrame with a row for each quarter and a column for each variable.")
    names = [one_of(LABELS, name, "variable") for name in frame.columns]
    if frame.columns.has_duplicates:
        raise InputError(f"The data have two columns named {frame.columns[frame.columns.duplicated()][0]}. Keep one.")
    _require_consecutive_quarters(frame.index)
    if errors is not None and not isinstance(errors, Mapping):
        raise InputError('Give the measurement errors as a mapping from column to number, such as {"ym": 0.3}.')
    errors, changes = errors or {}, [changes] if isinstance(changes, str) else changes
    for name in (*errors, *changes):
        one_of(names, name, "column")

    observed = []
    for name in names:
        values = _numbers(frame[name])
        error = number_in("[0, 1e6]", errors.get(name, 0.0), f"The measurement error of {name}")
        if not np.isnan(values).all():
            observed.append(Observed(name, stored_values(values), error, name in changes))
    if not observed:
        raise InputError("Every value in the data is missing. Give at least one series with numbers.")
    return tuple(observed)


def _numbers(column: pd.Series) -> Array:
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    for row in np.flatnonzero(~(np.abs(values) < 1e100) & column.notna().to_numpy()):
        raise InputError(
            f"{column.name} is {column.iloc[row]} in row {column.index[row]}. Give a finite number, or NaN for missing."
        )
    return values


def _require_consecutive_quarters(index: pd.Index) -> None:
    if isinstance(index, pd.DatetimeIndex):
        index = index.tz_localize(None).to_period("Q")
    if isinstance(index, pd.PeriodIndex) and (index.freqstr[0] != "Q" or (np.diff(index.asi8) != 1).any()):
        raise InputError("The rows must be consecutive quarters, oldest first. Give a missing quarter a row of NaN.")


@dataclass(frozen=True, eq=False)
class StateSpace:
    """`variables` gives all the model's variables from the state, as Z gives the observed ones. P is its variance."""

    Z: Array
    H: Array
    T: Array
    R: Array
    P: Array
    variables: Array


def state_space(linear: LinearSolution, values: Mapping[str, float], observed: Sequence[Observed]) -> StateSpace:
    """`values` hold the shocks' sizes and persistences, which need not be those that `linear` was solved for.

    They may also hold measurement errors, named as error_ym, in place of the series' own.
    """
    rho, sizes = (np.array([values[f"{kind}_{name}"] for name in SHOCKS.values()]) for kind in ("rho", "sd"))
    errors = np.array([values.get(f"error_{series.variable}", series.error) for series in observed])
    changed = [position for position, series in enumerate(observed) if series.is_change]
    own, size = 1 + len(SHOCKS), 1 + len(SHOCKS) + len(changed)

    variables = np.zeros((len(LABELS), size))
    variables[:, 0], variables[:, 1:own] = _decision_rules(linear, rho)
    Z = variables[[ROW[series.variable] for series in observed]]
    T, R = np.zeros((size, size)), np.zeros((size, len(SHOCKS)))
    T[0], T[1:own, 1:own], T[own:] = variables[ROW["k"]], np.diag(rho), Z[changed]
    Z[changed, range(own, size)] = -1
    R[1:own] = 100 * linear.on_shocks[_EXOGENOUS] * sizes

    # P = T P T' + R R', block by block: the exogenous variables, capital with them, capital, and then the lags.
    P, innovations, a, b = np.empty((own, own)), R @ R.T, T[0, 0], T[0, 1:own]
    P[1:, 1:] = innovations[1:own, 1:own] / (1 - np.outer(rho, rho))
    P[0, 1:] = P[1:, 0] = rho * (P[1:, 1:] @ b) / (1 - a * rho)
    P[0, 0] = b @ (P[1:, 1:] @ b + 2 * a * P[0, 1:]) / (1 - a**2)
    return StateSpace(Z, np.diag(errors**2), T, R, T[:, :own] @ P @ T[:, :own].T + innovations, variables)


def _decision_rules(linear: LinearSolution, rho: Array) -> tuple[Array, Array]:
    """Every variable on last quarter's capital, and on each exogenous variable at its persistence `rho`.

    The first, p, does not depend on rho. The second, f, solves (B + A p k' + rho A) f = d, where k' picks out
    capital and d is free of rho. So it follows from the solved f, at a fraction of the cost of solving again.
    """
    on_lags = np.zeros_like(linear.now)
    on_lags[:, linear.states] = linear.on_states  # a shock with no persistence is no state
    on_capital, solved_rho = on_lags[:, ROW["k"]], on_lags[_EXOGENOUS, _EXOGENOUS]
    solved = linear.on_shocks @ np.linalg.inv(linear.on_shocks[_EXOGENOUS])
    fixed = linear.now.copy()
    fixed[:, ROW["k"]] += linear.lead @ on_capital
    d = fixed @ solved + linear.lead @ solved * solved_rho
    f: Any = np.linalg.solve(fixed + rho[:, None, None] * linear.lead, d.T[:, :, None])
    return on_capital, f[:, :, 0].T


def require_independent(system: StateSpace, observed: Sequence[Observed]) -> None:
    """Refuses series that are tied by an identity, for which there is no likelihood."""
    exact = np.flatnonzero(np.diag(system.H) == 0).tolist()
    shocks, errors = int(system.R.any(axis=0).sum()), len(observed) - len(exact)
    if len(exact) > shocks:
        raise InputError(
            f"There are {len(observed)} series, but only {counted(shocks, 'shock')} and "
            f"{counted(errors, 'measurement error')} to move them. Give them measurement errors, or use fewer series.",
            topic="too_few_shocks",
        )
    if not len(exact):
        return
    # The response to each shock at one frequency. Its rank is the same at almost all others.
    responses = system.variables @ np.linalg.solve(np.eye(len(system.T)) * np.exp(1j) - system.T, system.R)
    names = [observed[position].variable for position in exact]
    moves = responses[[ROW[name] for name in names]]
    sizes = np.linalg.norm(moves, axis=1)
    for position in np.flatnonzero(sizes <= 1e-12 * np.abs(responses).max()):
        raise InputError(
            f"No shock moves {LABELS[names[position]].lower()} ({names[position]}) at these parameters. "
            "Give its shock a size, give it a measurement error, or leave it out.",
            topic="not_independent",
        )
    combinations, singular_values, _ = np.linalg.svd(moves / sizes[:, None])
    if singular_values[-1] < _ROUNDING:
        weights = np.abs(combinations[:, singular_values < _ROUNDING]).max(axis=1)
        tied = [f"{LABELS[name].lower()} ({name})" for name, w in zip(names, weights, strict=True) if w > _ROUNDING]
        raise InputError(
            f"The shocks cannot move {listing(tied)} independently: in the model, an identity ties them. "
            "Give them measurement errors, or leave one out.",
            topic="not_independent",
        )


@dataclass(frozen=True, eq=False)
class Smoothed:
    """What all the data say of each quarter (rows): every variable's mean and variance.

    `surprises` are the observed series' errors of forecast from the quarter before.
    `contributions` is by quarter, variable and source: the eight shocks, then the state before the first quarter.
    """

    means: Array
    variances: Array
    surprises: Array
    contributions: Array


class Kalman:
    """statsmodels' filter and smoother, bound to one set of data and run for any number of state spaces."""

    def __init__(self, observed: Sequence[Observed]) -> None:
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        # An empty quarter comes first, so that the first real one has shocks of its own.
        data = np.insert(np.column_stack([series.array for series in observed]), 0, np.nan, axis=0)
        states = 1 + len(SHOCKS) + sum(series.is_change for series in observed)
        self._filter: Any = KalmanSmoother(len(observed), states, len(SHOCKS))
        self._filter.bind(np.ascontiguousarray(data))
        self._filter["state_cov"] = np.eye(len(SHOCKS))

    def loglikelihood(self, system: StateSpace) -> float:
        return float(self._holding(system).loglike())

    def smooth(self, system: StateSpace) -> Smoothed:
        found = self._holding(system).smooth()
        states, shocks = found.smoothed_state.T, found.smoothed_state_disturbance.T[:-1]
        variances = np.einsum("vi,ijt,vj->tv", system.variables, found.smoothed_state_cov, system.variables)
        parts = np.zeros((len(states), len(system.T), len(SHOCKS) + 1))
        parts[0, :, -1] = states[0]
        parts[1:, :, :-1] = system.R * shocks[:, None, :]
        for quarter in range(1, len(states)):
            parts[quarter] += system.T @ parts[quarter - 1]
        means = states[1:] @ system.variables.T
        return Smoothed(means, np.maximum(variances[1:], 0), found.forecasts_error.T[1:], system.variables @ parts[1:])

    def _holding(self, system: StateSpace) -> Any:
        self._filter["design"], self._filter["obs_cov"] = system.Z, system.H
        self._filter["transition"], self._filter["selection"] = system.T, system.R
        self._filter.initialize_known(np.zeros(len(system.T)), system.P)
        return self._filter
