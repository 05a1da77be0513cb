"""The Estimate page's answer and its chart."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.estimate import first_benchmarks
from shadowecon_app.dashboard.examples import example_list
from shadowecon_app.figures import estimate as figures
from shadowecon_app.office.workers import NotFinishedError
from shadowecon_app.resources import PAGES
from shadowecon_core.analysis import Analysis, Result, summary
from shadowecon_core.analysis.summary import demonstration
from shadowecon_core.messages import InputError, Note, Remedy, warnings_among
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.text import markdown_text

_ABOVE_THE_RESULT = ("no_cointegration", "model_rejected", "inherited", "gdp_not_money")
BESIDE_THE_CHART = {
    "fitted_in_levels": "",
    "default_range": " Change it under More, in the sidebar.",
    "benchmark_without_range": "",
}
_MEASURES = {"share": "% of {base}", "income": "Money", "index": "Index"}


@dataclass(frozen=True)
class Shown:
    result: Result
    bands: Bands | None
    notes: tuple[Note, ...]


def getting_started() -> None:
    display.headline("Choose causes and two or more indicators", "The estimate appears here as soon as you have.")
    display.remedy(Remedy("Or have a model proposed", place="kinds"))
    display.bullets(
        [
            "Causes drive activity underground: taxes, social contributions, unemployment.",
            "Indicators are the traces that it leaves: GDP, cash, participation in the labour force.",
            "Then add benchmarks: shares of GDP from another source. The more there are, the surer the path.",
            "Series enter as growth rates. Sums, deflators, ratios and other forms are on the Data page.",
        ]
    )
    from shadowecon_app.dashboard.estimate import groups

    if groups.has_groups():
        display.heading("By group")
        groups.show()


def headline() -> Shown | None:
    """The headline. A fit whose calibration fails still shows its index and coefficients, but no share."""
    try:
        result, bands = session.uncalibrated(), None
    except InputError as refusal:
        is_waiting = isinstance(refusal, NotFinishedError)
        _refused("The model has not been fitted yet" if is_waiting else "No estimate can be made", refusal)
        return None
    notes: list[Note] = []
    with st.container():
        try:
            result = session.result()
        except InputError as refusal:
            _refused("No share of GDP can be given", refusal)
        else:
            try:
                bands = session.bands()
                notes += bands.notes
            except InputError as refusal:
                notes.append(Note("no_band", str(refusal), remedy=refusal.remedy))
            display.headline(summary.figure(result), _beneath(result), aside=summary.interval_in_words(result))
            if result.calibrated is None:
                first_benchmarks.offer({session.analysis().whole_panel.in_view: result})
        display.notes(note for note in result.notes if note.topic in _ABOVE_THE_RESULT)
    return Shown(result, bands, (*(note for note in result.notes if note.topic not in _ABOVE_THE_RESULT), *notes))


def _refused(headline: str, refusal: InputError) -> None:
    display.headline(headline)
    with display.refusals():
        raise refusal


def _beneath(result: Result) -> str:
    name = session.analysis().name
    whose = "" if name == Analysis.name else f"{name}."
    change = session.cached("change", result.analysis, lambda: summary.yearly_change(result))
    return " ".join(filter(None, [whose, change, summary.basis(result)]))


def chart(shown: Shown) -> bool:
    """Returns whether the visitor is looking at years."""
    result, place = shown.result, st.container()
    measure: figures.Measure = "index"
    annual, others = False, None
    with st.container(horizontal=True, vertical_alignment="center"):
        if result.calibrated is not None:
            measures = [key for key in _MEASURES if key != "income" or result.analysis.gdp]
            measure = _switch(
                "Measure",
                {key: _MEASURES[key].format(base=markdown_text(result.analysis.calibration.base)) for key in measures},
                "What the chart shows.",
            )
            sample = result.design.sample
            if measure != "index" and sample.per_year > 1 and len(sample.whole_years):
                steps = {"period": f"By {PERIOD_NOUN[sample.frequency]}", "year": "By year"}
                annual = _switch("Frequency", steps, "A year's share is its shadow income over its GDP.") == "year"
            signs = session.cached("signs", result.analysis, lambda: demonstration(result))
            if signs and signs.paths and measure == "share" and not annual:
                explanation = "Both signs, under a rule in which the sign moves the path."
                wanted = controls.setting(
                    st.toggle,
                    "Show what the sign does",
                    key="estimate.signs",
                    default=False,
                    help=explanation,
                )
                others = signs.paths if wanted else None
        if session.analysis().is_example:
            st.page_link(PAGES / "data.py", label="Use your own data", icon=":material/upload:")
            example_list("estimate.example")
    with place:
        previous = _previous(result, annual) if measure == "share" else None
        figure = figures.path(result, shown.bands, measure=measure, annual=annual, others=others, previous=previous)
        held = st.session_state.setdefault("estimate.axes", {})
        held[measure] = figure["layout"]["yaxis"]["range"] = figures.steady_range(figure, held.get(measure))
        display.chart(figure, "Shadow economy over time")
    with st.container():
        display.notes(warnings_among(shown.notes))
        for note in shown.notes:
            if note.topic in BESIDE_THE_CHART:
                display.caption(note.text + BESIDE_THE_CHART[note.topic])
    return annual


def _previous(result: Result, annual: bool) -> pd.Series | None:
    """The last path that differed from this one, on the same series."""
    series, share = result.analysis.workspace.series, result.path
    held_series, held, earlier = st.session_state.get("estimate.paths", ((), None, None))
    if held is None or (held_series is not series and held_series != series):
        earlier = None
    elif not (held[0].index.equals(share.index) and np.allclose(held[0], share)):
        earlier = held
    st.session_state["estimate.paths"] = series, (share, result.annual_share), earlier
    return None if earlier is None or not len(earlier[annual]) else earlier[annual]


def _switch(label: str, titles: dict[str, str], explanation: str) -> Any:
    return controls.setting(
        st.segmented_control,
        label,
        key=f"estimate.{label.lower()}",
        default=next(iter(titles)),
        options=titles,
        format_func=titles.get,
        required=True,
        label_visibility="collapsed",
        help=explanation,
    )
