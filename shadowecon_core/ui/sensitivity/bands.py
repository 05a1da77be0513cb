"""The band: how it was drawn, which draws failed, and the coefficients' intervals."""

from dataclasses import replace

import streamlit as st

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.export import result_tables
from shadowecon_core.figures import estimate as figures
from shadowecon_core.robustness.uncertainty import Bands, longest_block
from shadowecon_core.text import number
from shadowecon_core.ui import controls, display, session


def draw() -> None:
    result, top = session.result(), st.container()
    if result.analysis.model.kind != "kalman":
        _block_length(len(result.design.rows))
    display.caption("The number of draws and the seed are under Expert options in the sidebar.")
    bands = session.bands()
    with top:
        display.headline(_finding(result, bands), _failures(bands))
        display.chart(figures.path(result, bands), "Estimate with its band")
        display.notes(bands.notes)
    for title in result.estimate.tables:
        display.heading(title)
        table = result_tables.coefficient_table(result, title, bands)
        display.table(table.filter(regex="^Estimate|from$|to$"), f"Intervals: {title}")


def _finding(result: Result, bands: Bands) -> str:
    last = result.design.sample.labels[-1]
    if bands.share is None:
        lower, upper = map(number, bands.index.iloc[-1])
        return f"The {bands.level:.0%} band of the index in {last} runs from {lower} to {upper}"
    low, high = bands.share.iloc[-1]
    return f"The {bands.level:.0%} band in {last} runs from {low:.2f} to {high:.2f}% of GDP"


def _failures(bands: Bands) -> str:
    return (
        f"Of {bands.draws:,} draws, {bands.failed_fits:,} could not be fitted and {bands.failed_calibrations:,} had "
        "no admissible calibration."
    )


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
