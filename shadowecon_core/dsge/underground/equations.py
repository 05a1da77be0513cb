"""The equilibrium. Suffix m is the official sector and u the underground; k is the stock at the period's end.

`v` holds this period's variables and `p` the parameters. A shock `e.e_X` is already scaled by sd_X.

In the steady state prices are closed-form, which leaves one unknown: u, the hidden share of hours.

    H(u) = (wn/B0 * ((1-u) cm + u cu)^-sigma)^(1/(xi+sigma))      total hours, from the official labour supply
    F(u) = B1/B0 * u^phi * H(u)^(phi-xi) - (wu/wn - 1)            the premium asked less the premium paid

F has a root in (0, 1) when both sectors produce. Otherwise one sector is empty: a corner.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

from numpy import log

from shadowecon_core.dsge.parameters import number_in, within_floating_point
from shadowecon_core.dsge.perturbation import Sides, Values
from shadowecon_core.dsge.underground.parameters import LABELS, OIL_SHARE, checked
from shadowecon_core.messages import InputError


def equilibrium(p: Values, steady: Values, lag: Values, v: Values, lead: Values, e: Values) -> Iterator[Sides]:
    # Firms
    yield v.ym, v.A * v.hm**p.alpha * v.km ** (1 - p.alpha)
    yield v.yu, v.B * v.hu**p.alpha_u * v.ku ** (1 - p.alpha_u)
    yield v.y, v.ym + v.yu
    yield v.ratio, v.yu / v.ym
    yield v.rm, (1 - v.tau_c) * (1 - p.alpha) * v.ym / v.km
    yield v.ru, (1 - p.p * p.s * v.tau_c) * (1 - p.alpha_u) * v.yu / v.ku
    yield v.wm * (1 + v.tau_s - v.tau_c), (1 - v.tau_c) * p.alpha * v.ym / v.hm
    yield v.wu, p.alpha_u * v.yu / v.hu

    # Households
    yield v.lam, v.c**-p.sigma
    yield p.gamma * v.lam / v.mu, p.beta * lead.lam * ((1 - p.delta) / lead.mu + (1 - lead.tau_h) * lead.rm)
    yield v.theta * p.B0 * v.h**p.xi, (1 - v.tau_h) * v.wm * v.lam
    yield v.theta * p.B0 * v.h**p.xi + p.B1 * v.hu**p.phi, v.wu * v.lam
    yield v.ru, (1 - v.tau_h) * v.rm

    # Capital and markets
    yield p.gamma * v.k, v.mu * v.x + (1 - p.delta) * lag.k
    yield v.km + v.ku, lag.k
    yield v.h, v.hm + v.hu
    yield v.c + v.x + v.g, v.y + v.oil

    # Government
    yield v.tax, tax_receipts(p, v)
    yield v.rev, v.tax + v.oil
    yield v.g, v.rev - p.rebate * (v.rev - steady.rev)
    yield v.TE, tax_evasion(p, v)

    # Exogenous processes
    yield log(v.A / p.A_bar), p.rho_A * log(lag.A / p.A_bar) + e.e_A + p.omega * e.e_oil
    yield log(v.B / p.B_bar), p.rho_B * log(lag.B / p.B_bar) + e.e_B + p.omega * e.e_oil
    yield v.tau_c - p.tau_c_bar, p.rho_tau_c * (lag.tau_c - p.tau_c_bar) + e.e_tau_c
    yield v.tau_h - p.tau_h_bar, p.rho_tau_h * (lag.tau_h - p.tau_h_bar) + e.e_tau_h
    yield v.tau_s - p.tau_s_bar, p.rho_tau_s * (lag.tau_s - p.tau_s_bar) + e.e_tau_s
    yield log(v.mu), p.rho_mu * log(lag.mu) + e.e_mu
    yield log(v.theta), p.rho_theta * log(lag.theta) + e.e_theta
    yield log(v.oil / p.oil_bar), p.rho_oil * log(lag.oil / p.oil_bar) + e.e_oil


def tax_receipts(p: Values, v: Values) -> Any:
    wages, hidden_wages = v.wm * v.hm, v.wu * v.hu
    fined = p.p * p.s * (v.yu - hidden_wages)
    return v.tau_h * (wages + v.rm * v.km) + v.tau_c * (v.ym - wages + fined) + v.tau_s * wages


def tax_evasion(p: Values, v: Values) -> Any:
    wages = v.wu * v.hu
    return v.tau_s * wages + v.tau_h * (wages + v.ru * v.ku) + (1 - p.p) * v.tau_c * (v.yu - wages)


Regime = Literal["interior", "official_only", "underground_only"]

# A sector with under exp(-36) of all hours vanishes in their sum, so it counts as empty.
_WIDEST_LOG_ODDS = 36.0


def steady_state(parameters: Mapping[str, float]) -> tuple[Regime, dict[str, float]]:
    p = Values(**parameters)
    with within_floating_point():
        prices = _prices(p, p.B_bar)
        regime, hm, hu = _hours(p, prices)
        v = Values(hm=hm, hu=hu, h=hm + hu, wm=prices.wm, wu=prices.wu, rm=prices.rm, ru=prices.ru)
        v.A, v.B, v.oil, v.mu, v.theta = p.A_bar, p.B_bar, p.oil_bar, 1.0, 1.0
        v.tau_c, v.tau_h, v.tau_s = p.tau_c_bar, p.tau_h_bar, p.tau_s_bar
        v.ym, v.yu = prices.zm * hm, prices.zu * hu
        v.km, v.ku = prices.vm * v.ym, prices.vu * v.yu
        v.y, v.k = v.ym + v.yu, v.km + v.ku
        v.x = prices.d * v.k
        v.c = prices.cm * hm + prices.cu * hu
        v.lam = v.c**-p.sigma
        v.tax, v.TE = tax_receipts(p, v), tax_evasion(p, v)
        v.rev = v.g = v.tax + v.oil
        if not all(map(math.isfinite, vars(v).values())):
            raise OverflowError
        v.ratio = math.inf if regime == "underground_only" else v.yu / v.ym
    return regime, {name: getattr(v, name) for name in LABELS}


def calibrate_underground(
    parameters: Mapping[str, float] | None = None, *, ratio: float, oil_share: float = OIL_SHARE
) -> dict[str, float]:
    """Solves for underground productivity (B_bar) and oil income (oil_bar), given two steady-state ratios.

    Do this once. A policy experiment must then hold both fixed, or the ratio cannot respond.

    Parameters
    ----------
    parameters
        As for `solve_underground`.
    ratio, oil_share
        Underground output and oil income, each over official output.

    Returns
    -------
    dict
        Every parameter, ready for `solve_underground`.

    Examples
    --------
    >>> round(calibrate_underground(ratio=0.18)["B_bar"], 4)
    1.2548
    """
    values = checked(parameters)
    ratio = number_in("(0, inf)", ratio, "The ratio of underground to official output")
    oil_share = number_in("(0, inf)", oil_share, "The ratio of oil income to official output")
    p = Values(**values)

    def productivity(log_premium: float) -> float:
        return ((1 + math.exp(log_premium)) * base.wn / p.alpha_u) ** p.alpha_u * base.vu ** (p.alpha_u - 1)

    def excess_premium(log_premium: float) -> float:
        prices = _prices(p, productivity(log_premium))
        return log_premium - math.log(_premium_asked(p, prices, math.log(ratio * prices.zm / prices.zu)))

    with within_floating_point():
        base = _prices(p, 1.0)
        values["B_bar"] = productivity(_increasing_root(excess_premium))
    reached = steady_state(values)[1]
    if not math.isclose(reached["ratio"], ratio, rel_tol=1e-6):
        raise InputError(
            f"No level of underground productivity holds the ratio at {ratio:.3g}: the least change in it empties "
            "a sector. Raise the extra cost of hidden work (B1), or lower its curvature (phi)."
        )
    return values | {"oil_bar": oil_share * reached["ym"]}


def _prices(p: Values, underground_productivity: float) -> Values:
    ru = p.gamma / p.beta - 1 + p.delta
    rm = ru / (1 - p.tau_h_bar)
    d = p.gamma - 1 + p.delta
    # v is capital per unit of output, z output per hour and c consumption per hour.
    vm = (1 - p.tau_c_bar) * (1 - p.alpha) / rm
    vu = (1 - p.p * p.s * p.tau_c_bar) * (1 - p.alpha_u) / ru
    zm = (p.A_bar * vm ** (1 - p.alpha)) ** (1 / p.alpha)
    zu = (underground_productivity * vu ** (1 - p.alpha_u)) ** (1 / p.alpha_u)
    wm = p.alpha * zm * (1 - p.tau_c_bar) / (1 + p.tau_s_bar - p.tau_c_bar)
    wu = p.alpha_u * zu
    wn = (1 - p.tau_h_bar) * wm
    cm, cu = wn + (ru - d) * vm * zm, wu + (ru - d) * vu * zu
    if not all(0 < value < math.inf for value in (wn, wu, cm, cu)):
        raise OverflowError
    return Values(ru=ru, rm=rm, d=d, vm=vm, vu=vu, zm=zm, zu=zu, wm=wm, wu=wu, wn=wn, cm=cm, cu=cu)


def _hours(p: Values, prices: Values) -> tuple[Regime, float, float]:
    def gap(log_odds: float) -> float:
        return _premium_asked(p, prices, log_odds) - (prices.wu / prices.wn - 1)

    if gap(-_WIDEST_LOG_ODDS) >= 0:
        return "official_only", _total_hours(p, prices, 0.0), 0.0
    if gap(_WIDEST_LOG_ODDS) > 0:
        log_odds = _root(gap, -_WIDEST_LOG_ODDS, _WIDEST_LOG_ODDS)
        hours = _total_hours(p, prices, _share(log_odds))
        return "interior", hours * _share(-log_odds), hours * _share(log_odds)

    # F can rise and then fall. If it peaks above zero, two interior steady states stand beside the corner.
    bend = (p.xi - p.phi) * p.sigma / (p.xi + p.sigma)
    falling = (p.phi + bend) * (prices.cm - prices.cu) - p.phi * prices.cm
    if falling > 0 and gap(math.log(p.phi * prices.cm / falling)) > 0:
        raise InputError(
            "These parameters give more than one steady state, so no result can be singled out. "
            "Raise the curvature in hidden work (phi) towards the curvature in all work (xi)."
        )

    def excess_cost(log_hours: float) -> float:
        h = math.exp(log_hours)
        return (p.B0 * h**p.xi + p.B1 * h**p.phi) * (prices.cu * h) ** p.sigma / prices.wu - 1

    return "underground_only", 0.0, math.exp(_increasing_root(excess_cost))


def _share(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))


def _total_hours(p: Values, prices: Values, u: float) -> float:
    return (prices.wn / p.B0 * ((1 - u) * prices.cm + u * prices.cu) ** -p.sigma) ** (1 / (p.xi + p.sigma))


def _premium_asked(p: Values, prices: Values, log_odds: float) -> float:
    u = _share(log_odds)
    return p.B1 / p.B0 * u**p.phi * _total_hours(p, prices, u) ** (p.phi - p.xi)


def _increasing_root(function: Callable[[float], float]) -> float:
    """Widens the bracket until it holds the root. The argument is a logarithm, so failing ends in an overflow."""
    low, high = -1.0, 1.0
    while function(low) > 0:
        low *= 2
    while function(high) < 0:
        high *= 2
    return _root(function, low, high)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    try:
        return brentq(function, low, high, xtol=1e-15, maxiter=500)
    except (ValueError, RuntimeError):  # a value on the way was not a number
        raise OverflowError from None
