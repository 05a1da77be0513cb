"""Entering or uploading the adjustments T1 to T8."""

from dataclasses import replace

import streamlit as st

from shadowecon_core.analysis import Analysis
from shadowecon_core.estimators.other.exhaustiveness import SCOPE_TITLES, TYPES, Adjustments, Exhaustiveness
from shadowecon_core.messages import InputError
from shadowecon_core.robustness.comparison import Compared, read_adjustments
from shadowecon_core.ui import controls, display, session
from shadowecon_core.ui.compare import forms


def draw(compared: Compared) -> None:
    table = session.analysis().comparison.exhaustiveness
    controls.bound(
        st.radio,
        "What counts",
        key="compare.scope",
        value=table.scope,
        options=SCOPE_TITLES,
        format_func=SCOPE_TITLES.get,
        horizontal=True,
        change=lambda analysis, new: analysis.with_comparison(exhaustiveness=replace(table, scope=new)),
        help="T4 to T6 are hidden for economic reasons. The others add statistical gaps and illegal activity.",
    )
    with st.container():
        if table.years:
            _entered(table, compared)
    _form()
    st.file_uploader(
        "Or upload a table",
        key="exhaustiveness.file",
        on_change=forms.attempt,
        args=["table", _with_file],
        help="T1 to T8 along one side and years along the other: in % of GDP, or in money with a line named GDP.",
    )
    forms.outcome("table")


def _entered(table: Exhaustiveness, compared: Compared) -> None:
    summed = table.with_totals()
    display.table(summed, "Exhaustiveness adjustments", dict.fromkeys(summed.columns, ".2f"))
    display.caption("In percent of GDP.")
    if shares := compared.entries.get(table.TITLE):
        display.notes(shares.notes)
    with st.container(horizontal=True):
        for adjustments in table.years:
            rest = replace(table, years=tuple(other for other in table.years if other is not adjustments))
            st.button(
                f"Remove {adjustments.year}",
                on_click=session.edit,
                args=[lambda analysis, rest=rest: analysis.with_comparison(exhaustiveness=rest)],
                type="tertiary",
                icon=":material/delete:",
                help="Takes this year out of the table.",
            )


def _form() -> None:
    with st.form("exhaustiveness.form"):
        for row in ([*TYPES][:4], [*TYPES][4:]):
            for column, label in zip(st.columns(4, vertical_alignment="bottom"), row, strict=True):
                with column:
                    explanation = "In % of GDP, or in money if you give GDP. Leave it empty if it was not estimated."
                    controls.optional_number(f"{label} {TYPES[label]}", key=f"exhaustiveness.{label}", help=explanation)
        year, gdp, source = st.columns([1, 1, 2])
        year.text_input("Year", key="exhaustiveness.year", help="Entering a year again replaces it.")
        with gdp:
            controls.optional_number("GDP", key="exhaustiveness.gdp", help="Only if the adjustments are in money.")
        source.text_input("Source", key="exhaustiveness.source", help="Who made the table. Reports cite it.")
        forms.submit("Add the year", _with_typed, help="Adds it to the table.")


def _with_typed(analysis: Analysis) -> Analysis:
    year, gdp, source, *amounts = (
        st.session_state[f"exhaustiveness.{name}"] for name in ("year", "gdp", "source", *TYPES)
    )
    if not year.strip():
        raise InputError("The adjustments need their year. Nothing was added.")
    return _with(analysis, Adjustments(year.strip(), tuple(amounts), gdp, source.strip()))


def _with_file(analysis: Analysis) -> Analysis:
    if (file := st.session_state["exhaustiveness.file"]) is None:
        return analysis
    year = st.session_state["exhaustiveness.year"].strip() or None
    return _with(analysis, *read_adjustments(file.getvalue(), file.name, year=year))


def _with(analysis: Analysis, *added: Adjustments) -> Analysis:
    return analysis.with_comparison(exhaustiveness=analysis.comparison.exhaustiveness.with_years(*added))
