"""The estimate and the coefficients on rolling and expanding windows."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures import windows as figures
from shadowecon_core.robustness.windows import WINDOW_KEY, chosen_window, stability, window_limits


def show() -> None:
    analysis, result = session.analysis(), session.result()
    (shortest, longest), top = window_limits(result), st.container()
    window = controls.bound(
        st.slider,
        "Periods in a window",
        key=WINDOW_KEY,
        value=chosen_window(analysis, result),
        change=lambda analysis, periods: analysis.with_settings({WINDOW_KEY: periods}),
        min_value=shortest,
        max_value=longest,
        width=400,
        help="A rolling window keeps this length. An expanding one starts with it and grows to the whole sample.",
    )
    inputs, work = (result.analysis, window), partial(stability, analysis, window=window, result=result)
    found = (
        controls.on_request(
            "Refit on each window",
            key="stability",
            inputs=inputs,
            work=lambda progress: work(progress=progress),
            help="Each window is a Kalman fit of its own.",
        )
        if analysis.model.kind == "kalman"
        else session.cached("stability", inputs, work)
    )
    with top:
        if found is None:
            display.headline("Would part of the sample give the same estimate?", "Refit the model on windows to see.")
            return
        display.headline(found.finding, found.basis)
        display.chart(figures.latest(found), "Latest estimate by window")
    display.caption(
        "Each window's coefficients are applied to the whole sample and calibrated to the same benchmarks. A gap is a "
        "window that could not be fitted, or whose index has no admissible calibration."
    )
    display.heading("Coefficients, by the last period of the window")
    display.chart(figures.coefficients(found), "Coefficients by window")
    table = (
        found.table().rename(columns={"share": "% of GDP", "index": "Index"}).rename_axis(["Windows", "Last period"])
    )
    display.expander("As a table", lambda: display.table(table, "Windows", {"% of GDP": ".2f"}), key="stability.table")
