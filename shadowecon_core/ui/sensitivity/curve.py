"""The specification curve, and adopting one of its specifications."""

from dataclasses import replace
from functools import partial

import streamlit as st

from shadowecon_core.analysis import Analysis
from shadowecon_core.figures import curve as figures
from shadowecon_core.messages import Note
from shadowecon_core.robustness.curve.ranking import AVERAGE, FILTERS, Curve
from shadowecon_core.robustness.curve.running import specification_curve
from shadowecon_core.robustness.curve.specifications import SETTING, Candidates, Specification
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.text import counted
from shadowecon_core.ui import controls, display, session
from shadowecon_core.ui.sensitivity import candidates as candidate_controls

_CHART, _LATEST = "Specification curve", "latest"
_PICKED, _RANK, _ADOPTION = "sensitivity.picked", "sensitivity.rank", "sensitivity.adoption"
_MOST_WITHOUT_ASKING = 1000


def draw() -> None:
    analysis, top = session.analysis(), st.container()
    candidates, row = Candidates.of(analysis), st.container(horizontal=True, vertical_alignment="center")
    with (
        row,
        st.popover("Candidates", icon=":material/tune:", help="What the curve combines."),
        st.container(width=620),
    ):
        candidate_controls.draw(candidates)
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
        _charts(curve, candidates)
    if not curve.failures.empty:
        display.expander(
            "Why some failed", lambda: display.table(curve.failures.to_frame(), "Failures"), key="curve.failed"
        )
    display.expander(
        "Every specification",
        lambda: display.table(curve.table(everything=True), "Specifications", {"share": ".2f"}),
        key="curve.table",
    )


def _inputs(analysis: Analysis) -> object:
    names = (variable.name for variable in analysis.variables)
    return analysis.essentials, Candidates.of(analysis), expected_signs(analysis, names)


def _curve(analysis: Analysis, candidates: Candidates) -> Curve | None:
    count, work = min(candidates.count(analysis), candidates.limit), partial(specification_curve, analysis, candidates)
    if (
        (analysis.model.kind == "mimic" and count <= _MOST_WITHOUT_ASKING)
        or not count
        or not analysis.calibration.benchmarks
    ):
        return session.cached("curve", _inputs(analysis), work)  # quick, or refused at once
    return controls.on_request(
        f"Run {counted(count, 'specification')}",
        key="curve",
        inputs=_inputs(analysis),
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


def _charts(curve: Curve, candidates: Candidates) -> None:
    picked = st.session_state.get(_PICKED, curve.current)
    rank = curve.rank_of(picked) or curve.rank_of(curve.current) or (len(curve.ranked) + 1) // 2

    def clicked() -> None:
        for point in st.session_state[display.chart_key(_CHART)]["selection"]["points"][:1]:
            _pick(curve, round(point["x"]))

    display.chart(figures.sorted_curve(curve, rank), _CHART, on_select=clicked, selection_mode="points")
    _picker(curve, rank, candidates)
    if curve.rank_of(curve.current) is None:
        failure = curve.outcomes["failure"].iloc[curve.current_row]
        why = f"gives no estimate. {failure}" if failure else "does not pass the filters, or has no share then."
        display.notes([Note("current_unranked", f"The current analysis is not on the curve: it {why}", "info")])
    display.caption(
        "Beneath the curve, a row is darker where more specifications make its choice. Chained growth, Ratio and Shift "
        "use only the first benchmark."
    )
    display.heading("The fan of paths")
    display.chart(figures.fan(curve, rank), "Fan of paths")
    if not curve.influence.empty:
        display.heading("Which choice matters most")
        display.chart(figures.influence(curve), "Influence of each choice")


def _pick(curve: Curve, rank: int) -> None:
    st.session_state[_PICKED] = curve.at(min(max(rank, 1), len(curve.ranked)))


def _picker(curve: Curve, rank: int, candidates: Candidates) -> None:
    specification = curve.at(rank)
    st.session_state[_RANK] = rank
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Pick a rank",
            min_value=1,
            key=_RANK,
            on_change=lambda: _pick(curve, st.session_state[_RANK]),
            width=170,
            help="Or click a point of the curve.",
        )
        st.button(
            "Adopt this specification",
            type="primary",
            disabled=specification.is_same(curve.current),
            on_click=_adopt,
            args=(curve, specification, candidates, _inputs(session.analysis())),
            help="Makes it the current analysis, on every page.",
        )
        before, after = st.session_state.get(_ADOPTION, (None, None))
        if after == session.analysis().essentials:
            st.button("Undo", on_click=_undo, args=(before,), help="Returns to the analysis before the adoption.")
    display.paragraph(f"{curve.ranked.iloc[rank - 1]:.2f}% of GDP {curve.when}. {specification}")


def _adopt(curve: Curve, specification: Specification, candidates: Candidates, inputs: object) -> None:
    before = session.analysis()
    still_stands = _inputs(before) == inputs
    session.edit(lambda analysis: specification.applied_to(candidates.kept_in(analysis)))
    after = session.analysis()
    st.session_state[_ADOPTION] = before, after.essentials
    # The same specifications give the same results, unless "own" now stands for other forms.
    if still_stands and all(other.form != "own" for other in curve.specifications):
        session.cached("curve", _inputs(after), lambda: replace(curve, current=specification))


def _undo(before: Analysis) -> None:
    session.edit(
        lambda now: replace(now, variables=before.variables, model=before.model, calibration=before.calibration)
    )
