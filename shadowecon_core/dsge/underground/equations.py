"""The equilibrium. Suffix m is the official sector and u the underground; k is the stock at the period's end.

`v` holds this period's variables and `p` the parameters. A shock `e.e_X` is already scaled by sd_X.
"""

from collections.abc import Iterator
from typing import Any

from numpy import log

from shadowecon_core.dsge.perturbation import Sides, Values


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
