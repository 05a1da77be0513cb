"""The Data page's editor of variables: what goes into the model."""

from collections.abc import Sequence
from functools import partial
from itertools import count

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, recipes, session, work
from shadowecon_app.dashboard.data.edits import renamed
from shadowecon_app.figures.data import variable_over_time
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import widest_sample_of
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Span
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
        recipes.dummy_menu("variables.dummy", _periods(analysis), _with_causes)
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


def _with_causes(analysis: Analysis, added: Sequence[Variable]) -> Analysis:
    for variable in added:
        if any(known.name == variable.name and known != variable for known in analysis.variables):
            raise InputError(f"There is already a variable named “{variable.name}”. Rename it first.")
        analysis = analysis.with_variable(variable)
    causes = dict.fromkeys([*analysis.model.causes, *(variable.name for variable in added)])
    return analysis.with_model(causes=[*causes]).with_settings({_EDITING: added[-1].name})


def _periods(analysis: Analysis) -> Span | None:
    try:
        return recipes.sample_within(widest_sample_of(analysis))
    except InputError:
        return None


def _recipe(variable: Variable) -> None:
    field = recipes.fields(
        "variable", lambda analysis: analysis.variable(variable.name), partial(_put, old=variable.name)
    )
    if variable.dummy:
        recipes.name(field)
        display.caption(f"{variable.dummy.in_words}. It enters as it is, whatever form the other variables have.")
        return
    with recipes.recipe(field):
        explanation = "It decides which calibration rules are offered."
        field(st.selectbox, "Form", "form", explanation, options=FORM_TITLES)
    explanation = "After the form: less its mean over the sample, and divided by its standard deviation."
    field(st.toggle, "Standardised", "standardised", explanation)


def _put(analysis: Analysis, variable: Variable, old: str) -> Analysis:
    if variable.name != old:
        return renamed(analysis, old, variable.name).with_settings({_EDITING: variable.name})
    return analysis.with_variable(variable)


def _preview(analysis: Analysis, variable: Variable) -> None:
    if not (variable.series or variable.dummy):
        display.caption("Choose the series that it is made of.")
        return
    figure = variable_over_time(variable, analysis.workspace, analysis.start, analysis.end)
    display.chart(figure, "The variable over time")


def _overview(analysis: Analysis) -> pd.DataFrame:
    roles = dict.fromkeys(analysis.model.variables, "Control")
    roles |= dict.fromkeys(analysis.model.causes, "Cause") | dict.fromkeys(analysis.model.indicators, "Indicator")
    rows = [(v.name, roles.get(v.name, "Not used"), v.recipe(analysis.workspace)) for v in analysis.variables]
    return pd.DataFrame(rows, columns=["Variable", "Role", "Recipe"])
