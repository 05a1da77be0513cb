"""The Sensitivity page's backtest: does the model predict hidden benchmarks better than a straight line?"""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.estimate.panel import wants_all
from shadowecon_app.dashboard.work import open_analysis
from shadowecon_app.figures.backtest import predictions
from shadowecon_core.examples import mexico_example
from shadowecon_core.panels.backtesting import backtest_panel
from shadowecon_core.robustness.backtesting import LEGEND, Backtest, backtest

_MOST_AT_ONCE = 30  # benchmarks; more take over a second


def show() -> None:
    if wants_all():
        _all_units()
        return
    top, found = st.container(), _backtest()
    with top:
        if found is None:
            display.headline(
                "Does the model beat a straight line?", "Hide each benchmark in turn, and predict it, to see."
            )
            return
        display.headline(found.verdict, found.basis)
        if found.predictions.empty:
            display.caption("Add benchmarks in the sidebar, or see the test on an example that has enough.")
            explanation = "Unsaved work is set aside, and Save and share leads back to it."
            st.button("Open the Mexico example", on_click=lambda: open_analysis(mexico_example()), help=explanation)
            return
        display.chart(predictions(found), "Hidden benchmarks and their predictions")
        display.table(found.table(), "Backtest")
        display.caption(LEGEND)
    if found.refusals:
        display.expander("Why some failed", partial(display.bullets, found.reasons), key="backtest.refusals")
    every = found.predictions_table
    display.expander("Every prediction", lambda: display.table(every(), "Predictions"), key="backtest.predictions")


def _all_units() -> None:
    analysis = session.analysis()
    first = analysis.for_unit(analysis.whole_panel.names[0]).essentials
    top = st.container()
    found = controls.on_request(
        "Run the backtest in every unit",
        key="backtest.panel",
        inputs=first,
        work=partial(backtest_panel, first),
        help="Hides each benchmark of each unit in turn. With thousands of benchmarks it takes minutes.",
    )
    with top:
        if found is None:
            display.headline(
                "Does the model beat a straight line?", "Each unit with three benchmarks or more is tested."
            )
            return
        display.headline(found.verdict, found.basis)
        display.table(found.table(), "Backtest over all units")
        display.caption(LEGEND)
    display.expander("By unit", lambda: display.table(found.by_unit(), "Backtest by unit"), key="backtest.units")
    if found.refusals:
        display.expander("Why some failed", partial(display.bullets, found.reasons), key="backtest.refusals")


def _backtest() -> Backtest | None:
    """It starts from the fit alone, so that it can show a better rule where the chosen one gives no path."""
    analysis = session.analysis().essentials
    work, own = partial(backtest, analysis, result=session.uncalibrated()), None
    if len(analysis.calibration.benchmarks) <= _MOST_AT_ONCE:
        own = session.cached("backtest", analysis, partial(work, models=()))
        if own.predictions.empty:
            return own
    whole = controls.on_request(
        "Test the other models too" if own else "Run the backtest",
        key="backtest.whole",
        inputs=analysis,
        work=work,
        help="Fits each model once, and predicts the hidden benchmarks under each rule that suits it.",
    )
    return whole or own
