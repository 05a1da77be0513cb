"""The Data page's editor of variables: what goes into the model."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session, work
from shadowecon_app.dashboard.data.edits import renamed
from shadowecon_app.figures.data import variable_over_time
from shadowecon_core.analysis import Analysis
from shadowecon_core.series.variables import FORM_TITLES, Variable
from shadowecon_core.text import quoted

_EDITING = "variables.editing"


def show() -> None:
    analysis = session.analysis()
    names = [variable.name for variable in analysis.variables]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if names:
            name = controls.setting(
                st.selectbox,
                "Variable",
                key=_EDITING,
                default=names[0],
                options=names,
                help="The one to edit.",
            )
        st.button(
            "New variable",
            on_click=session.edit,
            args=[_with_new],
            disabled=not analysis.workspace,
            help="Build a variable from the series: a sum, deflated, as a ratio, lagged.",
        )
        if names:
            removal = "variables", quoted([name]), partial(Analysis.without_variable, name=name)
            st.button("Delete", on_click=work.remove, args=removal, help="Its series stay. It can be undone.")
    work.offer_undo("variables")
    if not names:
        display.caption("Pick series in the sidebar, and each becomes a variable. Or build one here.")
        return
    variable = analysis.variable(name)
    with st.container(border=True):
        _recipe(variable)
        with display.refusals():
            _preview(analysis, variable)
    display.table(_overview(analysis), "Variables", download=False)


def _with_new(analysis: Analysis) -> Analysis:
    taken = {variable.name for variable in analysis.variables}
    name = next(name for number in count(1) if (name := f"Variable {number}") not in taken)
    form = analysis.variables[0].form if analysis.variables else "growth"
    return analysis.with_variable(Variable(name, (), form)).with_settings({_EDITING: name})


def _recipe(variable: Variable) -> None:
    def field(widget: controls.Widget, label: str, name: str, explanation: str, **options: Any) -> None:
        change = partial(_with_field, variable=variable.name, name=name)
        value = getattr(variable, name)
        controls.bound(widget, label, key=f"variable.{name}", value=value, change=change, help=explanation, **options)

    left, right = st.columns([1, 2])
    with left:
        field(st.text_input, "Name", "name", "What the sidebar, tables and charts call it.")
    with right:
        field(controls.series_box, "Sum of", "series", "One series, or several to add up.", many=True)
    deflator, ratio, lag, form = st.columns([3, 3, 2, 5])
    with deflator:
        field(
            controls.series_box,
            "Deflated by",
            "deflator",
            "Divides by this price index, and multiplies by 100.",
        )
    with ratio:
        field(controls.series_box, "As % of", "ratio_to", "Gives a ratio to another series, such as GDP.")
    with lag:
        field(st.number_input, "Lag", "lag", "Uses the value of this many periods earlier.", min_value=0, step=1)
    with form:
        explanation = "Applied last. It decides which calibration rules are offered."
        field(st.selectbox, "Form", "form", explanation, options=FORM_TITLES)


def _with_field(analysis: Analysis, value: Any, variable: str, name: str) -> Analysis:
    if name == "name":
        return renamed(analysis, variable, value).with_settings({_EDITING: value})
    return analysis.with_variable(replace(analysis.variable(variable), **{name: value}))


def _preview(analysis: Analysis, variable: Variable) -> None:
    if not variable.series:
        display.caption("Choose the series that it is made of.")
        return
    figure = variable_over_time(variable, analysis.workspace, analysis.start, analysis.end)
    display.chart(figure, "The variable over time")


def _overview(analysis: Analysis) -> pd.DataFrame:
    roles = dict.fromkeys(analysis.model.variables, "Control")
    roles |= dict.fromkeys(analysis.model.causes, "Cause") | dict.fromkeys(analysis.model.indicators, "Indicator")
    rows = [(v.name, roles.get(v.name, "Not used"), v.recipe(analysis.workspace)) for v in analysis.variables]
    return pd.DataFrame(rows, columns=["Variable", "Role", "Recipe"])
