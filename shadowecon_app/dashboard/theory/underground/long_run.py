"""The steady state, a reform of it, and Laffer curves. All three exist in a corner too."""

from contextlib import suppress

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.board import Dial, Scenario
from shadowecon_app.dashboard.theory.underground.sidebar import BOARD, POLICY, description, origin, solved
from shadowecon_app.figures import theory
from shadowecon_core.dsge import UndergroundSolution
from shadowecon_core.dsge.underground import findings, laffer
from shadowecon_core.dsge.underground.parameters import LABELS, PARAMETERS, TAX_RATES
from shadowecon_core.messages import InputError
from shadowecon_core.text import listing

REFORMS = {name: Dial(-20.0, 20.0, 0.5) for name in POLICY} | {"s": Dial(-2.0, 2.0, 0.1)}
_OPENING_REFORM = {"tau_h_bar": 2.0}


def steady_state(scenario: Scenario, solution: UndergroundSolution) -> None:
    display.headline(f"In the steady state, {findings.size_clause(solution)}.", f"{description(scenario)}.")
    display.notes(note for note in solution.notes if note.topic == "corner")
    steady_state_table(solution)
    display.expander("Parameters, and whose they are", lambda: _parameters(scenario), key="underground.parameters")


def steady_state_table(solution: UndergroundSolution) -> None:
    display.table(findings.steady_state_table({"Current": solution, **_pinned()}), "Steady state")
    display.caption("Levels are in the model’s own units, with the trend removed.")


def _pinned() -> dict[str, UndergroundSolution]:
    with suppress(InputError):  # the Responses tab says why
        if pinned := BOARD.pinned(session.analysis()):
            return {"Pinned": solved(pinned)}
    return {}


def _parameters(scenario: Scenario) -> None:
    rows = [(known.label, name, scenario[name], origin(scenario, name)) for name, known in PARAMETERS.items()]
    table = pd.DataFrame(rows, columns=["Parameter", "Symbol", "Value", "Source"])
    display.table(table, "Parameters", {"Value": ".6g"})


def policy(scenario: Scenario, solution: UndergroundSolution) -> None:
    answer = st.container()
    levers, outcome = st.columns([1, 2], gap="medium")
    with levers:
        moves = {name: _lever(name) for name in POLICY}
    reform = {name: round(scenario[name] + move, 10) for name, move in moves.items() if move}
    with answer:
        try:
            after = solution.after(reform)
        except InputError as refusal:
            raise InputError(f"This reform goes too far. Make it smaller with the sliders below. {refusal}") from None
        steps = listing(
            f"{PARAMETERS[name].label.lower()} from {POLICY[name].text(scenario[name])} to {POLICY[name].text(new)}"
            for name, new in reform.items()
        )
        finding, sizes = findings.policy_sentences(solution, after)
        display.headline(finding, f"It takes {steps}, with productivity held fixed. {sizes}" if reform else sizes)
    table = findings.policy_table(solution, after)
    with outcome:
        changes = table.loc[table["Unit"] == "%", ["Change"]].dropna()
        display.chart(theory.bars(changes, "Change in the steady state, %"), "Effects of the reform")
    display.table(table, "Before and after the reform", {"Change": "+z,.2f"})


def _lever(name: str) -> float:
    """The change, in the parameter's own unit."""
    in_points = POLICY[name].format == "percent"
    move = controls.setting(
        st.slider,
        f"{PARAMETERS[name].label}, {'points' if in_points else 'change'}",
        key=f"underground.reform.{name}",
        default=_OPENING_REFORM.get(name, 0.0),
        help="A permanent change to the value in the sidebar.",
        **REFORMS[name].options | {"format": "%+g"},
    )
    return move / 100 if in_points else move


def laffer_curves(scenario: Scenario, solution: UndergroundSolution) -> None:
    answer = st.container()
    tax = controls.setting(
        st.segmented_control,
        "Tax",
        key="underground.laffer",
        default=TAX_RATES[0],
        options=TAX_RATES,
        format_func=LABELS.get,
        required=True,
        label_visibility="collapsed",
        help="The rate that varies, with all else held.",
    )
    with answer:
        found = laffer.curves(solution, tax, _pinned())
        caveat = (
            "Shaded rates empty a sector. The shape comes from the calibration, and is no evidence about a country."
        )
        display.headline(found.finding, f"{found.interior} {caveat}")
        figure = theory.laffer(found.table, found.stretches, found.current, f"{LABELS[tax]}, %")
        display.chart(figure, "Laffer curve")
    display.expander("As a table", lambda: display.table(found.table, "Laffer curve"), key="underground.laffer.table")
