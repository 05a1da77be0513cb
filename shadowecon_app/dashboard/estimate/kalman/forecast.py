"""The Forecast tab: a baseline, and the visitor's scenario for the causes."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.estimate.kalman.fit import as_table
from shadowecon_app.figures import dynamic as figures
from shadowecon_core.analysis import Result
from shadowecon_core.dynamic import Forecast, forecast
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.robustness.forecasts import MOST_PERIODS, baseline, scenario_keys, straight_path, usual_gdp_growth
from shadowecon_core.series.variables import FORM_TITLES, scale_of
from shadowecon_core.text import markdown_text, number

_UNITS = {"growth": "% growth", "difference": "change", "level": "level", "log": "log"}


def show(result: Result) -> None:
    answer, choices = st.columns([3, 2], gap="medium")
    with choices:
        periods, growth = _horizon(result)
        causes, resampling = _scenario(result, periods), session.analysis().resampling

    def under(key: str, given: dict[str, tuple[float, ...]]) -> Forecast:
        return session.cached(
            key,
            (result.analysis, resampling, periods, growth, given),
            lambda: forecast(result, given, periods=periods, gdp_growth=growth, resampling=resampling),
        )

    paths: dict[str, pd.DataFrame] = {}
    with answer, display.refusals():
        made = {"Baseline": under("forecast.baseline", {})}
        sentence = f"The baseline forecast is {made['Baseline'].finding}."
        if causes:
            made["Your scenario"] = under("forecast.scenario", causes)
            sentence += f" Your scenario gives {made['Your scenario'].finding}."
        paths, notes = {name: one.path for name, one in made.items()}, [*made.values()][-1].notes
        display.paragraph(sentence)
        display.chart(figures.forecasts(result, made), "Forecasts")
        display.notes(note for note in notes if note.level == "warning")
        display.caption(" ".join(["With 90% bands.", *(note.text for note in notes if note.level == "info")]))
    if paths:
        as_table(paths, "Forecasts")


def _horizon(result: Result) -> tuple[int, float | None]:
    sample, growth = result.design.sample, None
    with st.container(horizontal=True, wrap=False):
        periods = controls.setting(
            st.slider,
            f"{PERIOD_NOUN[sample.frequency].capitalize()}s ahead",
            key="forecast.periods",
            default=max(2 * sample.per_year, 3),
            min_value=1,
            max_value=MOST_PERIODS,
            help="How far to look ahead.",
        )
        if result.share is not None and result.design.scale == "growth":
            explanation = "The share is shadow income over official GDP. Empty: its mean growth over the sample."
            growth = _number("GDP, % a year", "forecast.gdp", usual_gdp_growth(result), explanation)
    return periods, growth


def _scenario(result: Result, periods: int) -> dict[str, tuple[float, ...]]:
    """The causes that the visitor has set, each on a straight line between two values."""
    display.caption("Your scenario. A cause left empty keeps its baseline: its last level, or its mean change.")
    paths = {}
    for name, usual in baseline(result).items():
        form = result.design.variables[name].form
        first_key, last_key = scenario_keys(name, form)
        left, right = st.columns([3, 2], vertical_alignment="bottom")
        with left:
            label = markdown_text(f"{name}, {_UNITS[form if form == 'log' else scale_of(form)]}")
            first = _number(label, first_key, usual, f"{FORM_TITLES[form]}, from the first period ahead.")
        start = usual if first is None else first
        with right:
            last = _number("At the end", last_key, start, "It moves to this value in a straight line.")
        if first is not None or last is not None:
            paths[name] = straight_path(start, start if last is None else last, periods)
    return paths


def _number(label: str, key: str, usual: float, explanation: str) -> float | None:
    stored = session.analysis().setting(key)
    return controls.bound(
        partial(st.number_input, value=None),
        label,
        key=key,
        value=float(stored) if isinstance(stored, int | float) and math.isfinite(stored) else None,
        change=lambda analysis, new: analysis.with_settings({key: new}),
        step=0.1,
        format="%g",
        placeholder=number(usual),
        help=explanation,
    )
