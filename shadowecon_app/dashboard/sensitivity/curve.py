"""The specification curve: running it, filtering it and drawing it."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.sensitivity import candidates as candidate_controls
from shadowecon_app.dashboard.sensitivity import picking
from shadowecon_app.figures import curve as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import Note
from shadowecon_core.robustness.curve.ranking import AVERAGE, FILTERS, Curve
from shadowecon_core.robustness.curve.running import specification_curve
from shadowecon_core.robustness.curve.specifications import FORM_NAMES, SETTING, Candidates
from shadowecon_core.text import counted

_CHART, _LATEST = "Specification curve", "latest"
_MOST_WITHOUT_ASKING = 1000
_HEADINGS = {
    "share": "% of GDP",
    "causes": "Causes",
    "indicators": "Indicators",
    "form": "Form",
    "normalize": "Normalised on",
    "sign": "Sign",
    "rule": "Rule",
    "p_value": "p",
    "rmsea": "RMSEA",
    "failure": "Failure",
}


def show() -> None:
    analysis, top = session.analysis(), st.container()
    candidates, row = Candidates.of(analysis), st.container(horizontal=True, vertical_alignment="center")
    with (
        row,
        st.popover("Candidates", icon=":material/tune:", help="What the curve combines."),
        st.container(width=620),
    ):
        candidate_controls.show(candidates)
    with st.container():
        curve = _curve(analysis, candidates)
    if curve is None:
        with top:
            _invitation(candidates.count(analysis), candidates)
        return
    with row:
        curve = _view(curve)
    with top:
        display.headline(curve.finding, curve.basis)
    if not curve.ranked.empty:
        _charts(curve)
    if not curve.failures.empty:
        display.expander(
            "Why some failed", lambda: display.table(curve.failures.to_frame(), "Failures"), key="curve.failed"
        )
    display.expander("Every specification", lambda: _table(curve), key="curve.table")


def _curve(analysis: Analysis, candidates: Candidates) -> Curve | None:
    count, work = min(candidates.count(analysis), candidates.limit), partial(specification_curve, analysis, candidates)
    if (
        (analysis.model.kind == "mimic" and count <= _MOST_WITHOUT_ASKING)
        or not count
        or not analysis.calibration.benchmarks
    ):
        return session.cached(picking.CURVE, picking.inputs(analysis), work)  # quick, or refused at once
    return controls.on_request(
        f"Run {counted(count, 'specification')}",
        key=picking.CURVE,
        inputs=picking.inputs(analysis),
        work=lambda progress: work(progress=progress),
        help="Fits and calibrates each of them.",
    )


def _invitation(count: int, candidates: Candidates) -> None:
    sample = f"A random sample of {candidates.limit:,} will be run, with seed {candidates.seed}."
    display.headline(
        f"The candidates combine into {counted(count, 'specification')}",
        sample if count > candidates.limit else "Run them to see how far the estimate depends on these choices.",
    )


def _view(curve: Curve) -> Curve:
    filters = controls.setting(
        st.multiselect,
        "Filters",
        key=f"{SETTING}filters",
        default=(),
        options=FILTERS,
        format_func=lambda name: FILTERS[name][0],
        placeholder="Filter by fit and admissibility",
        select_all=False,
        label_visibility="collapsed",
        help="Keeps only the specifications that pass all of these.",
    )
    period = controls.setting(
        st.selectbox,
        "Period",
        key=f"{SETTING}period",
        default=_LATEST,
        options=[_LATEST, AVERAGE, *curve.periods[::-1]],
        format_func=lambda name: {_LATEST: "Latest period", AVERAGE: "Average"}.get(name, name),
        width=160,
        label_visibility="collapsed",
        help="The period whose share sorts the specifications.",
    )
    chosen = None if period == _LATEST else period
    # Curves compare by identity, so a view is never kept for another curve.
    return session.cached("curve.view", (curve, chosen, filters), lambda: curve.view(period=chosen, filters=filters))


def _charts(curve: Curve) -> None:
    rank = picking.picked_rank(curve)

    def clicked() -> None:
        for point in st.session_state[display.chart_key(_CHART)]["selection"]["points"][:1]:
            picking.pick(curve, round(point["x"]))

    display.chart(figures.sorted_curve(curve, rank), _CHART, on_select=clicked, selection_mode="points")
    picking.show(curve, rank)
    if curve.rank_of(curve.current) is None:
        failure = curve.outcomes["failure"].iloc[curve.current_row]
        why = f"gives no estimate. {failure}" if failure else "does not pass the filters, or has no share then."
        display.notes([Note("current_unranked", f"The current analysis is not on the curve: it {why}", "info")])
    display.caption(
        "Beneath the curve, a row's colour is stronger where more specifications make its choice. Chained growth, "
        "Ratio and Shift use only the first benchmark."
    )
    display.heading("The fan of paths")
    display.chart(figures.fan(curve, rank), "Fan of paths")
    if not curve.influence.empty:
        display.heading("Which choice matters most")
        display.chart(figures.influence(curve), "Influence of each choice")


def _table(curve: Curve) -> None:
    table = curve.table(everything=True)
    table = table.assign(form=table["form"].map(FORM_NAMES), rule=table["rule"].map(lambda rule: RULES[rule].title))
    table = table[list(_HEADINGS)].rename(columns=_HEADINGS).rename_axis("Rank")
    display.table(table, "Specifications", {"% of GDP": ".2f", "p": ".3f", "RMSEA": ".3f"})
