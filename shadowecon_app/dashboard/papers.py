"""Checking a paper from the matrix that it prints."""

from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, pins
from shadowecon_app.reports.result_tables import fit_table
from shadowecon_core.comparison import read_matrix
from shadowecon_core.comparison.papers import Refit
from shadowecon_core.text import SIGN_NAMES

_SHAPE = "Taxes   1\nCash   .42   1\nGDP   -.35   -.30   1\nSD   2.1   3.0   1.8\nN   120"
_LIKELIHOODS = {"normal": "N: lavaan, Stata, Mplus", "wishart": "N − 1: LISREL, AMOS"}


def show() -> None:
    display.paragraph("Paste a paper's covariance or correlation matrix, to refit its MIMIC model without its data.")
    explanation = (
        "A line for each variable, with its name first. One triangle will do. Lines named SD and N are optional."
    )
    text = _choice(st.text_area, "Matrix", "matrix", "", explanation, placeholder=_SHAPE, height=150)
    if not text.strip():
        return
    matrix = read_matrix(text)
    display.expander(
        f"Read as {matrix.in_words}",
        partial(display.table, matrix.values.rename_axis("Variable"), "The matrix as read", "g"),
        key="paper.as_read",
    )
    lists: dict[str, Any] = {"select_all": False, "wrap": True}
    left, right = st.columns(2)
    with left:
        explanation = "Two or more, as in the paper."
        indicators = _choice(
            st.multiselect, "Its indicators", "indicators", (), explanation, options=matrix.names, **lists
        )
    with right:
        others = tuple(name for name in matrix.names if name not in indicators)
        explanation = "Leave it empty to take every variable that is no indicator."
        lists |= {"options": others, "placeholder": "All the others"}
        causes = _choice(st.multiselect, "Its causes", "causes", (), explanation, **lists) or others
    with st.container(horizontal=True):
        empty = partial(st.number_input, value=None, placeholder=str(matrix.observations or "N"), step=1)
        typed = _choice(empty, "Observations", "n", None, "The N behind the matrix. Empty: that of its line named N.")
        n = matrix.observations if typed is None else typed
        first, explanation = next(iter(indicators), None), "The indicator whose loading the paper fixes."
        normalize = _choice(st.selectbox, "Fixed loading", "normalize", first, explanation, options=indicators)
        sign = _choice(st.selectbox, "Fixed at", "sign", 1, "That loading's value.", options=SIGN_NAMES)
        explanation = "Follow the paper's program. It changes chi-square and the standard errors slightly."
        likelihood = _choice(st.selectbox, "Divide by", "likelihood", "normal", explanation, options=_LIKELIHOODS)
    if causes and len(indicators) > 1 and n is not None:
        _outcome(matrix.refit(n, causes, indicators, normalize=normalize, sign=sign, likelihood=likelihood))
    else:
        display.caption("Choose two indicators or more, leave a cause or more, and give the number of observations.")


def _choice(widget: controls.Widget, label: str, name: str, default: Any, explanation: str, **options: Any) -> Any:
    return controls.setting(widget, label, key=f"paper.{name}", default=default, help=explanation, **options)


def _outcome(refit: Refit) -> None:
    display.heading(refit.finding)
    display.paragraph(refit.fit.verdict)
    display.notes(refit.notes)
    display.table(refit.table(), "The paper's model, refitted")
    display.caption("A published figure outside what rounding allows points to another model, sample or matrix.")
    statistics = partial(display.table, fit_table(refit.fit.stats), "The paper's fit statistics")
    display.expander("Fit statistics", statistics, key="paper.statistics")
    pins.offer(refit, "Paper")
