"""Each of the other methods: its series, its key assumption and what it gives."""

from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.other_methods import equation, exhaustiveness, industries
from shadowecon_app.dashboard.other_methods.editor import Editor, Part
from shadowecon_app.figures import compare as figures
from shadowecon_app.reports.result_tables import method_tables
from shadowecon_core.comparison import Compared
from shadowecon_core.methods import Exhaustiveness
from shadowecon_core.methods.electricity import ELASTICITIES
from shadowecon_core.methods.growth_model import DEPRECIATIONS, EXPONENTS, GOVERNMENT_UNITS
from shadowecon_core.methods.method import Shares

_REFERENCES = {"zero": "No tax", "lowest": "The sample's lowest rate"}


def _every_series(editor: Editor) -> None:
    editor.series(*editor.method.ROLES)


def _cash_series(editor: Editor) -> None:
    _every_series(editor)
    explanation = "On for M1, from which currency is taken to give deposits. Off for deposits themselves."
    editor.control(st.toggle, "That series includes currency", "money_includes_currency", explanation)


def _demand_series(editor: Editor) -> None:
    first = ("currency", "m1", "m2", "taxes", "tax_base")
    editor.series(*first)
    others = [name for name in editor.method.ROLES if name not in first]
    display.expander("Other regressors", partial(editor.series, *others), key="compare.regressors")


def _demand(editor: Editor) -> None:
    explanation = "The tax rate at which no cash would be held for hidden activity."
    editor.control(st.selectbox, "Nothing hidden at", "reference_tax", explanation, options=_REFERENCES)
    editor.velocity()


def _discrepancy(editor: Editor) -> None:
    explanation = "How much of the gap is hidden activity; the rest is measurement error."
    editor.number("Hidden part of the gap, %", "hidden_part", explanation, (0, 100), 5.0)


def _electricity(editor: Editor) -> None:
    explanation = "The growth of electricity use, in percent, for each 1% of total output."
    editor.number("Elasticity", "elasticity", explanation, ELASTICITIES, 0.05)
    editor.base()


def _growth_series(editor: Editor) -> None:
    editor.series("output", "employment", "government")
    explanation = "The unit of government consumption. The Penn World Table gives fractions."
    editor.control(st.selectbox, "That series is in", "government_in", explanation, options=GOVERNMENT_UNITS)
    editor.series("capital", *([] if editor.method.capital else ["investment"]))
    if editor.method.variant == "dynamic":
        editor.series("consumption")
    display.expander("Parameters", partial(_growth_parameters, editor), key="compare.growth_model.parameters")


def _growth_parameters(editor: Editor) -> None:
    editor.number("Alpha", "alpha", "Capital's share of formal output.", EXPONENTS, 0.01)
    editor.number("Gamma", "gamma", "Labour's share of informal output.", EXPONENTS, 0.025, format="%.3f")
    editor.number("Depreciation, % a year", "depreciation", "Of the capital stock.", DEPRECIATIONS, 0.5)


def _growth_model(editor: Editor) -> None:
    explanation = "Static measures the formal wage. Dynamic takes it from the growth of consumption, and is jumpier."
    editor.control(st.selectbox, "Variant", "variant", explanation, options={"static": "Static", "dynamic": "Dynamic"})
    editor.base()


class _Layout(NamedTuple):
    """The series stand to the left of the chart, the assumptions over it, and `above` across the whole page."""

    assumptions: Part | None
    series: Part = _every_series
    above: Part | None = None


_LAYOUTS = {
    "cash_ratio": _Layout(Editor.base, _cash_series),
    "currency_demand": _Layout(_demand, _demand_series),
    "cash_equation": _Layout(None, equation.choices, equation.terms),
    "electricity": _Layout(_electricity),
    "labour_input": _Layout(None, above=industries.show),
    "growth_model": _Layout(_growth_model, _growth_series),
    "discrepancy": _Layout(_discrepancy),
}


def show(compared: Compared) -> None:
    methods = session.analysis().comparison.series_methods
    titles = {key: methods[key].TITLE for key in _LAYOUTS} | {"exhaustiveness": Exhaustiveness.TITLE}
    key = controls.setting(
        st.pills,
        "Method",
        key="compare.method",
        default="cash_ratio",
        options=titles,
        required=True,
        label_visibility="collapsed",
        help="The method whose series and assumption are shown.",
    )
    if key in methods:
        _series_method(Editor(key), _LAYOUTS[key], compared)
    else:
        exhaustiveness.show(compared)


def _series_method(editor: Editor, layout: _Layout, compared: Compared) -> None:
    title = editor.method.TITLE
    if layout.above:
        layout.above(editor)
    choices, outcome = st.columns([2, 3], gap="medium")
    with choices:
        layout.series(editor)
    with outcome:
        if layout.assumptions:
            with st.container(horizontal=True):
                layout.assumptions(editor)
        if (shares := compared.entries.get(title)) is None:
            display.paragraph(compared.absent.get(title, "It is left out: see the tab By year."))
            display.remedy(compared.remedies.get(title))
            return
        display.paragraph(shares.assumption)
        display.chart(figures.lines({title: shares.by_period}, height=260), f"{title} alone")
        display.notes(shares.notes)
    _tables(editor.key, shares)


def _tables(key: str, shares: Shares) -> None:
    """The first is in view."""
    for position, (title, table) in enumerate(method_tables(shares).items()):
        if position or not shares.tables:
            display.expander(title, partial(display.table, table, title), key=f"compare.{key}.table.{position}")
        else:
            _first_table(title, table, shares.estimator)


def _first_table(title: str, table: pd.DataFrame, estimator: str) -> None:
    display.heading(title)
    display.table(table, title)
    display.caption(f"{estimator}.")
