"""What a shock does."""

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.theory.board import Scenario
from shadowecon_app.dashboard.theory.underground.sidebar import BOARD, description, solved
from shadowecon_app.figures import theory
from shadowecon_core.dsge import UndergroundSolution
from shadowecon_core.dsge.underground import findings
from shadowecon_core.dsge.underground.parameters import LABELS, PARAMETERS
from shadowecon_core.messages import InputError

_PANELS = {name: LABELS[name] for name in ("ym", "yu", "rev", "TE", "c", "h", "x", "k")}


def draw(scenario: Scenario, solution: UndergroundSolution) -> None:
    responses = _responses(scenario, solution)
    answer, consequences = findings.response_sentences(scenario["shock"], scenario["size"], responses)
    basis = f"{consequences} {description(scenario)}: {findings.size_clause(solution)}."
    display.headline(answer, basis, opens_tab=True)
    with st.container():
        display.notes([*solution.notes, *findings.response_notes(solution, responses)])
    curves, captions = {"Current": responses}, []
    if scenario["shock"] == "e_oil":
        curves = _oil_channels(scenario, solution, responses)
    if pinned := BOARD.pinned(session.analysis()):
        captions.append(f"Pinned: {findings.cause(pinned['shock'], pinned['size'])}. {description(pinned)}.")
        try:
            curves["Pinned"] = _responses(pinned, solved(pinned))
        except InputError as refusal:
            captions.append(f"It cannot be drawn. {refusal}")
    display.chart(theory.responses(curves, _PANELS), "Responses to the shock")
    if captions:
        display.caption(" ".join(captions))
    display.expander(
        "As a table",
        lambda: display.table(responses.rename(columns=LABELS).rename_axis("Quarter"), "Responses"),
        key="underground.table",
    )


def _responses(scenario: Scenario, solution: UndergroundSolution) -> pd.DataFrame:
    return solution.irf(scenario["shock"], size=scenario["size"])


def _oil_channels(
    scenario: Scenario, solution: UndergroundSolution, responses: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The paper has two treatments of oil and picks neither, so the other is drawn beside the one chosen."""
    names = ["Oil moves the budget and productivity", "Oil moves only the budget"]
    chosen, other = names if scenario["omega"] else names[::-1]
    otherwise = solution.after({"omega": 0.0 if scenario["omega"] else PARAMETERS["omega"].default or 0.0})
    return {chosen: responses, other: _responses(scenario, otherwise)}
