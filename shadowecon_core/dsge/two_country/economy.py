"""The nonlinear economy for one period, given polynomials for what depends on the future.

Everything is an array with a column for each point, and where it belongs to a country, a row for each.
The polynomials, in the order of their rows, are:

    lam      log of the multiplier on world resources
    d        i1/k1 - i2/k2, which decides investment even when capital is free to adjust
    uc, un   log of next period's expected marginal utility, where there is a habit
    l_next   log of next period's hours, where they are predetermined

Logarithms are measured from the steady state, and states in first-order standard deviations.
"""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from shadowecon_core.dsge.moments import lyapunov
from shadowecon_core.dsge.perturbation import LinearSolution, Values
from shadowecon_core.dsge.two_country import equations as model
from shadowecon_core.periods import Array

# For each state, the variable that it copies from the period before.
_PREDECESSOR = {"z": "z", "k": "k_next", "c_lag": "c", "l_lag": "l", "l": "l_next"}


class Economy:
    def __init__(self, p: Values, linear: LinearSolution) -> None:
        self.p, self.steady = p, model.steady_state(p)
        self.loadings = model.shock_loadings(p)
        present = {"c_lag": p.b_c > 0, "l_lag": p.b_l > 0, "l": p.phi > 0}
        self.state_names = [name for name in _PREDECESSOR if present.get(name, True)]
        self.forecasts = [name for name, size in (("uc", p.b_c), ("un", p.b_l), ("l_next", p.phi)) if size > 0]
        self._start_from(linear)
        self._pairs = list(combinations_with_replacement(range(len(self.spread)), 2))
        self.first_order = np.pad(self._slopes, ((0, 0), (1, len(self._pairs))))

    def _start_from(self, linear: LinearSolution) -> None:
        """Restates the first-order solution in this class's states, which hold z where it holds z(-1) and eps."""

        def rows(name: str) -> list[int]:
            return [linear.variables.index(name + country) for country in model.COUNTRIES]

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
        v.y = model.output(p, v)
        net_consumption, v.un = self._given_marginal_utility(v.uc, model.leisure(p, v.l, v.l_lag))
        v.c = net_consumption + p.b_c * v.c_lag
        v.un_net = v.un - p.beta * p.b_l * v.expected_un
        saving = v.y - model.labour_cost(p, v) - v.c
        home_rate = (saving.sum(axis=0) + fitted[1] * v.k[1]) / v.k.sum(axis=0)
        v.i = np.array([home_rate, home_rate - fitted[1]]) * v.k
        v.nx = (saving - v.i) / v.y
        v.k_next = v.k * model.capital_growth(p, v)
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
        v.y = model.output(p, v)
        net_leisure = model.leisure(p, v.l, v.l_lag)
        un = self._given_marginal_utility(v.uc, net_leisure)[1]
        pay = v.lam * model.labour_product(p, v)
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
        capital = p.beta * expected["capital"] / (v.lam * model.tobins_q(p, v))
        consumption = (v.uc - p.beta * p.b_c * expected["uc"]) / v.lam
        if p.phi > 0:
            hours = p.beta * expected["labour"] / (p.beta * expected["un_net"] + v.lam * p.phi * model.hours_growth(v))
        else:
            hours = (v.un - p.beta * p.b_l * expected["un"]) / (v.lam * model.labour_product(p, v))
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
                "capital": lead.lam * model.capital_return(self.p, lead),
            }
            if self.p.phi > 0:
                outcomes |= {"un_net": lead.un_net, "labour": lead.lam * model.labour_return(self.p, lead)}
            expected = {name: expected.get(name, 0) + weight * outcome for name, outcome in outcomes.items()}
        return expected


def _in_pairs(rows: Array) -> Array:
    return rows.reshape(len(rows) // 2, 2, rows.shape[1])


def _quadrature(nodes: int) -> list[tuple[Array, float]]:
    rule = list(zip(*np.polynomial.hermite_e.hermegauss(nodes), strict=True))
    return [(np.array([[x1], [x2]]), w1 * w2 / (2 * np.pi)) for x1, w1 in rule for x2, w2 in rule]


_QUADRATURE = {nodes: _quadrature(nodes) for nodes in (2, 5)}
