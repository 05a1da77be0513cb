"""Picking a specification from the curve, and adopting it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.robustness.curve.ranking import Curve
from shadowecon_core.robustness.curve.specifications import Candidates, Specification
from shadowecon_core.robustness.signs import expected_signs

CURVE = "curve"
_PICKED, _RANK, _ADOPTION = "sensitivity.picked", "sensitivity.rank", "sensitivity.adoption"


def inputs(analysis: Analysis) -> object:
    """All that a curve rests on."""
    names = (variable.name for variable in analysis.variables)
    return analysis.essentials, Candidates.of(analysis), expected_signs(analysis, names)


def picked_rank(curve: Curve) -> int:
    """The pick is kept as a specification, since its rank changes with every filter."""
    picked = st.session_state.get(_PICKED, curve.current)
    return curve.rank_of(picked) or curve.rank_of(curve.current) or (len(curve.ranked) + 1) // 2


def pick(curve: Curve, rank: int) -> None:
    st.session_state[_PICKED] = curve.at(min(max(rank, 1), len(curve.ranked)))


def show(curve: Curve, rank: int) -> None:
    specification = curve.at(rank)
    st.session_state[_RANK] = rank
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Pick a rank",
            min_value=1,
            key=_RANK,
            on_change=lambda: pick(curve, st.session_state[_RANK]),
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
    """`before` is the analysis that the curve was drawn for."""
    candidates = Candidates.of(before)
    adopted = specification.applied_to(candidates.kept_in(before))
    st.session_state[_ADOPTION] = before, adopted
    session.edit(lambda analysis: specification.applied_to(candidates.kept_in(analysis)))
    # The same specifications give the same results, unless "own" now stands for other forms.
    same = Candidates.of(adopted) == candidates and [*curve.specifications] == candidates.specifications(adopted)
    if same and all(other.form != "own" for other in curve.specifications):
        session.cached(CURVE, inputs(adopted), lambda: replace(curve, current=specification))


def _undone(now: Analysis, before: Analysis, adopted: Analysis) -> Analysis:
    """Candidates that the adoption fixed follow the model again, unless they have been chosen since."""
    former = {key: before.setting(key) for key, value in adopted.settings if now.setting(key) == value}
    restored = replace(now, variables=before.variables, model=before.model, calibration=before.calibration)
    return restored.with_settings(former)
