"""The model's parameters, the paper's five variants, and the calibration of preferences."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from shadowecon_core.dsge.parameters import Parameter, completed, given_values, within_floating_point
from shadowecon_core.messages import InputError

REL_I_IN_DATA = 3.24

PARAMETERS = {
    "b_c": Parameter(
        "Consumption habit",
        0.0,
        "[0, 1)",
        "paper",
        "The share of last quarter's consumption taken for granted.",
    ),
    "b_l": Parameter("Leisure habit", 0.0, "[0, 1)", "paper", "The share of last quarter's leisure taken for granted."),
    "phi": Parameter(
        "Labour adjustment cost",
        0.0,
        "[0, inf)",
        "paper",
        "The cost of changing hours. Above zero, hours are also fixed a quarter ahead, so results jump at zero.",
    ),
    "xi": Parameter(
        "Elasticity of investment",
        None,
        "(0, inf]",
        "calibrated",
        "To Tobin's q. The lower it is, the more it costs to adjust capital.",
    ),
    "rel_i_target": Parameter(
        "Volatility of investment",
        None,
        "(0, inf)",
        "paper",
        "Its standard deviation over that of output, which the capital adjustment cost is set to match.",
    ),
    "alpha": Parameter("Capital share", 0.36, "(0, 1)", "paper", "The elasticity of output to capital."),
    "beta": Parameter("Discount factor", 0.984, "(0, 1)", "paper", "The weight on next quarter's utility."),
    "delta": Parameter("Depreciation", 0.025, "(0, 1]", "paper", "The share of capital lost each quarter."),
    "rho": Parameter("Persistence", 0.95, "(-1, 1)", "paper", "The share of a shock left a quarter later."),
    "sd_eps": Parameter(
        "Volatility of shocks",
        0.007,
        "(0, 1]",
        "paper",
        "The standard deviation of a shock to log productivity.",
    ),
    "corr_eps": Parameter("Correlation of shocks", 0.25, "(-1, 1)", "paper", "Between the home and the foreign shock."),
    "iy_target": Parameter(
        "Investment share target", 0.25, "(0, 1)", "paper", "Investment over output, used only to set gamma."
    ),
    "l_target": Parameter(
        "Hours target", 1 / 3, "(0, 1)", "paper", "The share of time spent at work, used only to set gamma."
    ),
    "ies": Parameter(
        "Intertemporal elasticity",
        0.5,
        "(0, inf)",
        "paper",
        "Of substitution in consumption, used to set sigma.",
    ),
    "gamma": Parameter("Consumption weight", None, "(0, 1)", "calibrated", "In utility, against leisure."),
    "sigma": Parameter("Curvature of utility", None, "(0, inf)", "calibrated", "In consumption and leisure."),
}

_COSTLY_CAPITAL = {"rel_i_target": REL_I_IN_DATA}
TWO_COUNTRY_PRESETS: Mapping[str, Mapping[str, float]] = MappingProxyType(
    {
        "benchmark": MappingProxyType({}),
        "capital_costs": MappingProxyType(_COSTLY_CAPITAL),
        "consumption_habits": MappingProxyType(_COSTLY_CAPITAL | {"b_c": 0.8}),
        "labour_costs": MappingProxyType(_COSTLY_CAPITAL | {"b_c": 0.8, "phi": 2.0}),
        "leisure_habits": MappingProxyType(_COSTLY_CAPITAL | {"b_c": 0.8, "b_l": 0.7}),
    }
)
"""The paper's five variants, as changes to the defaults, which are the frictionless benchmark."""


def checked(given: object) -> dict[str, Any]:
    """Every parameter, with gamma and sigma calibrated unless they were given."""
    values = given_values(given)
    timing = values.pop("labour_predetermined", None)
    values = completed(PARAMETERS, values)
    if timing is not None and bool(timing) != (values["phi"] > 0):
        raise InputError("Hours are predetermined if and only if phi is above zero. Leave out labour_predetermined.")
    with within_floating_point():
        if values["gamma"] is None:
            hours = values["l_target"] / (1 - values["l_target"])
            odds = (1 - values["iy_target"]) * hours / ((1 - values["alpha"]) * habit_wedge(values))
            values["gamma"] = odds / (1 + odds)
        if values["sigma"] is None:
            values["sigma"] = 1 + (1 / values["ies"] - 1) / values["gamma"]
    if not 0 < values["sigma"] < math.inf:
        raise InputError(
            f"An intertemporal elasticity of {values['ies']:.3g} needs a curvature of {values['sigma']:.3g}, at which "
            f"utility is not concave. Lower the elasticity to below {1 / (1 - values['gamma']):.3g}."
        )
    return values


def habit_wedge(values: Mapping[str, Any]) -> float:
    """What habits do to the steady-state trade-off between consumption and leisure; 1 without them."""
    b_c, b_l, beta = values["b_c"], values["b_l"], values["beta"]
    return (1 - b_l) * (1 - beta * b_c) / ((1 - b_c) * (1 - beta * b_l))
