"""The Pre-tests tab: advice, each variable's order of integration, and the tests behind them."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.dynamic import Pretests, pretests
from shadowecon_core.text import markdown_text

_FORMATS = {"Statistic": ".2f", "5% critical value": ".2f", "p": ".3f", "Jarque-Bera": ".2f", "p of normality": ".3f"}
_BY_THE_TESTS = -1


def show(result: Result) -> None:
    tested = session.cached("pretests", result.analysis, lambda: pretests(result.analysis))
    display.heading(tested.advice)
    display.notes(tested.notes)
    display.table(tested.summary, "Orders of integration", download=False)
    display.caption(
        f"{tested.sample}. I(0) is stationary; I(1) has stationary changes. The order is the verdict of two of the "
        "ADF, Phillips-Perron and KPSS tests, at 5%."
    )
    display.expander("Overrule an order", partial(_overrule, tested), key="pretests.overrule")
    display.expander("Every unit-root test", partial(_unit_roots, tested), key="pretests.unit_roots")
    display.heading("Engle-Granger: each indicator on the causes")
    display.table(tested.engle_granger, "Engle-Granger tests", _FORMATS)
    display.caption("A small p finds cointegration. The critical value is that for this many causes, not ADF's own.")


def _unit_roots(tested: Pretests) -> None:
    display.table(tested.unit_roots, "Unit-root tests", _FORMATS)
    display.caption("A small p points to stationarity in ADF (lags by AIC) and Phillips-Perron, and away in KPSS.")


def _overrule(tested: Pretests) -> None:
    with st.container(horizontal=True):
        for name in tested.integration:
            controls.bound(
                st.segmented_control,
                markdown_text(name),
                key=f"order.{name}",
                value=tested.model.overruled.get(name, _BY_THE_TESTS),
                change=partial(_with_order, name=name),
                options=[_BY_THE_TESTS, 0, 1, 2],
                format_func=lambda order: "Tests" if order == _BY_THE_TESTS else f"I({order})",
                required=True,
                help="Changes the advice. In error correction, an I(0) cause enters the short run undifferenced.",
            )


def _with_order(analysis: Analysis, order: int, name: str) -> Analysis:
    orders = analysis.model.overruled | {name: order}
    return analysis.with_model(orders=sorted(pair for pair in orders.items() if pair[1] != _BY_THE_TESTS))
