"""The first-order solution of any model E[f(z(-1), z, z(+1), e)] = 0, from its nonlinear equations.

The equations are differentiated by a complex step, which is exact to rounding, giving

    A E[z(+1)] + B z + C z(-1) + D e = 0,

and the generalised Schur (QZ) decomposition picks the stable solution z = P s(-1) + Q e. The states s are
the variables that appear with a lag.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.dsge.parameters import whole_number, within_floating_point
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Array

Values = SimpleNamespace
Sides = tuple[Any, Any]
Equations = Callable[[Values, Values, Values, Values], Iterable[Sides]]
"""Gives each equation's two sides from last period's, this period's and next period's values, and the shocks."""

MOST_PERIODS = 1_000_000

_STEP = 1e-30
_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """z = on_states @ z(-1)[states] + on_shocks @ e, with z the deviation from the steady state over its unit."""

    variables: tuple[str, ...]
    states: list[int]
    on_states: Array
    on_shocks: Array
    stable_roots: Any

    @cached_property
    def transition(self) -> Array:
        return self.on_states[self.states]

    @cached_property
    def _columns(self) -> pd.Index:
        return pd.Index(self.variables)

    def path(self, shocks: Array) -> Array:
        """Every variable from the steady state on. The first axis is time, and the last the shock or variable."""
        pushes = shocks @ self.on_shocks[self.states].T
        lagged = np.zeros_like(pushes)
        step = self.transition.T
        for period in range(1, len(shocks)):
            lagged[period] = lagged[period - 1] @ step + pushes[period - 1]
        return lagged @ self.on_states.T + shocks @ self.on_shocks.T

    def response(self, shock: int, size: float, periods: int) -> pd.DataFrame:
        shocks = np.zeros((whole_number(periods, "periods", 1, MOST_PERIODS), self.on_shocks.shape[1]))
        shocks[0, shock] = size
        return self.in_percent(self.path(shocks))

    def in_percent(self, path: Array) -> pd.DataFrame:
        return pd.DataFrame(100 * path, index=pd.RangeIndex(len(path), name="quarter"), columns=self._columns)


def solve_first_order(
    equations: Equations, steady_state: Mapping[str, float], units: Mapping[str, float], shocks: Sequence[str]
) -> LinearSolution:
    """Refuses unless the steady state satisfies the equations and exactly one solution is stable.

    A variable's deviation is measured as a share of its steady state, unless `units` gives another unit.
    """
    with within_floating_point():
        residuals, jacobian = _differentiate(equations, steady_state, units, shocks)
        worst = int(np.argmax(np.abs(residuals)))
        if not abs(residuals[worst]) < _TOLERANCE:
            raise InputError(
                f"The steady state misses equation {worst + 1} by {abs(residuals[worst]):.1e}, so the model "
                "cannot be linearised there. Move the most extreme parameters towards their defaults."
            )
        count = len(steady_state)
        lag, now, lead, shock = np.split(jacobian, [count, 2 * count, 3 * count], axis=1)
        states = np.flatnonzero(lag.any(axis=0)).tolist()
        on_states, roots = _stable_rule(lag[:, states], now, lead, states)
        with_expectations = now.copy()
        with_expectations[:, states] += lead @ on_states
        miss = with_expectations @ on_states + lag[:, states]
        if not np.abs(miss).max() < _TOLERANCE * max(np.abs(on_states).max(), 1):
            raise np.linalg.LinAlgError
        on_shocks: Any = -np.linalg.solve(with_expectations, shock)
    return LinearSolution(tuple(steady_state), states, on_states, on_shocks, roots)


def _differentiate(
    equations: Equations, steady_state: Mapping[str, float], units: Mapping[str, float], shocks: Sequence[str]
) -> tuple[Array, Array]:
    """Residuals and derivatives, each equation divided by its largest derivative. One call gives them all."""
    names = list(steady_state)
    point = [*steady_state.values()] * 3 + [0.0] * len(shocks)
    unit = [units.get(name, steady_state[name]) for name in names] * 3 + [1.0] * len(shocks)
    stepped = iter(np.array(point)[:, None] + 1j * _STEP * np.diag(unit))
    arguments = [Values(**{name: next(stepped) for name in group}) for group in (names, names, names, shocks)]
    gaps = np.array([left - right for left, right in equations(*arguments)])
    jacobian = gaps.imag / _STEP
    scale = np.abs(jacobian).max(axis=1)
    return gaps.real[:, 0] / scale, jacobian / scale[:, None]


def _stable_rule(lag: Array, now: Array, lead: Array, states: list[int]) -> tuple[Array, Any]:
    """Klein's method on the vector (s(-1), z), with the Blanchard-Kahn order and rank conditions."""
    from scipy.linalg import ordqz

    count, size = len(states), len(states) + len(now)
    following, current = np.zeros((2, size, size))
    following[:count, :count] = np.eye(count)
    current[range(count), np.add(states, count)] = 1
    following[count:, count:] = lead
    current[count:] = -np.hstack([lag, now])
    try:
        _, _, alpha, beta, _, vectors = ordqz(current, following, sort=lambda a, b: np.abs(a) < np.abs(b))
    except ValueError:
        raise np.linalg.LinAlgError from None
    stable = int((np.abs(alpha) < np.abs(beta)).sum())
    if stable != count:
        outcome = "many paths are stable and none can be singled out" if stable > count else "every path explodes"
        raise _blanchard_kahn(f"there are {stable} stable roots for {count} state variables, so {outcome}")
    if np.linalg.matrix_rank(vectors[:count, :count]) < count:
        raise _blanchard_kahn("the stable roots do not belong to the state variables, so some paths explode")
    rule = np.linalg.solve(vectors[:count, :count].T, vectors[count:, :count].T).T
    return rule, alpha[:count] / beta[:count]


def _blanchard_kahn(reason: str) -> InputError:
    return InputError(f"The Blanchard-Kahn conditions fail: {reason}. Move the parameters towards their defaults.")
