"""The band: how it was drawn, which draws failed, and the coefficients' intervals."""

from dataclasses import replace

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures import estimate as figures
from shadowecon_app.reports import result_tables
from shadowecon_core.analysis import Analysis
from shadowecon_core.robustness.uncertainty import longest_block


def show() -> None:
    result, top = session.result(), st.container()
    if result.analysis.model.kind != "kalman":
        _block_length(len(result.design.rows))
    display.caption("The number of draws and the seed are under Expert options in the sidebar.")
    bands = session.bands()
    with top:
        display.headline(bands.finding, bands.basis)
        display.chart(figures.path(result, bands), "Estimate with its band")
        display.notes(bands.notes)
    for title in result.estimate.tables:
        display.heading(title)
        table = result_tables.coefficient_table(result, title, bands)
        display.table(table.filter(regex="^Estimate|from$|to$"), f"Intervals: {title}")


def _block_length(rows: int) -> None:
    def with_block(analysis: Analysis, block: int | None) -> Analysis:
        return replace(analysis, resampling=replace(analysis.resampling, block=block))

    resampling = session.analysis().resampling
    controls.bound(
        st.selectbox,
        "Length of the resampled blocks, periods",
        key="resampling.block",
        value=resampling.block or 0,
        options=dict.fromkeys([*range(longest_block(rows) + 1), resampling.block or 0]),
        format_func=lambda block: str(block or f"Automatic ({replace(resampling, block=None).block_length(rows)})"),
        change=lambda analysis, block: with_block(analysis, block or None),
        width=300,
        help="Longer blocks keep more autocorrelation. Automatic is the cube root of the number of periods.",
    )
