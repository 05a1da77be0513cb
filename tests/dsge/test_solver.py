"""The solver and the moments, on models small enough to solve by hand."""

import numpy as np
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from shadowecon_core import InputError
from shadowecon_core.dsge.perturbation import autocovariances, hp_cycle, solve_first_order

ALPHA, BETA, RHO = 0.3, 0.96, 0.9


def growth_model(lag, v, lead, e):
    """Log utility and full depreciation: k = alpha beta a k(-1)^alpha, and c is proportional to k."""
    yield 1 / v.c, BETA * ALPHA * lead.a * v.k ** (ALPHA - 1) / lead.c
    yield v.c + v.k, v.a * lag.k**ALPHA
    yield np.log(v.a), RHO * np.log(lag.a) + e.e


def growth_steady_state():
    k = (ALPHA * BETA) ** (1 / (1 - ALPHA))
    return {"c": k**ALPHA - k, "k": k, "a": 1.0}


def in_levels(equations, names):
    return solve_first_order(equations, dict.fromkeys(names, 0.0), dict.fromkeys(names, 1.0), ["e"])


def autoregression(rho):
    return in_levels(lambda lag, v, lead, e: [(v.x, rho * lag.x + e.e)], ["x"])


def test_the_growth_model_has_its_closed_form():
    solution = solve_first_order(growth_model, growth_steady_state(), {}, ["e"])
    assert solution.on_states == pytest.approx(np.array([[ALPHA, RHO], [ALPHA, RHO], [0, RHO]]), abs=1e-12)
    assert solution.on_shocks.ravel() == pytest.approx([1, 1, 1], abs=1e-12)


def test_a_wrong_steady_state_is_refused():
    with pytest.raises(InputError, match="misses equation 2"):
        solve_first_order(growth_model, growth_steady_state() | {"c": 0.5}, {}, ["e"])


@pytest.mark.parametrize(
    ("rho", "forward", "reason"),
    [(1.2, 0.5, "every path explodes"), (0.5, 2.0, "many paths are stable"), (1.2, 2.0, "do not belong")],
)
def test_each_blanchard_kahn_failure_is_named(rho, forward, reason):
    def equations(lag, v, lead, e):
        return [(v.x, rho * lag.x + e.e), (v.y, forward * lead.y)]

    with pytest.raises(InputError, match=f"Blanchard-Kahn.*{reason}"):
        in_levels(equations, ["x", "y"])


@pytest.mark.parametrize("rho", [-0.99, 0.3, 0.999])
def test_the_moments_of_an_autoregression(rho):
    now, lagged = autocovariances(autoregression(rho), np.eye(1), hp=False)
    assert (now.item(), lagged.item()) == pytest.approx((1 / (1 - rho**2), rho / (1 - rho**2)))

    # Filtering the impulse response gives the cycle's own moving-average weights.
    cycle = hp_cycle(np.concatenate([np.zeros(500), rho ** np.arange(20_000)]))
    now, lagged = autocovariances(autoregression(rho), np.eye(1), hp=True)
    assert (now.item(), lagged.item()) == pytest.approx((cycle @ cycle, cycle[1:] @ cycle[:-1]), rel=1e-7)


def test_the_filter_is_that_of_statsmodels():
    series = np.random.default_rng(0).standard_normal(80).cumsum()
    assert hp_cycle(series) == pytest.approx(hpfilter(series, 1600)[0], abs=1e-9)
