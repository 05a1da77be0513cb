"""The planner's optimum. k and hours are the inputs used in the period; k_next and l_next are chosen for the next.

`v` holds one country's variables and `p` the parameters, in which e = 1/xi. The functions of `v` serve the
first-order solution and parameterized expectations alike.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shadowecon_core.dsge.perturbation import Sides, Values
from shadowecon_core.dsge.two_country.parameters import habit_wedge

COUNTRIES = ("1", "2")
SHOCKS = ("eps1", "eps2")
UNITS = {f"{name}{country}": 1.0 for name in ("z", "nx") for country in COUNTRIES}
"""These are linearised in levels, and all others in logarithms."""


def equilibrium(p: Values, lag: Values, now: Values, lead: Values, shocks: Values) -> Iterator[Sides]:
    for country, eps in zip(COUNTRIES, (shocks.eps1, shocks.eps2), strict=True):
        yield from _country(p, _own(lag, country), _own(now, country), _own(lead, country), eps)
    yield now.nx1 * now.y1 + now.nx2 * now.y2, 0


def _country(p: Values, lag: Values, v: Values, lead: Values, eps: Any) -> Iterator[Sides]:
    # Technology
    yield v.z, p.rho * lag.z + eps
    yield v.y, output(p, v)
    yield v.k, lag.k_next
    yield v.k_next, v.k * capital_growth(p, v)

    # Preferences. un_net is the value of leisure less the habit that it leaves behind.
    uc, un = marginal_utilities(p, v.c - p.b_c * lag.c, leisure(p, v.l, lag.l))
    yield v.uc, uc
    yield v.un, un
    yield v.un_net, v.un - p.beta * p.b_l * lead.un

    # Risk sharing, investment and hours
    yield v.lam, v.uc - p.beta * p.b_c * lead.uc
    yield v.lam * tobins_q(p, v), p.beta * lead.lam * capital_return(p, lead)
    if p.phi > 0:
        yield v.l, lag.l_next
        yield v.lam * p.phi * hours_growth(v), p.beta * (lead.lam * labour_return(p, lead) - lead.un_net)
    else:
        yield v.un_net, v.lam * labour_product(p, v)

    # Trade
    yield v.nx, (v.y - labour_cost(p, v) - v.c - v.i) / v.y


def output(p: Values, v: Values) -> Any:
    return v.k**p.alpha * (np.exp(v.z) * v.l) ** (1 - p.alpha)


def capital_growth(p: Values, v: Values) -> Any:
    """1 - delta + Phi(i/k), with Phi(x) = delta ((x/delta)^(1-e) - e)/(1-e) written to stay exact near e = 1."""
    if p.e == 0:
        return 1 - p.delta + v.i / v.k
    log_rate = np.log(v.i / (p.delta * v.k))
    return 1 + p.delta * (log_rate if p.e == 1 else np.expm1((1 - p.e) * log_rate) / (1 - p.e))


def tobins_q(p: Values, v: Values) -> Any:
    return (v.i / (p.delta * v.k)) ** p.e


def capital_return(p: Values, v: Values) -> Any:
    return p.alpha * v.y / v.k + tobins_q(p, v) * capital_growth(p, v) - v.i / v.k


def leisure(p: Values, hours: Any, past_hours: Any) -> Any:
    return (1 - hours) - p.b_l * (1 - past_hours)


def marginal_utilities(p: Values, net_consumption: Any, net_leisure: Any) -> tuple[Any, Any]:
    level = (net_consumption**p.gamma * net_leisure ** (1 - p.gamma)) ** (1 - p.sigma)
    return p.gamma * level / net_consumption, (1 - p.gamma) * level / net_leisure


def labour_product(p: Values, v: Values) -> Any:
    return (1 - p.alpha) * v.y / v.l


def hours_growth(v: Values) -> Any:
    return v.l_next / v.l - 1


def labour_cost(p: Values, v: Values) -> Any:
    return p.phi / 2 * hours_growth(v) ** 2 * v.l if p.phi > 0 else 0


def labour_return(p: Values, v: Values) -> Any:
    growth = hours_growth(v)
    return labour_product(p, v) + p.phi * growth + p.phi / 2 * growth**2


def steady_state(p: Values) -> dict[str, float]:
    """One country's; the other's is the same."""
    ky = p.alpha / (1 / p.beta - 1 + p.delta)
    cy = 1 - p.delta * ky
    odds = p.gamma / (1 - p.gamma) * (1 - p.alpha) / cy * habit_wedge(vars(p))
    hours = odds / (1 + odds)
    y = ky ** (p.alpha / (1 - p.alpha)) * hours
    uc, un = marginal_utilities(p, (1 - p.b_c) * cy * y, leisure(p, hours, hours))
    steady = {"y": y, "c": cy * y, "i": p.delta * ky * y, "l": hours, "k": ky * y, "nx": 0.0, "z": 0.0}
    steady |= {"k_next": ky * y, "uc": uc, "un": un, "un_net": (1 - p.beta * p.b_l) * un}
    return steady | ({"l_next": hours} if p.phi > 0 else {}) | {"lam": (1 - p.beta * p.b_c) * uc}


def for_both(steady: dict[str, float]) -> dict[str, float]:
    own = {f"{name}{country}": steady[name] for country in COUNTRIES for name in steady if name != "lam"}
    return own | {"lam": steady["lam"]}


def shock_loadings(p: Values) -> Any:
    """The two shocks as combinations of independent standard normal draws."""
    return p.sd_eps * np.array([[1, 0], [p.corr_eps, np.sqrt(1 - p.corr_eps**2)]])


def _own(values: Values, country: str) -> Values:
    return Values(lam=values.lam, **{name[:-1]: x for name, x in vars(values).items() if name[-1] == country})
