"""The solved model, and what can be asked of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType

import numpy as np
import pandas as pd

from shadowecon_core.dsge.parameters import given_values, number_in, one_of, whole_number
from shadowecon_core.dsge.perturbation import MOST_PERIODS, LinearSolution, Values, autocovariances, solve_first_order
from shadowecon_core.dsge.underground.equations import Regime, equilibrium, steady_state
from shadowecon_core.dsge.underground.filtering import (
    Kalman,
    Observed,
    StateSpace,
    observed_from,
    require_independent,
    state_space,
)
from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS, TAX_RATES, checked, with_payable_fine
from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import Array

LAFFER_RATES = np.arange(361) / 400

_CORNERS = {
    "official_only": "The underground sector is empty: hidden work does not pay enough more than official work "
    "does after tax. Raise a tax, lower the detection probability or the fine, or raise underground productivity.",
    "underground_only": "The official sector is empty: hidden work pays so much more that nobody works in the "
    "open. Cut a tax, raise the detection probability or the fine, or lower underground productivity.",
}
_LAFFER_COLUMNS = ["tax", "rev", "TE", "ym", "yu", "c"]
_BURN_IN = 1000


@dataclass(frozen=True, eq=False)
class UndergroundSolution:
    """The steady state and, if both sectors produce, the first-order dynamics around it.

    Deviations are in percent of the steady state, and for tax rates in percentage points. In a corner
    (`regime` is not "interior") there are no dynamics, and the methods that need them raise `InputError`.
    """

    parameters: Mapping[str, float]
    regime: Regime
    steady_state: Mapping[str, float]
    notes: tuple[Note, ...]
    _linear: LinearSolution | None = field(repr=False)

    @property
    def _dynamics(self) -> LinearSolution:
        if self._linear is None:
            raise InputError(f"There are no dynamics in a corner solution. {_CORNERS[self.regime]}")
        return self._linear

    @property
    def _shock_sizes(self) -> Array:
        return np.array([self.parameters[f"sd_{variable}"] for variable in SHOCKS.values()])

    @property
    def stable_roots(self) -> list[float]:
        """Their moduli, smallest first."""
        return sorted(np.abs(self._dynamics.stable_roots).tolist())

    def irf(self, shock: str, periods: int = 40, *, size: float | None = None) -> pd.DataFrame:
        """Every variable's response to one shock.

        Parameters
        ----------
        shock
            "e_A", "e_B", "e_tau_c", "e_tau_h", "e_tau_s", "e_mu", "e_theta" or "e_oil".
        periods
            The number of quarters.
        size
            In percent, or for a tax rate in percentage points. Without it, one standard deviation.

        Returns
        -------
        DataFrame
            A column for each variable. Row 0 is the impact.

        Examples
        --------
        >>> solve_underground().irf("e_A", size=2)["A"].round(2).tolist()[:3]
        [2.0, 1.6, 1.28]
        """
        position = list(SHOCKS).index(one_of(SHOCKS, shock, "shock"))
        impulse = self._shock_sizes[position] if size is None else number_in("[-1e6, 1e6]", size, "size") / 100
        return self._dynamics.response(position, impulse, periods)

    def simulate(self, periods: int = 160, *, seed: int = 0, levels: bool = False) -> pd.DataFrame:
        """A random history under all eight shocks, after a burn-in: deviations, or detrended `levels`.

        Levels read a deviation as a difference of logarithms, which is the same to first order and keeps
        quantities positive. Identities such as y = ym + yu then hold to first order only.
        """
        periods = whole_number(periods, "periods", 1, MOST_PERIODS)
        random = np.random.default_rng(whole_number(seed, "seed", 0, 2**128))
        shocks = random.standard_normal((_BURN_IN + periods, len(SHOCKS))) * self._shock_sizes
        history = self._dynamics.in_percent(self._dynamics.path(shocks)[_BURN_IN:])
        if not levels:
            return history
        steady, units = pd.Series(dict(self.steady_state)), pd.Series(_units(self.steady_state))
        additive = steady[units.index] + units * history[units.index] / 100
        return (steady * np.exp(history / 100)).assign(**additive)

    def moments(self, *, hp: bool = True) -> pd.DataFrame:
        """Population std, corr_ym and autocorr1 by variable. One that never moves has no correlations."""
        now, lagged = (part.sum(axis=0) for part in self._autocovariances(hp))
        variance = _moving(np.diag(now))
        official = list(LABELS).index("ym")
        columns = {
            "std": 100 * np.sqrt(np.nan_to_num(variance)),
            "corr_ym": now[official] / np.sqrt(variance * variance[official]),
            "autocorr1": np.diag(lagged) / variance,
        }
        return pd.DataFrame(columns, index=pd.Index(LABELS, name="variable"))

    def variance_decomposition(self, *, hp: bool = True) -> pd.DataFrame:
        """Each shock's percent share (columns) of each variable's variance (rows)."""
        parts = np.maximum(np.diagonal(self._autocovariances(hp)[0], axis1=1, axis2=2), 0)
        shares = 100 * parts / _moving(parts.sum(axis=0))
        return pd.DataFrame(shares.T, index=pd.Index(LABELS, name="variable"), columns=list(SHOCKS))

    def _autocovariances(self, hp: bool) -> tuple[Array, Array]:
        return autocovariances(self._dynamics, np.diag(self._shock_sizes), hp=hp)

    def loglikelihood(
        self,
        frame: pd.DataFrame,
        measurement_errors: Mapping[str, float] | None = None,
        *,
        changes: Collection[str] = (),
    ) -> float:
        """The Gaussian log likelihood of observed series, with the filter started from the stationary distribution.

        Parameters
        ----------
        frame
            A row for each quarter, and a column for each observed variable, in the units of `irf`. NaN is missing.
        measurement_errors
            Standard deviations by column, in the same units. A column that is left out has none.
        changes
            The columns that hold a variable's change from the quarter before.

        Returns
        -------
        float
            Raises `InputError` if the shocks and errors cannot move the series independently.

        Examples
        --------
        >>> data = pd.DataFrame({"ym": [1.0, 0.5, -0.2], "c": [0.2, None, 0.1]})
        >>> round(solve_underground().loglikelihood(data, {"ym": 0.3}), 2)
        -11.71
        """
        observed = observed_from(frame, measurement_errors, changes)
        return Kalman(observed).loglikelihood(checked_state_space(self, observed))

    def smooth(
        self,
        frame: pd.DataFrame,
        measurement_errors: Mapping[str, float] | None = None,
        *,
        changes: Collection[str] = (),
    ) -> pd.DataFrame:
        """Every variable's expected path, given all the observed series.

        Parameters
        ----------
        frame, measurement_errors, changes
            As for `loglikelihood`.

        Returns
        -------
        DataFrame
            The rows of `frame` and a column for each variable, in the units of `irf`, without measurement error.

        Examples
        --------
        >>> solve_underground().smooth(pd.DataFrame({"ym": [1.0, 0.5, -0.2]}))["ym"].round(2).tolist()
        [1.0, 0.5, -0.2]
        """
        observed = observed_from(frame, measurement_errors, changes)
        means = Kalman(observed).smooth(checked_state_space(self, observed)).means
        return pd.DataFrame(means, index=frame.index, columns=list(LABELS))

    def after(self, changes: Mapping[str, float]) -> "UndergroundSolution":
        """A policy experiment: the economy with these parameters changed and all others, productivity too, held."""
        return solve_underground({**self.parameters, **given_values(changes)})

    def laffer(self, tax: str, rates: Iterable[float] | None = None) -> pd.DataFrame:
        """Steady states, corners included, as the mean of "tau_h", "tau_c" or "tau_s" varies with all else held.

        Without `rates`, every quarter point from 0 to 90% at which the model has one steady state.
        """
        name = f"{one_of(TAX_RATES, tax, 'tax')}_bar"
        rows = {}
        for rate in LAFFER_RATES if rates is None else rates:
            try:
                regime, steady = steady_state(
                    with_payable_fine({**self.parameters, name: number_in("[0, 1)", rate, tax)})
                )
            except InputError:
                if rates is not None:
                    raise
            else:
                rows[float(rate)] = [regime, *(steady[column] for column in _LAFFER_COLUMNS)]
        index = pd.Index(rows, name="rate", dtype=float)
        return pd.DataFrame(rows.values(), index=index, columns=["regime", *_LAFFER_COLUMNS])


def solve_underground(parameters: Mapping[str, float] | None = None) -> UndergroundSolution:
    """Solves the model of an official and an underground sector.

    Parameters
    ----------
    parameters
        Values by name, as listed in docs/dsge.md. Those left out keep their defaults, the paper's calibration.

    Returns
    -------
    UndergroundSolution
        The steady state and, unless a sector is empty, the dynamics around it.

    Examples
    --------
    >>> round(solve_underground().steady_state["ratio"], 2)
    0.18
    """
    values = checked(parameters)
    regime, steady = steady_state(values)
    if regime == "interior":
        equations = partial(equilibrium, Values(**values), Values(**steady))
        units = _units(steady)
        linear = solve_first_order(equations, steady, units, list(SHOCKS))
        notes = [_zero_level_note(name) for name in units if name not in TAX_RATES]
    else:
        linear, notes = None, [Note("corner", _CORNERS[regime])]
    return UndergroundSolution(MappingProxyType(values), regime, MappingProxyType(steady), tuple(notes), linear)


def state_space_of(
    solution: UndergroundSolution, observed: Sequence[Observed], shocks: Mapping[str, float]
) -> StateSpace:
    """`shocks` are persistences, sizes and measurement errors to use in place of the solution's and the series'."""
    return state_space(solution._dynamics, {**solution.parameters, **shocks}, observed)


def checked_state_space(solution: UndergroundSolution, observed: Sequence[Observed]) -> StateSpace:
    system = state_space_of(solution, observed, {})
    require_independent(system, observed)
    return system


def _units(steady: Mapping[str, float]) -> dict[str, float]:
    """The variables whose deviations are not shares of their own steady state."""
    return dict.fromkeys(TAX_RATES, 1.0) | {name: steady["ym"] for name in ("tax", "TE") if not steady[name]}


def _zero_level_note(name: str) -> Note:
    text = f"{LABELS[name]}: the steady state is zero, so deviations are in percent of official output."
    return Note("zero_level", text, "info")


def _moving(variance: Array) -> Array:
    """The variances, with NaN for those that are rounding error beside the largest."""
    return np.where(variance > 1e-24 * variance.max(), variance, np.nan)
