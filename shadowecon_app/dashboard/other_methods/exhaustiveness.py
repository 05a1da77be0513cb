"""The exhaustiveness table: typed by year, or uploaded."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, jobs, session, work
from shadowecon_core.analysis import Analysis
from shadowecon_core.comparison import Compared, read_adjustments
from shadowecon_core.messages import InputError
from shadowecon_core.methods.accounts import SCOPE_TITLES, TYPES, Adjustments, Exhaustiveness


def show(compared: Compared) -> None:
    table = session.analysis().comparison.exhaustiveness
    controls.bound(
        st.radio,
        "What counts",
        key="compare.scope",
        value=table.scope,
        options=SCOPE_TITLES,
        horizontal=True,
        change=lambda analysis, scope: _with_table(analysis, scope=scope),
        help="T4 to T6 are hidden for economic reasons. The others add statistical gaps and illegal activity.",
    )
    with st.container():
        if table.years:
            _entered(table, compared)
        work.offer_undo("exhaustiveness")
    with st.container(border=True):
        # Outside the form, which sends nothing until it is submitted: an uploaded table may need the year too.
        explanation = "Of the figures typed below, or of a file that names none. Entering a year again replaces it."
        st.text_input("Year", key="exhaustiveness.year", width=160, help=explanation)
        _year_form()
        controls.file_box(
            "Or upload a table",
            key="exhaustiveness.file",
            receive=lambda content, name: controls.attempt("table", partial(_with_file, content=content, name=name)),
            help="T1 to T8 along one side and years along the other: in % of GDP, or in money with a line named GDP.",
        )
        controls.refusal_of("table")


def _entered(table: Exhaustiveness, compared: Compared) -> None:
    summed = table.with_totals()
    display.table(summed, "Exhaustiveness adjustments", ".2f")
    display.caption("In percent of GDP.")
    if shares := compared.entries.get(table.TITLE):
        display.notes(shares.notes)
    with st.container(horizontal=True):
        for adjustments in table.years:
            st.button(
                f"Remove {adjustments.year}",
                on_click=work.remove,
                args=["exhaustiveness", adjustments.year, partial(_without_year, year=adjustments.year)],
                type="tertiary",
                icon=":material/delete:",
                help="Takes this year out of the table.",
            )


def _year_form() -> None:
    with st.form("exhaustiveness.form", border=False):
        for row in ([*TYPES][:4], [*TYPES][4:]):
            for column, label in zip(st.columns(4, vertical_alignment="bottom"), row, strict=True):
                with column:
                    explanation = "In % of GDP, or in money if you give GDP. Leave it empty if it was not estimated."
                    controls.optional_number(f"{label} {TYPES[label]}", key=f"exhaustiveness.{label}", help=explanation)
        gdp, source = st.columns([1, 3])
        with gdp:
            controls.optional_number("GDP", key="exhaustiveness.gdp", help="Only if the adjustments are in money.")
        source.text_input("Source", key="exhaustiveness.source", help="Who made the table. Reports cite it.")
        controls.submit("Add the year", _with_typed, help="Adds it to the table.")


def _with_typed(analysis: Analysis) -> Analysis:
    year, gdp, source, *amounts = (
        st.session_state[f"exhaustiveness.{name}"] for name in ("year", "gdp", "source", *TYPES)
    )
    if not year.strip():
        raise InputError("The adjustments need their year. Nothing was added.")
    return _with_years(analysis, Adjustments(year.strip(), tuple(amounts), gdp, source.strip()))


def _with_file(analysis: Analysis, content: bytes, name: str) -> Analysis:
    year = st.session_state["exhaustiveness.year"].strip() or None
    return _with_years(analysis, *jobs.read(read_adjustments, content, name, year=year))


def _with_years(analysis: Analysis, *added: Adjustments) -> Analysis:
    return analysis.with_comparison(exhaustiveness=analysis.comparison.exhaustiveness.with_years(*added))


def _without_year(analysis: Analysis, year: str) -> Analysis:
    kept = tuple(other for other in analysis.comparison.exhaustiveness.years if other.year != year)
    return _with_table(analysis, years=kept)


def _with_table(analysis: Analysis, **changes: Any) -> Analysis:
    return analysis.with_comparison(exhaustiveness=replace(analysis.comparison.exhaustiveness, **changes))
