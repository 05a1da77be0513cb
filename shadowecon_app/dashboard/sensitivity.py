"""The Sensitivity page's scorecard, stability and band. The specification curve has its own module."""

import html
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures import sensitivity as figures
from shadowecon_app.figures.estimate import path
from shadowecon_app.reports import result_tables
from shadowecon_core.analysis import Analysis
from shadowecon_core.models.estimate import longest_block
from shadowecon_core.models.model import Model
from shadowecon_core.robustness.checks.card import (
    HIGHEST_THRESHOLD,
    LOWEST_THRESHOLD,
    THRESHOLD_KEY,
    Scorecard,
    scorecard,
    threshold_of,
)
from shadowecon_core.robustness.checks.variants import NO_FIGURE, Chart, Check
from shadowecon_core.robustness.signs import expected_signs, sign_key, usual_sign
from shadowecon_core.robustness.verdicts import verdict
from shadowecon_core.robustness.windows import WINDOW_KEY, chosen_window, stability, window_limits
from shadowecon_core.text import markdown_text

_OPENED = "sensitivity.opened"
_SIGN_CHECK = 4
_MARKS = {"Concern": ("concern", "▲"), "Passes": ("passes", "✓")}


def show_verdict() -> None:
    """The page's one answer. The other tabs hold its evidence."""
    result, top = session.result(), st.container()
    card = _scorecard()
    with top:
        if result.share is None:
            display.headline(card.tally, "There is no figure to judge until a benchmark gives the index a level.")
            return
        judged = verdict(result, card)
        display.headline(judged.headline)
        statements = "".join(f"<dt>{name}</dt><dd>{html.escape(text)}</dd>" for name, text in judged.statements.items())
        st.html(f'<dl class="statements">{statements}</dl>')
        display.remedy(judged.remedy)
    _charts((card.chart,) if card.choices else ())


def show_scorecard() -> None:
    """The nine checks as cards. An opened check takes their place, and follows the sidebar as they do."""
    top = st.container()
    with st.container():
        card = _scorecard()
    if 0 < (number := st.session_state.get(_OPENED) or 0) <= len(card.checks):  # only a pooled panel has a tenth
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
    display.expander("Threshold and expected signs", _criteria, key="sensitivity.criteria")
    display.expander("As a table", lambda: display.table(card.table(), "Scorecard"), key="sensitivity.table")


def _scorecard() -> Scorecard:
    analysis, result = session.analysis(), session.result()
    inputs = result.analysis, threshold_of(analysis), expected_signs(analysis, analysis.model.variables)
    work, slow = partial(scorecard, analysis, result=result), result.estimate.cost == "slow"
    placebos = session.seconds_for(draws=200, model=Model(indicators=analysis.model.indicators))
    seconds = placebos + session.seconds_for(fits=0 if slow else len(analysis.model.variables) + 4)
    card = session.computed(
        "scorecard", inputs, partial(work, refit=not slow), doing="Running the checks", seconds=seconds
    )
    if not slow:
        return card
    whole = controls.on_request(
        "Run the remaining checks",
        key="scorecard.whole",
        inputs=inputs,
        work=work,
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
        display.table(table, title)


def _charts(charts: tuple[Chart, ...]) -> None:
    for chart in charts:
        display.heading(chart.title)
        display.chart(figures.chart_figure(chart), chart.title)


def _criteria() -> None:
    controls.bound(
        controls.optional_number,
        "A move matters beyond, points of GDP",
        key=THRESHOLD_KEY,
        value=threshold_of(session.analysis()),
        change=lambda analysis, points: analysis.with_settings({THRESHOLD_KEY: points}),
        min_value=LOWEST_THRESHOLD,
        max_value=HIGHEST_THRESHOLD,
        step=0.25,
        width=300,
        help="A check raises a concern when another choice moves the path further than this. Empty: an eighth of the "
        "share.",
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


def show_stability() -> None:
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
            work=work,
            help="Each window is a fit of its own.",
        )
        if result.estimate.cost == "slow"
        else session.computed(
            "stability", inputs, work, doing="Refitting", seconds=session.seconds_for(fits=10, draws=1000)
        )
    )
    with top:
        if found is None:
            display.headline("Would part of the sample give the same estimate?", "Refit the model on windows to see.")
            return
        display.headline(found.finding, found.basis)
        display.chart(figures.latest(found), "Latest estimate by window")
    display.caption(
        "Each window's coefficients are applied to the whole sample and calibrated to the same benchmarks. A gap is a "
        "window that could not be fitted, or whose index gives no path between 0 and 100%."
    )
    display.heading("Coefficients, by the last period of the window")
    display.chart(figures.coefficients(found), "Coefficients by window")
    table = (
        found.table().rename(columns={"share": "% of GDP", "index": "Index"}).rename_axis(["Windows", "Last period"])
    )
    display.expander("As a table", lambda: display.table(table, "Windows", {"% of GDP": ".2f"}), key="stability.table")


def show_band() -> None:
    result, top = session.result(), st.container()
    if result.estimate.resamples_rows:
        _block_length(len(result.design.rows))
    display.caption("The number of simulations and the seed are under Expert options in the sidebar.")
    bands = session.bands()
    with top:
        display.headline(bands.finding, bands.basis)
        display.chart(path(result, bands), "Estimate with its band")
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
