"""The specification curve: choosing the candidates, running and filtering them, and adopting one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, jobs, session
from shadowecon_app.dashboard.sidebar.model import variable_choices, with_variables
from shadowecon_app.figures import sensitivity as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import cost_of
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import Note
from shadowecon_core.robustness.curve.ranking import AVERAGE, FILTERS, Curve
from shadowecon_core.robustness.curve.running import specification_curve
from shadowecon_core.robustness.curve.specifications import (
    FORM_NAMES,
    HIGHEST_LIMIT,
    SETTING,
    Candidates,
    Specification,
    forms_for,
)
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.text import SIGN_NAMES, counted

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
_CURVE = "curve"
_PICKED, _RANK, _ADOPTION = "sensitivity.picked", "sensitivity.rank", "sensitivity.adoption"


def show() -> None:
    analysis, top = session.analysis(), st.container()
    candidates, row = Candidates.of(analysis), st.container(horizontal=True, vertical_alignment="center")
    with (
        row,
        st.popover("Candidates", icon=":material/tune:", help="What the curve combines."),
        st.container(width=620),
    ):
        _candidate_controls(candidates)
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
    if not count or not analysis.calibration.benchmarks:
        return session.cached(_CURVE, _inputs(analysis), work)  # refused at once
    largest = replace(analysis.model, causes=candidates.causes, indicators=candidates.indicators)
    stacked = session.seconds_for(draws=count, model=largest)
    if cost_of(analysis) == "instant" and count <= _MOST_WITHOUT_ASKING and stacked <= jobs.QUICK_SECONDS:
        return session.cached(_CURVE, _inputs(analysis), work)
    return controls.on_request(
        f"Run {counted(count, 'specification')}",
        key=_CURVE,
        inputs=_inputs(analysis),
        work=work,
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
        placeholder="Filter by fit and signs",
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
    explanation = "Also counts the copies of a path, and the paths that miss a benchmark."
    every_path = controls.setting(st.toggle, "Every path", key=f"{SETTING}every_path", default=False, help=explanation)
    # Curves compare by identity, so a view is never kept for another curve.
    view = partial(curve.view, period=chosen, filters=filters, every_path=every_path)
    return session.cached("curve.view", (curve, view.keywords), view)


def _charts(curve: Curve) -> None:
    rank = _picked_rank(curve)

    def clicked() -> None:
        for point in st.session_state[display.chart_key(_CHART)]["selection"]["points"][:1]:
            _pick(curve, round(point["x"]))

    display.chart(figures.sorted_curve(curve, rank), _CHART, on_select=clicked, selection_mode="points")
    _picker(curve, rank)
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
    table = table.assign(form=table["form"].map(FORM_NAMES), rule=table["rule"].map(RULES.titles))
    table = table[list(_HEADINGS)].rename(columns=_HEADINGS).rename_axis("Rank")
    display.table(table, "Specifications", {"% of GDP": ".2f", "p": ".3f", "RMSEA": ".3f"})


def _candidate_controls(candidates: Candidates) -> None:
    analysis = session.analysis()
    names = variable_choices(analysis)

    def several(label: str, field: str, titles: Mapping[Any, str], explanation: str) -> None:
        controls.bound(
            st.multiselect,
            label,
            key=SETTING + field,
            value=getattr(candidates, field),
            options=titles,
            change=partial(_with_list, field=field),
            select_all=False,
            wrap=True,
            help=explanation,
        )

    taken = (*candidates.indicators, *analysis.model.indicators)
    causes = {name: name for name in names if name not in taken}
    indicators = {name: name for name in names if name not in candidates.causes}
    left, right = st.columns(2)
    with left:
        several("Causes", "causes", causes, "Every set of one or more is tried.")
        several("Indicators", "indicators", indicators, "Every set of two or more is tried.")
        held = {name: name for name in candidates.indicators}
        several("Normalise on", "normalize", held, "Each is tried in the sets of indicators that hold it.")
    with right:
        forms = {form: FORM_NAMES[form] for form in forms_for(analysis)}
        several("Forms", "forms", forms, "Each is given to all the variables at once.")
        rules = RULES.titles
        several("Rules", "rules", rules, "Each is tried with the forms that it suits.")
        several("Signs", "signs", SIGN_NAMES, "The values at which the normalising loading is fixed.")
    with left, st.container(horizontal=True, wrap=False):
        key = f"limit.{analysis.model.kind}"
        _number("Run at most", key, candidates.limit, 1, HIGHEST_LIMIT, "Beyond this many, a random sample is run.")
        _number("Seed", "seed", candidates.seed, 0, 2**31, "The same seed gives the same sample.")


def _number(label: str, key: str, value: int, lowest: int, highest: int, explanation: str) -> None:
    controls.setting(
        st.number_input,
        label,
        key=SETTING + key,
        default=min(max(value, lowest), highest),
        min_value=lowest,
        max_value=highest,
        help=explanation,
    )


def _with_list(analysis: Analysis, chosen: tuple[Any, ...], field: str) -> Analysis:
    if field in ("causes", "indicators"):
        analysis = with_variables(analysis, chosen)
    return analysis.with_settings({SETTING + field: chosen})


def _inputs(analysis: Analysis) -> object:
    """All that a curve rests on."""
    names = (variable.name for variable in analysis.variables)
    return analysis.essentials, Candidates.of(analysis), expected_signs(analysis, names)


def _picked_rank(curve: Curve) -> int:
    """The pick is kept as a specification, since its rank changes with every filter."""
    picked = st.session_state.get(_PICKED, curve.current)
    return curve.rank_of(picked) or curve.rank_of(curve.current) or (len(curve.ranked) + 1) // 2


def _pick(curve: Curve, rank: int) -> None:
    st.session_state[_PICKED] = curve.at(min(max(rank, 1), len(curve.ranked)))


def _picker(curve: Curve, rank: int) -> None:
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
            args=(curve, specification, session.analysis()),
            help="Makes it the current analysis, on every page.",
        )
        before, adopted = st.session_state.get(_ADOPTION, (None, None))
        if adopted and adopted.essentials == session.analysis().essentials:
            undo = partial(_undone, before=before, adopted=adopted)
            st.button("Undo", on_click=session.edit, args=[undo], help="Returns to the analysis before the adoption.")
    display.paragraph(f"{curve.ranked.iloc[rank - 1]:.2f}% of GDP {curve.when}. {specification}")


def _adopt(curve: Curve, specification: Specification, before: Analysis) -> None:
    """`before` is the analysis that the curve was made for."""
    candidates = Candidates.of(before)
    adopted = specification.applied_to(candidates.kept_in(before))
    st.session_state[_ADOPTION] = before, adopted
    session.edit(lambda analysis: specification.applied_to(candidates.kept_in(analysis)))
    # The same specifications give the same results, unless "own" now stands for other forms.
    same = Candidates.of(adopted) == candidates and [*curve.specifications] == candidates.specifications(adopted)
    if same and all(other.form != "own" for other in curve.specifications):
        session.cached(_CURVE, _inputs(adopted), lambda: replace(curve, current=specification))


def _undone(now: Analysis, before: Analysis, adopted: Analysis) -> Analysis:
    """Candidates that the adoption fixed follow the model again, unless they have been chosen since."""
    former = {key: before.setting(key) for key, value in adopted.settings if now.setting(key) == value}
    restored = replace(now, variables=before.variables, model=before.model, calibration=before.calibration)
    return restored.with_settings(former)
