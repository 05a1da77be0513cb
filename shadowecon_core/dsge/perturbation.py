"""The first-order solution of any model E[f(z(-1), z, z(+1), e)] = 0, from its nonlinear equations.

The equations are differentiated by a complex step, which is exact to rounding, giving

    A E[z(+1)] + B z + C z(-1) + D e = 0,

and the generalised Schur (QZ) decomposition picks the stable solution z = P s(-1) + Q e. The states s are
the variables that appear with a lag. Its second moments follow, with or without the Hodrick-Prescott filter.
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
SMOOTHING = 1600

_STEP = 1e-30
_TOLERANCE = 1e-8
_FEWEST_NODES, _MOST_NODES = 256, 50_000


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """z = on_states @ z(-1)[states] + on_shocks @ e, with z the deviation from the steady state over its unit."""

    variables: tuple[str, ...]
    states: list[int]
    on_states: Array
    on_shocks: Array
    stable_roots: Any
    lead: Array  # A and B above
    now: Array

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
    return LinearSolution(tuple(steady_state), states, on_states, on_shocks, roots, lead, now)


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


def lyapunov(transition: Array, innovations: Array) -> Array:
    """V = T V T' + S, for a matrix S or a stack of them."""
    size = len(transition) ** 2
    flat: Any = np.linalg.solve(np.eye(size) - np.kron(transition, transition), innovations.reshape(-1, size).T)
    return flat.T.reshape(innovations.shape)


def autocovariances(solution: LinearSolution, loadings: Array, *, hp: bool) -> tuple[Array, Array]:
    """Population E[z z'] and E[z z(-1)'], one matrix for each column of `loadings`; they sum to the total.

    The shocks are `loadings` times independent standard normal draws. With `hp`, z is the filtered cycle.
    """
    impacts = (solution.on_shocks @ loadings).T
    pushes = impacts[:, solution.states]
    rule = solution.on_states
    # Both cases give the moments of (s(-1), draw), of which z is a linear function.
    mapping = np.concatenate([np.broadcast_to(rule, (len(impacts), *rule.shape)), impacts[:, :, None]], axis=2)
    now, lagged = (_filtered if hp else _unfiltered)(solution, pushes)
    transposed = mapping.transpose(0, 2, 1)
    return mapping @ now @ transposed, mapping @ lagged @ transposed


def _unfiltered(solution: LinearSolution, pushes: Array) -> tuple[Array, Array]:
    shocks, count = pushes.shape
    now, step = np.zeros((2, shocks, count + 1, count + 1))
    now[:, :count, :count] = lyapunov(solution.transition, pushes[:, :, None] * pushes[:, None, :])
    now[:, count, count] = 1
    step[:, :count, :count] = solution.transition
    step[:, :count, count] = pushes
    return now, step @ now


def _filtered(solution: LinearSolution, pushes: Array) -> tuple[Array, Array]:
    """The spectral density times the filter's squared gain, averaged over frequencies by the midpoint rule."""
    nodes = _nodes_needed(solution)
    frequencies = np.pi * (np.arange(nodes) + 0.5) / nodes
    penalty = 4 * SMOOTHING * (1 - np.cos(frequencies)) ** 2
    lead = np.exp(1j * frequencies)
    states = np.linalg.solve(lead[:, None, None] * np.eye(pushes.shape[1]) - solution.transition, pushes.T[None])
    transfer = np.concatenate([states, np.ones((nodes, 1, len(pushes)))], axis=1).transpose(2, 1, 0)
    transfer = transfer * (penalty / (1 + penalty))
    conjugate = transfer.conj().transpose(0, 2, 1) / nodes
    return (transfer @ conjugate).real, ((transfer * lead) @ conjugate).real


def _nodes_needed(solution: LinearSolution) -> int:
    """The rule's error falls as root^(2 nodes). Slow roots at frequency zero do not count: the filter removes them."""
    roots = solution.stable_roots
    slowest = np.abs(roots[np.abs(np.angle(roots)) > 0.01]).max(initial=0.5)
    return int(np.clip(-14 / np.log(slowest), _FEWEST_NODES, _MOST_NODES))


def hp_cycle(values: Array) -> Array:
    """Each column less its Hodrick-Prescott trend, which solves (I + 1600 D'D) trend = values.

    A row with a missing value has no weight in I, so the trend bridges it.
    """
    from scipy.linalg import solveh_banded

    differences = np.ones(len(values) - 2)
    bands = SMOOTHING * np.array([np.convolve(differences, weights) for weights in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])])
    bands[0] += ~np.isnan(values).reshape(len(values), -1).any(axis=1)
    return values - solveh_banded(bands, np.nan_to_num(values), lower=True)
