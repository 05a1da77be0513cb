"""The solved model, and the calibration of its capital adjustment cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from types import MappingProxyType
from typing import Any

import pandas as pd

from shadowecon_core.dsge.parameters import number_in, within_floating_point
from shadowecon_core.dsge.perturbation import LinearSolution, Values, solve_first_order
from shadowecon_core.dsge.two_country import equations
from shadowecon_core.dsge.two_country.expectations import ExpectationsSolution, solve_expectations
from shadowecon_core.dsge.two_country.moments import investment_volatility, population_moments
from shadowecon_core.dsge.two_country.parameters import checked
from shadowecon_core.messages import InputError, Progress

_REPORTED = ("y", "c", "i", "l", "k", "nx", "z")
_RESPONSES = [*(f"{name}{country}" for country in equations.COUNTRIES for name in _REPORTED), "lam"]
_COSTS = ((0.06, 0.18), (1e-4, 3.0))  # the ranges of e = 1/xi that calibration searches: the usual one first


@dataclass(frozen=True, eq=False)
class TwoCountrySolution:
    """The first-order solution. `parameters` includes the calibrated gamma, sigma and xi (None if infinite)."""

    parameters: Mapping[str, Any]
    steady_state: Mapping[str, float]
    _values: Values = field(repr=False)
    _linear: LinearSolution = field(repr=False)

    def irf(self, periods: int = 40, *, size: float = 1.0) -> pd.DataFrame:
        """Responses to a shock of `size` percent to home productivity alone; row 0 is the impact.

        Suffix 1 is home and 2 foreign. Units are percent; for nx, percent of output.
        """
        return self._linear.response(0, number_in("[-1e6, 1e6]", size, "size") / 100, periods)[_RESPONSES]

    def moments(self) -> dict[str, float]:
        """Population moments after the HP filter; capital_flows is not filtered."""
        with within_floating_point():
            return population_moments(self._linear, equations.shock_loadings(self._values))

    def parameterized_expectations(
        self, *, points: int = 100_000, seed: int = 0, progress: Progress | None = None
    ) -> ExpectationsSolution:
        """The nonlinear solution, fitted on `points` simulated states. Raises `InputError` if it diverges."""
        return solve_expectations(self._values, self._linear, points, seed, progress or (lambda done: None))


def solve_two_country(parameters: Mapping[str, Any] | None = None) -> TwoCountrySolution:
    """Solves the two-country model to first order.

    Parameters
    ----------
    parameters
        Values by name, as listed in docs/dsge.md. Those left out keep their defaults: the frictionless benchmark.
        gamma and sigma are calibrated unless given. Without xi, capital is free to adjust, unless `rel_i_target`
        is given: then xi is calibrated to make investment that many times as volatile as output.

    Returns
    -------
    TwoCountrySolution
        The steady state, responses and moments.

    Examples
    --------
    >>> round(solve_two_country({"b_c": 0.8, "rel_i_target": 3.24}).parameters["xi"], 2)
    8.29
    """
    values = checked(parameters)
    with within_floating_point():
        if values["xi"] is None and values["rel_i_target"] is not None:
            values["xi"] = 1 / _calibrated_cost(values)
        p = Values(**values, e=1 / (values["xi"] or math.inf))
        steady = equations.steady_state(p)
        linear = _first_order(p)
    values["xi"] = values["xi"] if p.e else None
    reported = {name: steady[name] for name in (*_REPORTED, "lam")} | {"q": 1.0}
    return TwoCountrySolution(MappingProxyType(values), MappingProxyType(reported), p, linear)


def _first_order(p: Values) -> LinearSolution:
    steady = equations.for_both(equations.steady_state(p))
    return solve_first_order(partial(equations.equilibrium, p), steady, equations.UNITS, equations.SHOCKS)


def _calibrated_cost(values: Mapping[str, Any]) -> float:
    from scipy.optimize import brentq

    target = values["rel_i_target"]

    @cache
    def volatility(log_cost: float) -> float:
        p = Values(**values, e=math.exp(log_cost))
        return investment_volatility(_first_order(p), equations.shock_loadings(p))

    for costs in _COSTS:
        low, high = map(math.log, costs)
        if (volatility(low) - target) * (volatility(high) - target) <= 0:
            return math.exp(brentq(lambda log_cost: math.log(volatility(log_cost) / target), low, high, xtol=1e-10))
    raise InputError(
        f"No capital adjustment cost makes investment {target:.3g} times as volatile as output: the highest "
        f"cost gives {volatility(high):.3g} and the lowest {volatility(low):.3g}. Choose a target between "
        "them, or set the cost yourself."
    )
