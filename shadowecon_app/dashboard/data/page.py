"""The state of the data in a sentence, and the page's tabs."""

import streamlit as st

from shadowecon_app.dashboard import display, session, upload, variables
from shadowecon_app.dashboard.data import browse, prepare, steps
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import Note
from shadowecon_core.series import overview
from shadowecon_core.series.design import ingredients

_TABS = "data.tabs"
_MOST_FAILURES_SHOWN = 3


def answer() -> None:
    analysis = session.analysis()
    workspace = analysis.workspace
    if _TABS not in st.session_state and _model_needs_preparing(analysis):
        st.session_state[_TABS] = "Prepare"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            display.headline(*session.cached("data.summary", workspace, lambda: overview.summary(workspace)))
        if len(overview.frequencies(workspace)) > 1 and st.session_state.get(_TABS) != "Prepare":
            explanation = "Opens Prepare, with a conversion proposed for each series."
            st.button("Bring to one frequency", on_click=_open, args=["Prepare"], type="primary", help=explanation)
    with st.container():
        reasons = [*workspace.failures.values()]
        if len(reasons) > _MOST_FAILURES_SHOWN:
            reasons = [f"{len(reasons):,} series have a step that can no longer be applied."]
        display.notes(Note("step_failed", f"{reason} Undo it under Steps.") for reason in reasons)


def tabs() -> None:
    contents = {
        "Add data": upload.show,
        "Series": browse.show,
        "Prepare": prepare.show,
        "Steps": steps.show,
        "Variables": variables.show,
    }
    display.tabs(_TABS, contents)


def _open(tab: str) -> None:
    st.session_state[_TABS] = tab


def _model_needs_preparing(analysis: Analysis) -> bool:
    names = ingredients((v for v in analysis.variables if v.name in analysis.model.variables), analysis.gdp)
    return len({analysis.workspace[name].frequency for name in names if name in analysis.workspace}) > 1
