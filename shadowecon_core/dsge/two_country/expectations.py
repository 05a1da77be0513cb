"""Parameterized expectations: polynomials fitted so that the Euler equations hold on simulated states.

Each iteration simulates the economy, regresses the equations' residuals on the basis, and takes a Newton
step that sets those regression coefficients to zero. It starts from the first-order solution.

Everything is an array with a column for each point, and where it belongs to a country, a row for each.
The polynomials, in the order of their rows, are:

    lam      log of the multiplier on world resources
    d        i1/k1 - i2/k2, which decides investment even when capital is free to adjust
    uc, un   log of next period's expected marginal utility, where there is a habit
    l_next   log of next period's hours, where they are predetermined

Logarithms are measured from the steady state, and states in first-order standard deviations.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.dsge.parameters import whole_number
from shadowecon_core.dsge.perturbation import LinearSolution, Values, lyapunov
from shadowecon_core.dsge.two_country import equations
from shadowecon_core.dsge.two_country.moments import OBSERVED, sample_moments
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.periods import Array

# For each state, the variable that it copies from the period before.
_PREDECESSOR = {"z": "z", "k": "k_next", "c_lag": "c", "l_lag": "l", "l": "l_next"}


class NonlinearModel:
    """One period of the model, given polynomials for what depends on the future."""

    def __init__(self, p: Values, linear: LinearSolution) -> None:
        self.p, self.steady = p, equations.steady_state(p)
        self.loadings = equations.shock_loadings(p)
        present = {"c_lag": p.b_c > 0, "l_lag": p.b_l > 0, "l": p.phi > 0}
        self.state_names = [name for name in _PREDECESSOR if present.get(name, True)]
        self.forecasts = [name for name, size in (("uc", p.b_c), ("un", p.b_l), ("l_next", p.phi)) if size > 0]
        self._start_from(linear)
        self._pairs = list(combinations_with_replacement(range(len(self.spread)), 2))
        self.first_order = np.pad(self._slopes, ((0, 0), (1, len(self._pairs))))

    def _start_from(self, linear: LinearSolution) -> None:
        """Restates the first-order solution in this class's states, which hold z where it holds z(-1) and eps."""

        def rows(name: str) -> list[int]:
            return [linear.variables.index(name + country) for country in equations.COUNTRIES]

        sources = [row for name in self.state_names for row in rows(_PREDECESSOR[name])]
        on_lags = linear.on_states[:, [linear.states.index(row) for row in sources[2:]]]
        rule = np.hstack([linear.on_shocks, on_lags])
        transition, push = rule[sources], np.zeros((len(sources), 2))
        transition[:2] *= self.p.rho
        push[:2] = self.loadings
        covariance = lyapunov(transition, push @ push.T)
        self.spread = np.sqrt(np.diag(covariance))[:, None]
        self.correlation = covariance / (self.spread * self.spread.T)

        home_rate, foreign_rate = self.p.delta * (rule[rows("i")] - rule[rows("k")])
        slopes = [rule[linear.variables.index("lam")], home_rate - foreign_rate]
        slopes += [rule[rows(name)] if name == "l_next" else rule[rows(name)] @ transition for name in self.forecasts]
        self._slopes = np.vstack(slopes) * self.spread.T
        self._hours_slopes = rule[rows("l")] * self.spread.T

    def basis(self, states: Array) -> Array:
        """The complete polynomial of degree 2."""
        terms = np.empty((self.first_order.shape[1], states.shape[1]))
        terms[0], terms[1 : len(states) + 1] = 1, states
        for term, (first, second) in zip(terms[len(states) + 1 :], self._pairs, strict=True):
            np.multiply(states[first], states[second], out=term)
        return terms

    def period(self, coefficients: Array, states: Array) -> Values:
        """Every variable at these states. World resources balance exactly."""
        p, steady = self.p, self.steady
        fitted = coefficients @ self.basis(states)
        v = Values(c_lag=0.0, l_lag=0.0, lam=steady["lam"] * np.exp(fitted[0]))
        for name, pair in zip(self.state_names, _in_pairs(states * self.spread), strict=True):
            setattr(v, name, pair if name == "z" else steady[_PREDECESSOR[name]] * np.exp(pair))
        forecast: dict[str, Any] = {"uc": 0.0, "un": 0.0, "l_next": None}
        for name, pair in zip(self.forecasts, _in_pairs(fitted[2:]), strict=True):
            forecast[name] = steady[name] * np.exp(pair)
        v.expected_uc, v.expected_un, v.l_next = forecast.values()

        v.uc = v.lam + p.beta * p.b_c * v.expected_uc
        if not p.phi > 0:
            v.l = steady["l"] * np.exp(self._hours_slopes @ states)
            self._improve_hours(v)
            self._improve_hours(v)
        v.y = equations.output(p, v)
        net_consumption, v.un = self._given_marginal_utility(v.uc, equations.leisure(p, v.l, v.l_lag))
        v.c = net_consumption + p.b_c * v.c_lag
        v.un_net = v.un - p.beta * p.b_l * v.expected_un
        saving = v.y - equations.labour_cost(p, v) - v.c
        home_rate = (saving.sum(axis=0) + fitted[1] * v.k[1]) / v.k.sum(axis=0)
        v.i = np.array([home_rate, home_rate - fitted[1]]) * v.k
        v.nx = (saving - v.i) / v.y
        v.k_next = v.k * equations.capital_growth(p, v)
        return v

    def _given_marginal_utility(self, uc: Array, net_leisure: Array) -> tuple[Array, Array]:
        """Consumption net of habit, and the marginal utility of leisure, at which uc takes this value."""
        p = self.p
        on_consumption, on_leisure = p.gamma * (1 - p.sigma), (1 - p.gamma) * (1 - p.sigma)
        net_consumption = (uc / (p.gamma * net_leisure**on_leisure)) ** (1 / (on_consumption - 1))
        return net_consumption, (1 - p.gamma) / p.gamma * uc * net_consumption / net_leisure

    def _improve_hours(self, v: Values) -> None:
        """A Newton step on the logarithm of un = lam * (marginal product) + beta * b_l * E[un(+1)]."""
        p = self.p
        v.y = equations.output(p, v)
        net_leisure = equations.leisure(p, v.l, v.l_lag)
        un = self._given_marginal_utility(v.uc, net_leisure)[1]
        pay = v.lam * equations.labour_product(p, v)
        reward = pay + p.beta * p.b_l * v.expected_un
        slope = p.sigma / ((1 - p.gamma * (1 - p.sigma)) * net_leisure) + p.alpha * pay / (v.l * reward)
        v.l = v.l - np.log(un / reward) / slope

    def following(self, v: Values, draws: Array) -> Array:
        """Next period's states after standard normal `draws`."""
        sources = [_PREDECESSOR[name] for name in self.state_names[1:]]
        carried = [np.log(getattr(v, name) / self.steady[name]) for name in sources]
        return np.vstack([self.p.rho * v.z + self.loadings @ draws, *carried]) / self.spread

    def residuals(self, coefficients: Array, states: Array, nodes: int) -> tuple[Array, Array]:
        """What each polynomial misses by, and at each point the worst unit-free Euler error.

        Expectations are taken by Gauss-Hermite quadrature, with `nodes` nodes for each shock.
        """
        p = self.p
        v = self.period(coefficients, states)
        expected = self._expectations(coefficients, v, nodes)
        capital = p.beta * expected["capital"] / (v.lam * equations.tobins_q(p, v))
        consumption = (v.uc - p.beta * p.b_c * expected["uc"]) / v.lam
        if p.phi > 0:
            hours = (
                p.beta * expected["labour"] / (p.beta * expected["un_net"] + v.lam * p.phi * equations.hours_growth(v))
            )
        else:
            hours = (v.un - p.beta * p.b_l * expected["un"]) / (v.lam * equations.labour_product(p, v))
        errors = np.abs(np.vstack([capital, consumption, hours]) - 1).max(axis=0)

        home, foreign = np.log(capital)
        misses = [(home + foreign) / 2, home - foreign]
        for name in self.forecasts:
            misses.append(np.log(hours if name == "l_next" else expected[name] / getattr(v, f"expected_{name}")))
        return np.vstack(misses), errors

    def _expectations(self, coefficients: Array, v: Values, nodes: int) -> dict[str, Any]:
        expected: dict[str, Any] = {}
        for draws, weight in _QUADRATURE[nodes]:
            lead = self.period(coefficients, self.following(v, draws))
            outcomes = {
                "uc": lead.uc,
                "un": lead.un,
                "capital": lead.lam * equations.capital_return(self.p, lead),
            }
            if self.p.phi > 0:
                outcomes |= {"un_net": lead.un_net, "labour": lead.lam * equations.labour_return(self.p, lead)}
            expected = {name: expected.get(name, 0) + weight * outcome for name, outcome in outcomes.items()}
        return expected


def _in_pairs(rows: Array) -> Array:
    return rows.reshape(len(rows) // 2, 2, rows.shape[1])


def _quadrature(nodes: int) -> list[tuple[Array, float]]:
    rule = list(zip(*np.polynomial.hermite_e.hermegauss(nodes), strict=True))
    return [(np.array([[x1], [x2]]), w1 * w2 / (2 * np.pi)) for x1, w1 in rule for x2, w2 in rule]


_QUADRATURE = {nodes: _quadrature(nodes) for nodes in (2, 5)}


_QUARTERS_DROPPED = _QUARTERS_KEPT = 20
_JITTER = 0.1  # standard deviations; without it the simulated states are all but collinear
_JACOBIAN_POINTS, _JACOBIAN_STEP = 600, 1e-7
_TOLERANCE = 1e-7
_MOST_ITERATIONS = 25
_BLOCK = 2500  # points handled at once, few enough for the processor's cache
_TEST_POINTS = 10_000
_MOMENT_PATHS, _MOMENT_QUARTERS, _MOMENT_BURN_IN = 100, 280, 200


@dataclass(frozen=True, eq=False)
class ExpectationsSolution:
    """Both tables have the columns "first_order" and "parameterized".

    `euler_errors` gives the mean and the largest unit-free error on fresh states. `moments` come from
    simulations of both solutions on the same shocks, so their difference is free of sampling error.
    """

    points: int
    iterations: int
    euler_errors: pd.DataFrame
    moments: pd.DataFrame


def solve_expectations(
    p: Values, linear: LinearSolution, points: int, seed: int, progress: Progress
) -> ExpectationsSolution:
    points = whole_number(points, "points", 1000, 1_000_000)
    fitting, testing, simulating = np.random.default_rng(whole_number(seed, "seed", 0, 2**128)).spawn(3)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            model = NonlinearModel(p, linear)
            coefficients, iterations = fit(model, points, fitting, progress)
            errors = _euler_errors(model, coefficients, testing)
            progress(0.9)
            moments = _simulated_moments(model, coefficients, linear, simulating)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise _failure(
            "reached a state where investment, or consumption or leisure net of its habit, is not positive"
        ) from None
    progress(1.0)
    return ExpectationsSolution(points, iterations, errors, moments)


def fit(model: NonlinearModel, points: int, random: np.random.Generator, progress: Progress) -> tuple[Array, int]:
    """The polynomials' coefficients, and the number of iterations."""
    simulate = _sampler(model, points, random)
    jitter = _JITTER * random.standard_normal((len(model.spread), points))
    coefficients, newton_step = model.first_order, None
    for iteration in range(1, _MOST_ITERATIONS + 1):
        states = simulate(coefficients) + jitter
        if newton_step is None:
            chosen = random.choice(points, _JACOBIAN_POINTS, replace=False)
            newton_step = _newton_step(model, coefficients, states[:, chosen])
        regression, products = _regress(model, coefficients, states)
        step = newton_step(regression)
        coefficients = coefficients + step
        progress(0.85 * (1 - 0.6**iteration))
        if np.einsum("pi,ij,pj->p", step, products, step).max() < _TOLERANCE**2:
            return coefficients, iteration
    raise _failure(f"had not converged after {_MOST_ITERATIONS} iterations")


def _sampler(model: NonlinearModel, points: int, random: np.random.Generator) -> Callable[[Array], Array]:
    """Simulates many short paths from the first-order stationary distribution, on the same draws every time."""
    paths = -(-points // _QUARTERS_KEPT)
    variances, directions = np.linalg.eigh(model.correlation)
    root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
    start = root @ random.standard_normal((len(root), paths))
    draws = random.standard_normal((_QUARTERS_DROPPED + _QUARTERS_KEPT, 2, paths))

    def simulate(coefficients: Array) -> Array:
        visited = [states for states, _ in history(model, coefficients, start, draws)]
        return np.hstack(visited[_QUARTERS_DROPPED:])[:, :points]

    return simulate


def history(model: NonlinearModel, coefficients: Array, states: Array, draws: Array) -> Iterator[tuple[Array, Values]]:
    """The states and variables after each quarter's draws."""
    v = model.period(coefficients, states)
    for draw in draws:
        states = model.following(v, draw)
        v = model.period(coefficients, states)
        yield states, v


def _blocks(states: Array) -> list[Array]:
    return [states[:, first : first + _BLOCK] for first in range(0, states.shape[1], _BLOCK)]


def _regress(model: NonlinearModel, coefficients: Array, states: Array) -> tuple[Array, Array]:
    """The residuals' regression coefficients on the basis, and the basis's mean cross products."""
    terms = coefficients.shape[1]
    products, covariances = np.zeros((terms, terms)), np.zeros((terms, len(coefficients)))
    for block in _blocks(states):
        basis = model.basis(block)
        products += basis @ basis.T
        covariances += basis @ model.residuals(coefficients, block, nodes=2)[0].T
    return np.linalg.solve(products, covariances).T.astype(float), products / states.shape[1]


def _newton_step(model: NonlinearModel, coefficients: Array, states: Array) -> Callable[[Array], Array]:
    """From regression coefficients to the step that cancels them, by differences in an orthonormal basis."""
    count = states.shape[1]
    orthonormal, triangle = np.linalg.qr(model.basis(states).T / np.sqrt(count))
    directions = np.linalg.inv(triangle).T

    def projected(change: Array | float) -> Array:
        return (model.residuals(coefficients + change, states, nodes=2)[0] @ orthonormal).ravel() / np.sqrt(count)

    changes = (np.outer(polynomial, direction) for polynomial in np.eye(len(coefficients)) for direction in directions)
    jacobian = (np.array([projected(_JACOBIAN_STEP * change) for change in changes]) - projected(0.0)).T
    inverse = np.linalg.inv(jacobian / _JACOBIAN_STEP)
    return lambda regression: -(inverse @ (regression @ triangle.T).ravel()).reshape(regression.shape) @ directions


def _euler_errors(model: NonlinearModel, coefficients: Array, random: np.random.Generator) -> pd.DataFrame:
    blocks = _blocks(_sampler(model, _TEST_POINTS, random)(coefficients))
    columns = {}
    for name, rule in (("first_order", model.first_order), ("parameterized", coefficients)):
        errors = np.concatenate([model.residuals(rule, block, nodes=5)[1] for block in blocks])
        columns[name] = {"mean": errors.mean(), "max": errors.max()}
    return pd.DataFrame(columns)


def _simulated_moments(
    model: NonlinearModel, coefficients: Array, linear: LinearSolution, random: np.random.Generator
) -> pd.DataFrame:
    draws = random.standard_normal((_MOMENT_BURN_IN + _MOMENT_QUARTERS, 2, _MOMENT_PATHS))
    shocks = (model.loadings @ draws).transpose(0, 2, 1)
    first_order = linear.path(shocks)[..., [linear.variables.index(name) for name in OBSERVED]]

    def deviation(v: Values, name: str, country: int) -> Array:
        level = getattr(v, name)[country]
        if name == "nx":
            return level
        # Without an adjustment cost investment is sometimes negative, and has no logarithm.
        relative = level / model.steady[name]
        return relative - 1 if name == "i" and model.p.e == 0 else np.log(relative)

    quarters = history(model, coefficients, np.zeros((len(model.spread), _MOMENT_PATHS)), draws)
    nonlinear = np.array([[deviation(v, name[:-1], int(name[-1]) - 1) for name in OBSERVED] for _, v in quarters])
    solutions = {"first_order": first_order, "parameterized": nonlinear.transpose(0, 2, 1)}
    return pd.DataFrame({name: sample_moments(paths[_MOMENT_BURN_IN:]) for name, paths in solutions.items()})


def _failure(what: str) -> InputError:
    return InputError(
        f"Parameterized expectations {what}. The first-order solution still stands. Try smaller or less "
        "persistent shocks, weaker habits or a higher capital adjustment cost."
    )
