"""The expert options: a control for each field that the model declares, and the band's draws."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_app.dashboard.sidebar.model import variable_choices, with_variables
from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration.bayesian import YEARLY_CHANGES
from shadowecon_core.calibration.grid import LINK_WEIGHTS
from shadowecon_core.models import MODELS
from shadowecon_core.models.model import State
from shadowecon_core.text import SIGN_NAMES, markdown_text

STATE_TITLES: dict[State, str] = {"smoothed": "Smoothed", "filtered": "Filtered", "causes": "From the causes alone"}
LAG_HELP = "These indicators also depend on their own last value."
CONTROL_HELP = "What else moves this indicator, so that it is not put down to the shadow economy."
DRIFT_HELP = "Each control's effect then follows a random walk."


_TOGGLES = {
    "nonnegative": ("Keep variances at zero or above", "Bounds them, and refits the rest."),
    "factor_scores": ("Use factor scores", "The index then uses the indicators too."),
    "persistent": ("The shadow economy persists", "Off holds rho at zero, as MIMIC does."),
    "drifting": ("The controls' effects drift", DRIFT_HELP),
}
_LISTS: dict[str, tuple[str, Mapping[Any, str], str]] = {
    "likelihood": (
        "Likelihood",
        {"normal": "Normal: N, as in lavaan", "wishart": "Wishart: N − 1, as in LISREL"},
        "Changes variances, standard errors and tests slightly, and never the path.",
    ),
    "std_errors": (
        "Standard errors",
        {
            "classical": "Classical",
            "robust": "Robust: errors of any shape",
            "hac": "Newey-West: autocorrelated too",
            "clustered": "Clustered",
        },
        "Changes standard errors and stars, and never the path. One economy's periods are clustered by year.",
    ),
    "state": (
        "Index",
        STATE_TITLES,
        "Smoothed uses the indicators of all periods, filtered those so far, and the last none.",
    ),
}


def show() -> None:
    analysis = session.analysis()
    for field in MODELS[analysis.model.kind].options:
        if field == "std_errors" and analysis.is_pooled:
            continue  # a pooled fit's are always clustered
        model_option(field)
    _prior(analysis)
    for field, label, limits, explanation in (
        ("draws", "Simulations for the band", (100, 20_000, 500), "More give a smoother band, more slowly."),
        ("seed", "Seed", (0, 2**31, 1), "The same seed gives the same band."),
    ):
        controls.bound(
            st.number_input,
            label,
            key=f"resampling.{field}",
            value=min(max(getattr(analysis.resampling, field), limits[0]), limits[1]),
            min_value=limits[0],
            max_value=limits[1],
            step=limits[2],
            change=partial(_with_resampling, field=field),
            help=explanation,
        )


def _with_resampling(analysis: Analysis, value: Any, field: str) -> Analysis:
    return replace(analysis, resampling=replace(analysis.resampling, **{field: value}))


def _prior(analysis: Analysis) -> None:
    """It shapes the interval under every rule."""
    low, high = (100 * end for end in YEARLY_CHANGES)
    controls.bound(
        st.number_input,
        "Typical yearly change, % of the share",
        key="calibration.yearly_change",
        value=min(max(round(100.0 * analysis.calibration.yearly_change, 8), low), high),
        change=lambda analysis, percent: analysis.with_calibration(yearly_change=round(percent / 100, 10)),
        min_value=low,
        max_value=high,
        step=1.0,
        help="Where benchmarks are few, it sets the interval's width. Measured series of 80 countries give about 4.",
    )
    controls.bound(
        st.segmented_control,
        "Trust in the index",
        key="calibration.trust",
        value=analysis.calibration.trust,
        change=lambda analysis, trust: analysis.with_calibration(trust=trust),
        options=list(LINK_WEIGHTS),
        format_func=str.capitalize,
        required=True,
        help="How closely the true share is expected to follow the index. Many benchmarks overrule it.",
    )


def model_option(field: str) -> None:
    if field in _TOGGLES:
        label, explanation = _TOGGLES[field]
        idle = field == "drifting" and not session.analysis().model.controls_in_use
        controls.model_field(st.toggle, label, field, disabled=idle, help=explanation)
    elif field in _LISTS:
        label, titles, explanation = _LISTS[field]
        controls.model_field(st.selectbox, label, field, options=titles, format_func=titles.get, help=explanation)
        if field == "std_errors" and session.analysis().model.std_errors == "hac":
            explanation = "How many periods apart errors may be related. Empty: 4 (N/100)^(2/9), rounded down."
            widget = partial(st.number_input, value=None, placeholder="By the sample's length")
            controls.model_field(widget, "Newey-West lags", "hac_lags", step=1, help=explanation)
    else:
        {"short_run_sign": short_run_sign, "lagged": _lagged, "controls": _controls}[field]()


def short_run_sign(key: str = "model.short_run_sign") -> None:
    controls.bound(
        st.segmented_control,
        "Sign in the short run",
        key=key,
        value=session.analysis().model.short_run_sign,
        change=lambda analysis, sign: analysis.with_model(short_run_sign=sign),
        options=SIGN_NAMES,
        required=True,
        help="Flips the gap. Buehn and Schneider take +1 for GDP in the long run and −1 in the short.",
    )


def _lagged() -> None:
    model = session.analysis().model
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


def _controls() -> None:
    analysis = session.analysis()
    model = analysis.model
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


def _with_controls(analysis: Analysis, names: tuple[str, ...], indicator: str) -> Analysis:
    others = [pair for pair in analysis.model.controls if pair[0] != indicator]
    return with_variables(analysis, names).with_model(controls=[*others, *((indicator, name) for name in names)])
