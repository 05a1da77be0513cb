"""The Estimate page's answer and its chart."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures import estimate as figures
from shadowecon_app.resources import PAGES
from shadowecon_core.analysis import Analysis, Result, summary
from shadowecon_core.analysis.summary import demonstration
from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.robustness.uncertainty import Bands

_ABOVE_THE_RESULT = ("no_cointegration",)
BESIDE_THE_CHART = {"fitted_in_levels": "", "benchmark_without_range": " Ranges are under More, in the sidebar."}
_MEASURES = {"share": "% of GDP", "income": "Money", "index": "Index"}


@dataclass(frozen=True)
class Shown:
    result: Result
    bands: Bands | None
    notes: tuple[Note, ...]


def getting_started() -> None:
    display.headline("Choose causes and two or more indicators", "The estimate appears here as soon as you have.")
    display.bullets(
        [
            "Causes drive activity underground: taxes, social contributions, unemployment.",
            "Indicators are the traces that it leaves: GDP, cash, participation in the labour force.",
            "Then add one or two benchmarks, shares of GDP from another source, which give the index its level.",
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
        _refused("No estimate can be made", refusal)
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
                notes.append(Note("no_band", str(refusal)))
            display.headline(summary.finding(result), _opening(bands) + summary.basis(result))
        display.notes(note for note in result.notes if note.topic in _ABOVE_THE_RESULT)
    return Shown(result, bands, (*(note for note in result.notes if note.topic not in _ABOVE_THE_RESULT), *notes))


def _refused(headline: str, refusal: InputError) -> None:
    display.headline(headline)
    with display.refusals():
        raise refusal


def _opening(bands: Bands | None) -> str:
    name = session.analysis().name
    whose = "" if name == Analysis.name else f"{name}. "
    band = bands.in_words.strip(" ()") if bands else ""
    return whose + (f"{band}. " if band else "")


def chart(shown: Shown) -> bool:
    """Returns whether the visitor is looking at years."""
    result, place = shown.result, st.container()
    measure: figures.Measure = "index"
    annual, others = False, None
    with st.container(horizontal=True, vertical_alignment="center"):
        if result.calibrated is not None:
            measures = [key for key in _MEASURES if key != "income" or result.analysis.gdp]
            measure = _switch("Measure", {key: _MEASURES[key] for key in measures}, "What the chart shows.")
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
    with place:
        figure = figures.path(result, shown.bands, measure=measure, annual=annual, others=others)
        display.chart(figure, "Shadow economy over time")
    with st.container():
        display.notes(note for note in shown.notes if note.level == "warning")
        for note in shown.notes:
            if note.topic in BESIDE_THE_CHART:
                display.caption(note.text + BESIDE_THE_CHART[note.topic])
    return annual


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
