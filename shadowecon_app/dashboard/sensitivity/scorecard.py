"""The nine checks as cards. An opened check takes their place, and follows the sidebar as they do."""

import html
from functools import partial
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures.checks import chart_figure
from shadowecon_core.robustness.checks.card import (
    HIGHEST_THRESHOLD,
    LOWEST_THRESHOLD,
    THRESHOLD_KEY,
    Scorecard,
    scorecard,
    threshold_of,
)
from shadowecon_core.robustness.checks.findings import FORMATS, NO_FIGURE, Chart, Check
from shadowecon_core.robustness.signs import expected_signs, sign_key, usual_sign
from shadowecon_core.text import markdown_text

_OPENED = "sensitivity.opened"
_SIGN_CHECK = 4
_MARKS = {"Concern": ("concern", "▲"), "Passes": ("passes", "✓")}


def show() -> None:
    st.html(Path(__file__).with_name("scorecard.css"))
    top = st.container()
    with st.container():
        card = _scorecard()
    if number := st.session_state.get(_OPENED):
        _opened(card.checks[number - 1], len(card.checks), top)
        return
    with top:
        display.headline(card.tally, card.largest_move)
    with st.container(key="checks"):
        for check in card.checks:
            _card(check)
    display.caption(
        "Breusch's nine objections to MIMIC estimates. Open one for its chart, threshold and method. The checks change "
        "one choice at a time; the specification curve combines them."
    )
    _charts((card.chart,) if card.choices else ())
    display.expander("Threshold and expected signs", _criteria, key="sensitivity.criteria")
    display.expander("As a table", lambda: display.table(card.table(), "Scorecard"), key="sensitivity.table")


def _scorecard() -> Scorecard:
    analysis, result = session.analysis(), session.result()
    inputs = result.analysis, threshold_of(analysis), expected_signs(analysis, analysis.model.variables)
    work, slow = partial(scorecard, analysis, result=result), analysis.model.kind == "kalman"
    card = session.cached("scorecard", inputs, partial(work, refit=not slow))
    if not slow:
        return card
    whole = controls.on_request(
        "Run the remaining checks",
        key="scorecard.whole",
        inputs=inputs,
        work=lambda progress: work(progress=progress),
        help="They refit the Kalman model a dozen times or more.",
    )
    return whole or card


def _card(check: Check) -> None:
    style, mark = _MARKS.get(check.verdict, ("neutral", "–"))
    figure = "" if check.figure == NO_FIGURE else check.figure
    with st.container(key=f"check-{check.number}", gap=None):
        st.html(
            f'<div class="check {style}"><h2>{check.number}. {html.escape(check.objection)}</h2>'
            f'<p class="outcome"><span class="verdict">{mark} {check.verdict}</span>'
            f'<span class="figure">{html.escape(figure)}</span></p><p>{html.escape(check.sentence)}</p></div>'
        )
        # The style sheet stretches the button, unseen, over the card.
        st.button(f"Open: {check.objection}", key=f"open-{check.number}", on_click=_open, args=(check.number,))


def _open(number: int | None) -> None:
    st.session_state[_OPENED] = number


def _opened(check: Check, count: int, top: DeltaGenerator) -> None:
    with top:
        figure = "" if check.figure == NO_FIGURE else f": {check.figure}"
        display.headline(f"{check.number}. {check.objection} {check.verdict}{figure}", check.sentence)
        with st.container(horizontal=True):
            for label, icon, number, explanation in (
                ("All checks", "grid_view", None, "Back to the scorecard."),
                ("Previous", "arrow_back", (check.number - 2) % count + 1, "The check before this one."),
                ("Next", "arrow_forward", check.number % count + 1, "The check after this one."),
            ):
                st.button(label, icon=f":material/{icon}:", on_click=_open, args=(number,), help=explanation)
    _charts(check.charts[:1])
    st.markdown(f"**Threshold.** {markdown_text(check.threshold)}\n\n**Method.** {markdown_text(check.method)}")
    _charts(check.charts[1:])
    if check.number == _SIGN_CHECK:
        _expected_signs()
    for title, table in check.tables.items():
        display.heading(title)
        display.table(table, title, FORMATS)


def _charts(charts: tuple[Chart, ...]) -> None:
    for chart in charts:
        display.heading(chart.title)
        display.chart(chart_figure(chart), chart.title)


def _criteria() -> None:
    controls.bound(
        st.number_input,
        "A move matters beyond, points of GDP",
        key=THRESHOLD_KEY,
        value=threshold_of(session.analysis()),
        change=lambda analysis, points: analysis.with_settings({THRESHOLD_KEY: points}),
        min_value=LOWEST_THRESHOLD,
        max_value=HIGHEST_THRESHOLD,
        step=0.25,
        width=300,
        help="A check raises a concern when another choice moves the path further than this in some period.",
    )
    _expected_signs()


def _expected_signs() -> None:
    model = session.analysis().model
    display.caption("As the shadow economy grows, each variable is expected to:")
    with st.container(horizontal=True):
        for name in model.causes + model.indicators:
            controls.setting(
                st.segmented_control,
                markdown_text(name),
                key=sign_key(name),
                default=usual_sign(name),
                options=[1, -1, 0],
                format_func={1: "Rise", -1: "Fall", 0: "Either"}.get,
                required=True,
                help="The sign that theory expects. The sign check and the curve's filter compare with it.",
            )
