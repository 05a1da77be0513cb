"""The two-country model's controls, and what they allow."""

import math
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.board import SIZE, Board, Dial, Scenario
from shadowecon_core.analysis import Analysis
from shadowecon_core.dsge import TWO_COUNTRY_PRESETS, TwoCountrySolution, solve_two_country
from shadowecon_core.dsge.two_country.parameters import PARAMETERS, REL_I_IN_DATA
from shadowecon_core.messages import InputError

VARIANTS = {
    "benchmark": "No frictions",
    "capital_costs": "Capital costs",
    "consumption_habits": "Capital costs, consumption habits",
    "labour_costs": "Both, with labour costs",
    "leisure_habits": "Both, with leisure habits",
}
_FRICTIONS = {"b_c": Dial(0.0, 0.95, 0.05), "b_l": Dial(0.0, 0.95, 0.05), "phi": Dial(0.0, 50.0, 0.5)}
_MORE = {
    "rel_i_target": Dial(0.5, 20.0, 0.1),
    "rho": Dial(0.0, 0.999, 0.01),
    "sd_eps": Dial(0.001, 0.05, 0.001),
    "corr_eps": Dial(-0.95, 0.95, 0.05),
    "alpha": Dial(0.1, 0.7, 0.01),
    "beta": Dial(0.9, 0.999, 0.001),
    "delta": Dial(0.005, 0.2, 0.005),
    "ies": Dial(0.1, 2.0, 0.05),
    "iy_target": Dial(0.05, 0.5, 0.01),
    "l_target": Dial(0.1, 0.7, 0.01),
}
_COST = Dial(0.0, 3.0, 0.005, "%.3f")
_USUAL_COSTS = 0.5  # where the slider ends, unless calibration has gone further
_DEFAULTS = {name: PARAMETERS[name].default for name in _FRICTIONS | _MORE} | {"rel_i_target": REL_I_IN_DATA}
BOARD = Board(
    page="two_countries",
    presets={
        name: _DEFAULTS | {"size": 1.0, "cost": 0.0, "calibrated": "rel_i_target" in values, **values}
        for name, values in TWO_COUNTRY_PRESETS.items()
    },
    opening="consumption_habits",
    offered={"size": SIZE, "cost": _COST, "calibrated": (False, True), **_FRICTIONS, **_MORE},
)


def parameters(scenario: Scenario) -> dict[str, Any]:
    values = {name: scenario[name] for name in _DEFAULTS}
    if scenario["calibrated"]:
        return values
    return values | {"rel_i_target": None, "xi": 1 / scenario["cost"] if scenario["cost"] else None}


def solved(scenario: Scenario, slot: str = "current") -> TwoCountrySolution:
    values = parameters(scenario)
    return session.cached(f"two_countries.{slot}", values, lambda: solve_two_country(values))


def draw() -> None:
    analysis = session.analysis()
    scenario = BOARD.scenario(analysis)
    with st.sidebar:
        BOARD.control(
            st.selectbox,
            "The paper’s variant",
            "preset",
            scenario,
            options=VARIANTS,
            format_func=VARIANTS.get,
            help="The five models of Krznar (2008). Choosing one sets every parameter.",
        )
        BOARD.control(
            st.slider, "Shock to home productivity, %", "size", scenario, help="Foreign productivity does not move."
        )
        for name in _FRICTIONS:
            _parameter(st.slider, name, scenario)
        _capital_cost(scenario)
        with st.container(horizontal=True):
            BOARD.pin_button(analysis)
            BOARD.reset_button(scenario)
        display.expander("More parameters", partial(_more, scenario), key="two_countries.more")


def _capital_cost(scenario: Scenario) -> None:
    """The slider follows the calibration until it is moved."""
    cost = scenario["cost"]
    if scenario["calibrated"]:
        with suppress(InputError):  # the page says why
            cost = 1 / solved(scenario).parameters["xi"]

    def switched(analysis: Analysis, calibrated: bool) -> Analysis:
        return BOARD.storing(analysis, calibrated=calibrated, cost=None if calibrated else cost)

    BOARD.control(
        st.slider,
        "Capital adjustment cost",
        "cost",
        scenario | {"cost": cost},
        max_value=_USUAL_COSTS if cost <= _USUAL_COSTS else _COST.high,
        change=with_cost,
        help="1/xi: the percent by which Tobin’s q rises when investment rises by 1%.",
    )
    BOARD.control(
        st.toggle,
        "Calibrate the capital cost",
        "calibrated",
        scenario,
        change=switched,
        help=f"Sets it so that investment is {scenario['rel_i_target']:g} times as volatile as output.",
    )


def with_cost(analysis: Analysis, cost: float) -> Analysis:
    """A hand leaves the slider on a step. Any other value is an earlier calibration, sent back by a browser
    in which another slider was moved again before the page had been redrawn.
    """
    on_a_step = abs(math.remainder(cost, _COST.step)) < 1e-12
    return BOARD.storing(analysis, cost=cost, calibrated=False) if on_a_step else analysis


def _parameter(widget: controls.Widget, name: str, scenario: Scenario) -> None:
    label = f"{PARAMETERS[name].label} (paper: {BOARD.presets[scenario['preset']][name]:.4g})"
    BOARD.control(widget, label, name, scenario, help=f"{PARAMETERS[name].meaning} Its symbol is {name}.")


def _more(scenario: Scenario) -> None:
    for name in _MORE:
        _parameter(st.number_input, name, scenario)
