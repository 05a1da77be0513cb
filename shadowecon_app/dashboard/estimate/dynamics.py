"""The tabs of a model whose state persists: its filter, its forecasts, and its revisions over time."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.sidebar.expert import STATE_TITLES
from shadowecon_app.figures import dynamic as figures
from shadowecon_core.analysis import Result
from shadowecon_core.coefficients import PERSISTENCE, in_words
from shadowecon_core.messages import required, warnings_among
from shadowecon_core.models.model import State
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.robustness.forecasts import (
    MOST_PERIODS,
    Forecast,
    baseline,
    filtered_beside_smoothed,
    forecast,
    path_with_band,
    scenario_keys,
    straight_path,
    usual_gdp_growth,
    with_state,
)
from shadowecon_core.robustness.windows import MOST_WINDOWS, Revisions, revisions
from shadowecon_core.series.variables import FORM_TITLES, scale_of
from shadowecon_core.text import markdown_text, number

T = TypeVar("T")

_COMPARED: tuple[State, ...] = ("smoothed", "filtered")
_PARTS = {"estimate": "", "lower": ", band from", "upper": ", band to"}


def _drawn(key: str, inputs: object, work: Callable[[], T]) -> T:
    seconds = session.seconds_for(draws=session.analysis().resampling.draws)
    return session.computed(key, inputs, work, doing="Simulating the band", seconds=seconds)


def states(result: Result) -> None:
    resampling = session.analysis().resampling
    paths = {
        STATE_TITLES[state]: _drawn(
            f"kalman.{state}",
            (result.analysis, resampling),
            partial(path_with_band, with_state(result, state), resampling),
        )[0]
        for state in _COMPARED
    }
    display.paragraph(filtered_beside_smoothed(result, paths["Filtered"]["estimate"], paths["Smoothed"]["estimate"]))
    display.chart(figures.banded(paths, figures.measure_title(result)), "Smoothed and filtered paths")
    display.caption("With 90% bands. Both use the whole sample's parameters; Over time shows what refitting changes.")
    as_table(paths, "Smoothed and filtered paths")


def as_table(paths: Mapping[str, pd.DataFrame], name: str) -> None:
    """Frames of estimate, lower and upper, side by side in an expander."""

    def table() -> None:
        parts = [
            path.rename(columns={key: title + part for key, part in _PARTS.items()}) for title, path in paths.items()
        ]
        joined = pd.concat(parts, axis=1).sort_index().rename_axis("Period")
        display.table(joined, name, dict.fromkeys(joined, ",.5g"))

    display.expander("As a table", table, key=f"table.{name}")


_UNITS = {"growth": "% growth", "difference": "change", "level": "level", "log": "log"}


def forecasts(result: Result) -> None:
    answer, choices = st.columns([3, 2], gap="medium")
    with choices:
        periods, growth = _horizon(result)
        causes, resampling = _scenario(result, periods), session.analysis().resampling

    def under(key: str, given: dict[str, tuple[float, ...]]) -> Forecast:
        return _drawn(
            key,
            (result.analysis, resampling, periods, growth, given),
            partial(forecast, result, given, periods=periods, gdp_growth=growth, resampling=resampling),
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
        display.notes(warnings_among(notes))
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


def over_time(result: Result) -> None:
    display.heading("Revisions, and the parameters as the sample grows")
    windows = controls.setting(
        st.slider,
        "Refits",
        key="revisions.windows",
        default=20,
        min_value=2,
        max_value=MOST_WINDOWS,
        width=320,
        help="The model is fitted again with the sample ending in each of this many last periods.",
    )
    with display.refusals():
        found = controls.on_request(
            "Refit as the sample grows",
            key="revisions",
            inputs=(result.analysis, windows),
            work=partial(revisions, result, windows=windows),
            help="Shows what each new period did to the estimate and to rho, the effects and the loadings.",
        )
        if found is not None:
            _revisions(result, found)
            _parameters(found)
    _drift(result)


def _revisions(result: Result, found: Revisions) -> None:
    display.paragraph(found.finding)
    display.chart(figures.vintages(result, found), "Revisions")
    display.notes(warnings_among(found.notes))
    display.caption(" ".join(note.text for note in found.notes if note.level == "info"))
    formats = dict.fromkeys(found.table, ".4f") if found.is_share else None
    display.expander("As a table", lambda: display.table(found.table, "Revisions", formats), key="revisions.table")


def _parameters(found: Revisions) -> None:
    labels = list(found.estimates.columns)
    label = controls.setting(
        st.selectbox,
        "Parameter",
        key="revisions.parameter",
        default=PERSISTENCE if PERSISTENCE in labels else labels[-1],
        options=labels,
        format_func=in_words,
        width=420,
        help="Its estimate from each of the samples.",
    )
    display.chart(figures.parameter_by_window(found, label, in_words(label)), "A parameter as the sample grows")
    table = found.estimates.rename(columns=in_words).rename_axis("Sample ends")
    display.expander("Every parameter", lambda: display.table(table, "Parameters by sample"), key="revisions.all")


def _drift(result: Result) -> None:
    display.heading("The controls' effects")
    model, resampling = result.analysis.model, session.analysis().resampling
    if not (model.drifting and model.controls_in_use):
        display.caption("To see them change, give an indicator a control under Expert options, and let effects drift.")
        return
    work = partial(required(result.estimate.dynamics).drifting_effects, resampling)
    effects = _drawn("drift", (result.analysis, resampling), work)
    for position, (label, path) in enumerate(effects.items(), 1):
        display.chart(figures.banded({in_words(label): path}, "Per unit of the control"), f"Drifting effect {position}")
    display.caption("Smoothed, with 90% bands.")
