"""The controls and tabs of the Two countries page. Each tab leads with its own answer."""

import math
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.scenarios import SIZE, ModelControls, Range, Scenario
from shadowecon_app.figures import theory
from shadowecon_core.analysis import Analysis
from shadowecon_core.dsge import TWO_COUNTRY_PRESETS, TwoCountrySolution, solve_two_country
from shadowecon_core.dsge.two_country import findings, paper
from shadowecon_core.dsge.two_country.moments import CORRELATIONS, CROSS_COUNTRY, MOMENTS
from shadowecon_core.dsge.two_country.parameters import PARAMETERS, REL_I_IN_DATA
from shadowecon_core.messages import InputError

VARIANTS = {
    "benchmark": "No frictions",
    "capital_costs": "Capital costs",
    "consumption_habits": "Capital costs, consumption habits",
    "labour_costs": "Both, with labour costs",
    "leisure_habits": "Both, with leisure habits",
}
_FRICTIONS = {"b_c": Range(0.0, 0.95, 0.05), "b_l": Range(0.0, 0.95, 0.05), "phi": Range(0.0, 50.0, 0.5)}
_MORE = {
    "rel_i_target": Range(0.5, 20.0, 0.1),
    "rho": Range(0.0, 0.999, 0.01),
    "sd_eps": Range(0.001, 0.05, 0.001),
    "corr_eps": Range(-0.95, 0.95, 0.05),
    "alpha": Range(0.1, 0.7, 0.01),
    "beta": Range(0.9, 0.999, 0.001),
    "delta": Range(0.005, 0.2, 0.005),
    "ies": Range(0.1, 2.0, 0.05),
    "iy_target": Range(0.05, 0.5, 0.01),
    "l_target": Range(0.1, 0.7, 0.01),
}
_COST = Range(0.0, 3.0, 0.005, "%.3f")
_USUAL_COSTS = 0.5  # where the slider ends, unless calibration has gone further
_DEFAULTS = {name: PARAMETERS[name].default for name in _FRICTIONS | _MORE} | {"rel_i_target": REL_I_IN_DATA}
CONTROLS = ModelControls(
    page="two_countries",
    presets={
        name: _DEFAULTS | {"size": 1.0, "cost": 0.0, "calibrated": "rel_i_target" in values, **values}
        for name, values in TWO_COUNTRY_PRESETS.items()
    },
    opening="consumption_habits",
    offered={"size": SIZE, "cost": _COST, "calibrated": (False, True), **_FRICTIONS, **_MORE},
)
_GRID_TITLES = {4: "Labour costs (Table 4)", 5: "Leisure habits (Table 5)"}
_SOLUTIONS = {"first_order": "First order", "parameterized": "Parameterized expectations"}
_AGREEMENT = {"cells": "Cells", "within_5": "Within 0.05", "within_10": "Within 0.10", "largest_gap": "Largest gap"}


def parameters(scenario: Scenario) -> dict[str, Any]:
    values = {name: scenario[name] for name in _DEFAULTS}
    if scenario["calibrated"]:
        return values
    return values | {"rel_i_target": None, "xi": 1 / scenario["cost"] if scenario["cost"] else None}


def solved(scenario: Scenario, slot: str = "current") -> TwoCountrySolution:
    values = parameters(scenario)
    return session.cached(f"two_countries.{slot}", values, lambda: solve_two_country(values))


def show_sidebar() -> None:
    analysis = session.analysis()
    scenario = CONTROLS.scenario(analysis)
    with st.sidebar:
        CONTROLS.control(
            st.selectbox,
            "The paper’s variant",
            "preset",
            scenario,
            options=VARIANTS,
            format_func=VARIANTS.get,
            help="The five models of Krznar (2008). Choosing one sets every parameter.",
        )
        CONTROLS.control(
            st.slider, "Shock to home productivity, %", "size", scenario, help="Foreign productivity does not move."
        )
        for name in _FRICTIONS:
            _parameter(st.slider, name, scenario)
        _capital_cost(scenario)
        with st.container(horizontal=True):
            CONTROLS.pin_button(analysis)
            CONTROLS.reset_button(scenario)
        display.expander("More parameters", partial(_more, scenario), key="two_countries.more")


def _capital_cost(scenario: Scenario) -> None:
    """The slider follows the calibration until it is moved."""
    cost = scenario["cost"]
    if scenario["calibrated"]:
        with suppress(InputError):  # the page says why
            cost = 1 / solved(scenario).parameters["xi"]

    def switched(analysis: Analysis, calibrated: bool) -> Analysis:
        return CONTROLS.storing(analysis, calibrated=calibrated, cost=None if calibrated else cost)

    CONTROLS.control(
        st.slider,
        "Capital adjustment cost",
        "cost",
        scenario | {"cost": cost},
        max_value=_USUAL_COSTS if cost <= _USUAL_COSTS else _COST.high,
        change=with_cost,
        help="1/xi: the percent by which Tobin’s q rises when investment rises by 1%.",
    )
    CONTROLS.control(
        st.toggle,
        "Calibrate the capital cost",
        "calibrated",
        scenario,
        change=switched,
        help=f"Sets it so that investment is {scenario['rel_i_target']:g} times as volatile as output.",
    )


def with_cost(analysis: Analysis, cost: float) -> Analysis:
    """A hand leaves the slider on a step. Any other value is an earlier calibration, sent back by a browser
    in which another slider was moved again before the page had been shown again.
    """
    on_a_step = abs(math.remainder(cost, _COST.step)) < 1e-12
    return CONTROLS.storing(analysis, cost=cost, calibrated=False) if on_a_step else analysis


def _parameter(widget: controls.Widget, name: str, scenario: Scenario) -> None:
    label = f"{PARAMETERS[name].label} (paper: {CONTROLS.presets[scenario['preset']][name]:.4g})"
    CONTROLS.control(widget, label, name, scenario, help=f"{PARAMETERS[name].meaning} Its symbol is {name}.")


def _more(scenario: Scenario) -> None:
    for name in _MORE:
        _parameter(st.number_input, name, scenario)


def show_responses() -> None:
    scenario = CONTROLS.scenario(session.analysis())
    solution = solved(scenario)
    responses = solution.irf(size=scenario["size"])
    basis = f"{findings.puzzle_sentence(solution.moments())} {findings.calibration_sentence(solution)}"
    display.headline(findings.response_sentence(scenario["size"], responses), basis, opens_tab=True)
    with st.container():
        display.notes(findings.response_notes(responses))
    _show_chart(responses)
    display.expander(
        "As a table",
        lambda: display.table(responses[list(findings.LABELS)].rename(columns=findings.LABELS), "Responses"),
        key="two_countries.table",
    )


def _show_chart(responses: pd.DataFrame) -> None:
    place, curves, captions = st.container(), {"Current": responses}, []
    labels = findings.LABELS
    explanation = "Adds a row of panels. Net exports are in percent of output."
    if not controls.setting(
        st.toggle, "Capital and net exports", key="two_countries.all", default=False, help=explanation
    ):
        labels = {name: label for name, label in labels.items() if name[:-1] not in ("k", "nx")}
    if pinned := CONTROLS.pinned(session.analysis()):
        try:
            other = solved(pinned, "pinned")
            curves["Pinned"] = other.irf(size=pinned["size"])
            captions.append(f"Pinned: a shock of {pinned['size']:g}%, with {findings.frictions(other)}.")
        except InputError as refusal:
            captions.append(f"The pinned scenario cannot be shown. {refusal}")
    if "nx1" in labels:
        captions.append("Net exports are in % of output.")
    with place:
        display.chart(theory.responses(curves, labels), "Responses in both countries")
        if captions:
            display.caption(" ".join(captions))


def show_moments() -> None:
    scenario = CONTROLS.scenario(session.analysis())
    moments, exact = solved(scenario).moments(), paper.case_of(parameters(scenario))
    case = exact or scenario["preset"]
    whose = "has these parameters" if exact else f"is for “{VARIANTS[case]}”, which you have changed"
    display.headline(
        findings.puzzle_sentence(moments),
        "In the data, consumption moves together less than output does, and investment and hours do move together. "
        f"The paper’s model {whose}.",
    )
    display.notes(paper.notes_on(case))
    table = findings.moments_table(moments, case)
    across = findings.labelled(findings.moments_beside_the_paper(moments, case).loc[CROSS_COUNTRY])
    errors = paper.published("data", "se")[CROSS_COUNTRY]
    figure = theory.bars(across, "Correlation (data: ± one standard error)", errors=errors)
    display.chart(figure, "Correlations across countries")
    display.table(table, "Moments", dict.fromkeys(table, ".2f"))
    display.caption(
        "Rows with “with” or “across” are correlations. All but capital flows are HP-filtered (1600). The data are "
        "the paper’s, from Kehoe and Perri (2002): the United States and 15 European countries."
    )


def show_sensitivity() -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        table = controls.setting(
            st.segmented_control,
            "Grid",
            key="two_countries.grid",
            default=4,
            options=_GRID_TITLES,
            format_func=_GRID_TITLES.get,
            required=True,
            help="The friction that varies beside the consumption habit.",
        )
        moment = controls.setting(
            st.selectbox,
            "Moment",
            key="two_countries.moment",
            default="xcorr_i",
            options=MOMENTS,
            format_func=MOMENTS.get,
            help="The row of the table that the chart shows.",
        )
    cells, across = paper.sensitivity(table), paper.GRIDS[table]
    friction, shown = PARAMETERS[across].label, cells[cells["moment"] == moment]
    with answer:
        display.headline(
            findings.sensitivity_sentence(shown, moment),
            "Lines are this model and circles the paper. The grid is the paper’s, whatever the sidebar says.",
        )
        y_title = "Correlation" if moment in CORRELATIONS else MOMENTS[moment]
        figure = theory.sensitivity(shown, across, friction, y_title, paper.published("data")[moment])
        display.chart(figure, "A moment over the paper’s grid")
    display.caption(f"Columns are consumption habit / {friction.lower()}. The paper’s figure is in brackets.")
    display.table(findings.sensitivity_table(cells, table), "Sensitivity grid")


def show_nonlinear_solution() -> None:
    scenario = CONTROLS.scenario(session.analysis())
    solution, answer = solved(scenario), st.empty()
    method = "Parameterized expectations, the paper’s method, fits polynomials so that the nonlinear equations hold."
    with answer:
        display.headline("How much does the first-order solution miss?", method)
    found = controls.on_request(
        "Solve by parameterized expectations",
        key="two_countries.expectations",
        inputs=parameters(scenario),
        work=lambda progress: solution.parameterized_expectations(progress=progress),
        help="Fits the solution on 100,000 simulated states, in a few seconds.",
    )
    if found is None:
        return
    with answer:
        display.headline(*findings.accuracy_sentences(found))
    errors = found.euler_errors.rename(index={"mean": "Mean", "max": "Largest"}, columns=_SOLUTIONS)
    display.table(errors.rename_axis("Euler error, unit-free"), "Euler errors", dict.fromkeys(errors, ".1e"))
    moments = findings.labelled(found.moments.rename(columns=_SOLUTIONS))
    display.table(moments, "Simulated moments", dict.fromkeys(moments, ".3f"))
    display.caption("Both solutions are simulated on the same shocks, so both differ a little from the Moments tab.")


def show_replication() -> None:
    agreement = paper.agreement()
    display.headline(
        f"{agreement['within_10'].sum()} of the paper’s {agreement['cells'].sum()} figures replicate to within 0.10.",
        "Each published column is one simulation, with a sampling error of up to 0.04.",
    )
    display.table(agreement.rename(columns=_AGREEMENT), "Agreement with the paper", {_AGREEMENT["largest_gap"]: ".2f"})
    display.bullets(paper.VERDICTS.values())
