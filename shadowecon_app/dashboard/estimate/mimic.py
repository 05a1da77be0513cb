"""MIMIC's options and tabs."""

import streamlit as st

from shadowecon_app.dashboard import controls, display
from shadowecon_app.dashboard.estimate.views import Tabs
from shadowecon_app.figures.estimate import path_diagram
from shadowecon_app.reports import result_tables
from shadowecon_core.analysis import Result
from shadowecon_core.models.mimic import MimicFit
from shadowecon_core.robustness.uncertainty import Bands


def options() -> None:
    controls.model_field(
        st.toggle, "Keep variances at zero or above", "nonnegative", help="Bounds them, and refits the rest."
    )
    controls.model_field(
        st.toggle, "Use factor scores", "factor_scores", help="The index then draws on the indicators too."
    )
    controls.model_field(
        st.selectbox,
        "Likelihood",
        "likelihood",
        options=["normal", "wishart"],
        format_func={"normal": "Normal: N, as in lavaan", "wishart": "Wishart: N − 1, as in LISREL"}.get,
        help="Changes variances, standard errors and tests slightly, and never the path.",
    )


def tabs(result: Result, bands: Bands | None) -> Tabs:
    return {
        "Diagram": lambda: diagram(result, "Coefficients"),
        "Coefficients": lambda: coefficients(result, "Coefficients", bands),
        "Fit": lambda: fit(result.fit, "Fit statistics"),
    }


def diagram(result: Result, title: str) -> None:
    display.chart(path_diagram(result.estimate.tables[title]), f"Path diagram, {title.lower()}")
    display.caption("* p < 0.05, ** p < 0.01, *** p < 0.001. A grey arrow is not significant.")


def coefficients(result: Result, title: str, bands: Bands | None) -> None:
    display.table(result_tables.coefficient_table(result, title, bands), title)
    drawn = " The drawn intervals come from the band's draws." if bands else ""
    display.caption(f"The 95% intervals come from the standard errors, which assume independent normal errors.{drawn}")


def fit(fitted: MimicFit, name: str) -> None:
    display.paragraph(fitted.verdict)
    with st.container(width=420):
        display.table(result_tables.fit_table(fitted.stats), name)
