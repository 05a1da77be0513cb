"""The controls for what the specification curve combines."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_app.dashboard.sidebar.model import variable_choices, with_variables
from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.robustness.curve.specifications import (
    FORM_NAMES,
    HIGHEST_LIMIT,
    SETTING,
    SIGN_NAMES,
    Candidates,
    forms_for,
)


def show(candidates: Candidates) -> None:
    analysis = session.analysis()
    names = variable_choices(analysis)

    def several(label: str, field: str, titles: Mapping[Any, str], explanation: str) -> None:
        controls.bound(
            st.multiselect,
            label,
            key=SETTING + field,
            value=getattr(candidates, field),
            options=titles,
            format_func=titles.get,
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
        rules = {rule: facts.title for rule, facts in RULES.items()}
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
