"""For a panel: the unit in view, how the units share a model, and the benchmarks of them all."""

import streamlit as st

from shadowecon_app.dashboard import controls, session, work
from shadowecon_app.dashboard.estimate.panel import SHOWS_ALL
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.panel import POOLING_TITLES
from shadowecon_core.messages import Note
from shadowecon_core.panels.edits import with_benchmarks_from, without_benchmarks


def show() -> None:
    analysis = session.analysis()
    if not analysis.is_panel:
        return
    panel = analysis.whole_panel
    with st.container(horizontal=True, wrap=False):
        controls.bound(
            st.selectbox,
            "Unit in view",
            key="panel.in_view",
            value=panel.in_view,
            options=panel.names,
            change=lambda analysis, unit: analysis.for_unit(unit).with_settings({SHOWS_ALL: False}),
            help="Whose series, benchmarks and checks the pages show. The model and the variables are common to all.",
        )
        controls.bound(
            st.selectbox,
            "Pooling",
            key="panel.pooling",
            value=panel.pooling,
            options=POOLING_TITLES,
            change=lambda analysis, pooling: analysis.with_pooling(pooling),
            width=124,
            help="A model for each unit; one for all rows, as the IMF's; or one for movements within units only.",
        )


def benchmark_periods() -> None:
    """In the form that makes benchmarks from a series."""
    analysis = session.analysis()
    if not analysis.is_panel:
        return
    spans = {series.span for unit in analysis.whole_panel.units for series in unit.series}
    st.multiselect(
        "Periods, for every unit",
        sorted({label for span in spans for label in span.labels}),
        key="new.periods",
        placeholder="All that the series has",
        select_all=False,
        help="Each unit gets its own values. With every period, the estimate mostly repeats the series.",
    )


def with_benchmarks(analysis: Analysis, name: str, official: bool, source: str) -> tuple[Analysis, list[Note]]:
    periods = st.session_state["new.periods"]
    return with_benchmarks_from(analysis, name, periods=periods, official=official, source=source)


def benchmark_removal() -> None:
    analysis = session.analysis()
    if analysis.is_panel and analysis.has_benchmarks:
        removal = "benchmarks", "every unit's benchmarks", without_benchmarks
        st.button("Remove those of every unit", on_click=work.remove, args=removal, help="It can be undone here.")
    if analysis.is_panel:
        work.offer_undo("benchmarks")
