"""Parameterized expectations: polynomials fitted so that the Euler equations hold on simulated states.

Each iteration simulates the economy, regresses the equations' residuals on the basis, and takes a Newton
step that sets those regression coefficients to zero. It starts from the first-order solution.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shadowecon_core.dsge.parameters import whole_number
from shadowecon_core.dsge.perturbation import LinearSolution, Values
from shadowecon_core.dsge.two_country.economy import Economy
from shadowecon_core.dsge.two_country.moments import OBSERVED, sample_moments
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.periods import Array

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
            economy = Economy(p, linear)
            coefficients, iterations = fit(economy, points, fitting, progress)
            errors = _euler_errors(economy, coefficients, testing)
            progress(0.9)
            moments = _simulated_moments(economy, coefficients, linear, simulating)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise _failure(
            "reached a state where investment, or consumption or leisure net of its habit, is not positive"
        ) from None
    progress(1.0)
    return ExpectationsSolution(points, iterations, errors, moments)


def fit(economy: Economy, points: int, random: np.random.Generator, progress: Progress) -> tuple[Array, int]:
    """The polynomials' coefficients, and the number of iterations."""
    simulate = _sampler(economy, points, random)
    jitter = _JITTER * random.standard_normal((len(economy.spread), points))
    coefficients, newton_step = economy.first_order, None
    for iteration in range(1, _MOST_ITERATIONS + 1):
        states = simulate(coefficients) + jitter
        if newton_step is None:
            chosen = random.choice(points, _JACOBIAN_POINTS, replace=False)
            newton_step = _newton_step(economy, coefficients, states[:, chosen])
        regression, products = _regress(economy, coefficients, states)
        step = newton_step(regression)
        coefficients = coefficients + step
        progress(0.85 * (1 - 0.6**iteration))
        if np.einsum("pi,ij,pj->p", step, products, step).max() < _TOLERANCE**2:
            return coefficients, iteration
    raise _failure(f"had not converged after {_MOST_ITERATIONS} iterations")


def _sampler(economy: Economy, points: int, random: np.random.Generator) -> Callable[[Array], Array]:
    """Simulates many short paths from the first-order stationary distribution, on the same draws every time."""
    paths = -(-points // _QUARTERS_KEPT)
    variances, directions = np.linalg.eigh(economy.correlation)
    root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
    start = root @ random.standard_normal((len(root), paths))
    draws = random.standard_normal((_QUARTERS_DROPPED + _QUARTERS_KEPT, 2, paths))

    def simulate(coefficients: Array) -> Array:
        visited = [states for states, _ in history(economy, coefficients, start, draws)]
        return np.hstack(visited[_QUARTERS_DROPPED:])[:, :points]

    return simulate


def history(economy: Economy, coefficients: Array, states: Array, draws: Array) -> Iterator[tuple[Array, Values]]:
    """The states and variables after each quarter's draws."""
    v = economy.period(coefficients, states)
    for draw in draws:
        states = economy.following(v, draw)
        v = economy.period(coefficients, states)
        yield states, v


def _blocks(states: Array) -> list[Array]:
    return [states[:, first : first + _BLOCK] for first in range(0, states.shape[1], _BLOCK)]


def _regress(economy: Economy, coefficients: Array, states: Array) -> tuple[Array, Array]:
    """The residuals' regression coefficients on the basis, and the basis's mean cross products."""
    terms = coefficients.shape[1]
    products, covariances = np.zeros((terms, terms)), np.zeros((terms, len(coefficients)))
    for block in _blocks(states):
        basis = economy.basis(block)
        products += basis @ basis.T
        covariances += basis @ economy.residuals(coefficients, block, nodes=2)[0].T
    return np.linalg.solve(products, covariances).T.astype(float), products / states.shape[1]


def _newton_step(economy: Economy, coefficients: Array, states: Array) -> Callable[[Array], Array]:
    """From regression coefficients to the step that cancels them, by differences in an orthonormal basis."""
    count = states.shape[1]
    orthonormal, triangle = np.linalg.qr(economy.basis(states).T / np.sqrt(count))
    directions = np.linalg.inv(triangle).T

    def projected(change: Array | float) -> Array:
        return (economy.residuals(coefficients + change, states, nodes=2)[0] @ orthonormal).ravel() / np.sqrt(count)

    changes = (np.outer(polynomial, direction) for polynomial in np.eye(len(coefficients)) for direction in directions)
    jacobian = (np.array([projected(_JACOBIAN_STEP * change) for change in changes]) - projected(0.0)).T
    inverse = np.linalg.inv(jacobian / _JACOBIAN_STEP)
    return lambda regression: -(inverse @ (regression @ triangle.T).ravel()).reshape(regression.shape) @ directions


def _euler_errors(economy: Economy, coefficients: Array, random: np.random.Generator) -> pd.DataFrame:
    blocks = _blocks(_sampler(economy, _TEST_POINTS, random)(coefficients))
    columns = {}
    for name, rule in (("first_order", economy.first_order), ("parameterized", coefficients)):
        errors = np.concatenate([economy.residuals(rule, block, nodes=5)[1] for block in blocks])
        columns[name] = {"mean": errors.mean(), "max": errors.max()}
    return pd.DataFrame(columns)


def _simulated_moments(
    economy: Economy, coefficients: Array, linear: LinearSolution, random: np.random.Generator
) -> pd.DataFrame:
    draws = random.standard_normal((_MOMENT_BURN_IN + _MOMENT_QUARTERS, 2, _MOMENT_PATHS))
    shocks = (economy.loadings @ draws).transpose(0, 2, 1)
    first_order = linear.path(shocks)[..., [linear.variables.index(name) for name in OBSERVED]]

    def deviation(v: Values, name: str, country: int) -> Array:
        level = getattr(v, name)[country]
        if name == "nx":
            return level
        # Without an adjustment cost investment is sometimes negative, and has no logarithm.
        relative = level / economy.steady[name]
        return relative - 1 if name == "i" and economy.p.e == 0 else np.log(relative)

    quarters = history(economy, coefficients, np.zeros((len(economy.spread), _MOMENT_PATHS)), draws)
    nonlinear = np.array([[deviation(v, name[:-1], int(name[-1]) - 1) for name in OBSERVED] for _, v in quarters])
    solutions = {"first_order": first_order, "parameterized": nonlinear.transpose(0, 2, 1)}
    return pd.DataFrame({name: sample_moments(paths[_MOMENT_BURN_IN:]) for name, paths in solutions.items()})


def _failure(what: str) -> InputError:
    return InputError(
        f"Parameterized expectations {what}. The first-order solution still stands. Try smaller or less "
        "persistent shocks, weaker habits or a higher capital adjustment cost."
    )
