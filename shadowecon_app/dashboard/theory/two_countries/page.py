"""The page's tabs, each of which leads with its own answer."""

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.board import Scenario
from shadowecon_app.dashboard.theory.two_countries.sidebar import BOARD, VARIANTS, parameters, solved
from shadowecon_app.figures import theory
from shadowecon_core.dsge.two_country import findings, paper
from shadowecon_core.dsge.two_country.moments import MOMENTS
from shadowecon_core.dsge.two_country.parameters import PARAMETERS
from shadowecon_core.messages import InputError

_GRID_TITLES = {4: "Labour costs (Table 4)", 5: "Leisure habits (Table 5)"}
_SOLUTIONS = {"first_order": "First order", "parameterized": "Parameterized expectations"}


def draw() -> None:
    scenario = BOARD.scenario(session.analysis())
    tabs = {
        "Responses": lambda: _responses(scenario),
        "Moments": lambda: _moments(scenario),
        "Sensitivity": _sensitivity,
        "Nonlinear solution": lambda: _nonlinear(scenario),
        "What replicates": _replication,
    }
    display.tabs("two_countries.tabs", tabs)


def _responses(scenario: Scenario) -> None:
    solution = solved(scenario)
    responses = solution.irf(size=scenario["size"])
    basis = f"{findings.puzzle_sentence(solution.moments())} {findings.calibration_sentence(solution)}"
    display.headline(findings.response_sentence(scenario["size"], responses), basis, opens_tab=True)
    with st.container():
        display.notes(findings.response_notes(responses))
    _chart(responses)
    display.expander(
        "As a table",
        lambda: display.table(responses[list(findings.LABELS)].rename(columns=findings.LABELS), "Responses"),
        key="two_countries.table",
    )


def _chart(responses: pd.DataFrame) -> None:
    place, curves, captions = st.container(), {"Current": responses}, []
    labels = findings.LABELS
    explanation = "Adds a row of panels. Net exports are in percent of output."
    if not controls.setting(
        st.toggle, "Capital and net exports", key="two_countries.all", default=False, help=explanation
    ):
        labels = {name: label for name, label in labels.items() if name[:-1] not in ("k", "nx")}
    if pinned := BOARD.pinned(session.analysis()):
        try:
            other = solved(pinned, "pinned")
            curves["Pinned"] = other.irf(size=pinned["size"])
            captions.append(f"Pinned: a shock of {pinned['size']:g}%, with {findings.frictions(other)}.")
        except InputError as refusal:
            captions.append(f"The pinned scenario cannot be drawn. {refusal}")
    if "nx1" in labels:
        captions.append("Net exports are in % of output.")
    with place:
        display.chart(theory.responses(curves, labels), "Responses in both countries")
        if captions:
            display.caption(" ".join(captions))


def _moments(scenario: Scenario) -> None:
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
    across = table.loc[[title for key, title in MOMENTS.items() if key.startswith("xcorr")]]
    figure = theory.bars(
        across.drop(columns=["s.e.", "Puzzle"]), "Correlation (data: ± one standard error)", errors=across["s.e."]
    )
    display.chart(figure, "Correlations across countries")
    display.table(table, "Moments", dict.fromkeys(table, ".2f"))
    display.caption(
        "Rows with “with” or “across” are correlations. All but capital flows are HP-filtered (1600). The data are "
        "the paper’s, from Kehoe and Perri (2002): the United States and 15 European countries."
    )


def _sensitivity() -> None:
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
        y_title = "Correlation" if "corr" in moment else MOMENTS[moment]
        figure = theory.sensitivity(shown, across, friction, y_title, paper.published("data")[moment])
        display.chart(figure, "A moment over the paper’s grid")
    display.caption(f"Columns are consumption habit / {friction.lower()}. The paper’s figure is in brackets.")
    display.table(findings.sensitivity_table(cells, table), "Sensitivity grid")


def _nonlinear(scenario: Scenario) -> None:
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


def _replication() -> None:
    agreement = paper.agreement()
    display.headline(
        f"{agreement['Within 0.10'].sum()} of the paper’s {agreement['Cells'].sum()} figures replicate to within 0.10.",
        "Each published column is one simulation, with a sampling error of up to 0.04.",
    )
    display.table(agreement, "Agreement with the paper", {"Largest gap": ".2f"})
    display.bullets(paper.VERDICTS.values())
