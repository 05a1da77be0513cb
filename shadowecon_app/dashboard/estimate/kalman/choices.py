"""The Kalman model's options in the sidebar."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_app.dashboard.sidebar.model import variable_choices, with_variables
from shadowecon_core.analysis import Analysis
from shadowecon_core.models.model import State
from shadowecon_core.text import markdown_text

STATE_TITLES: dict[State, str] = {"smoothed": "Smoothed", "filtered": "Filtered", "causes": "From the causes alone"}
LAG_HELP = "These indicators also depend on their own last value."
CONTROL_HELP = "What else moves this indicator, so that it is not put down to the shadow economy."
DRIFT_HELP = "Each control's effect then follows a random walk."


def options() -> None:
    analysis = session.analysis()
    model = analysis.model
    controls.model_field(
        st.selectbox,
        "Index",
        "state",
        options=STATE_TITLES,
        format_func=STATE_TITLES.get,
        help="Smoothed draws on the indicators of all periods, filtered on those so far, and the last on none.",
    )
    controls.model_field(
        st.toggle, "The shadow economy persists", "persistent", help="Off holds rho at zero, as MIMIC does."
    )
    controls.bound(
        st.multiselect,
        "Indicators with their own lag",
        key="model.lagged",
        value=tuple(name for name in model.lagged if name in model.indicators),
        change=lambda analysis, names: analysis.with_model(lagged=names),
        options=model.indicators,
        placeholder="None",
        select_all=False,
        help=LAG_HELP,
    )
    offered = [name for name in variable_choices(analysis) if name not in model.indicators]
    for indicator in model.indicators:
        chosen = tuple(name for owner, name in model.controls if owner == indicator)
        controls.bound(
            st.multiselect,
            markdown_text(f"Controls of {indicator}"),
            key=f"model.controls.{indicator}",
            value=chosen,
            change=partial(_with_controls, indicator=indicator),
            options=[*dict.fromkeys([*offered, *chosen])],
            placeholder="None",
            select_all=False,
            wrap=True,
            help=CONTROL_HELP,
        )
    controls.model_field(
        st.toggle, "The controls' effects drift", "drifting", disabled=not model.controls_in_use, help=DRIFT_HELP
    )


def _with_controls(analysis: Analysis, names: tuple[str, ...], indicator: str) -> Analysis:
    others = [pair for pair in analysis.model.controls if pair[0] != indicator]
    return with_variables(analysis, names).with_model(controls=[*others, *((indicator, name) for name in names)])
