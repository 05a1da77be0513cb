"""A form for each step. It shows the step's options, filled in with a first guess, and gives the step."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display
from shadowecon_app.dashboard.data import edits
from shadowecon_core.series import diagnostics, overview, suggestions
from shadowecon_core.series.preparing import (
    AdjustSeasonally,
    Aggregate,
    Disaggregate,
    FillGaps,
    RemoveBreak,
    ReplaceOutlier,
    Splice,
    Step,
)
from shadowecon_core.series.preparing.conversion import METHOD_TITLES
from shadowecon_core.series.preparing.seasonal import ADJUSTER_TITLES, how_to_get_x13, x13_program
from shadowecon_core.series.preparing.step import observed_span
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

Form = Callable[[Workspace, TimeSeries], Step | None]

HOW_TITLES = {"sum": "Sum (a flow)", "mean": "Mean (a rate or level)", "last": "Last value (a stock)"}
HOW_HELP = "Sum for taxes or GDP; mean for rates, indices and flows at an annual rate; last for end-of-period stocks."
INDICATOR_HELP = "A related quarterly or monthly series, whose movements the quarters follow. Without, they are smooth."

_FULL_WIDTH = 480  # pixels: more than the form has, so that a series' name gets a line to itself


def offered(workspace: Workspace, series: TimeSeries) -> dict[str, Form]:
    """The forms that are possible for the series, by title. Those that it seems to need come first."""
    annual, quarterly = series.frequency == "annual", series.frequency == "quarterly"
    has_years = any(other.frequency == "annual" for other in workspace.values())
    forms: list[tuple[str, Form, bool, bool]] = [  # title, form, possible, needed
        ("Fill gaps", _fill, overview.gap_count(series) > 0, True),
        ("Make quarterly", _split if annual else _to_quarters, not quarterly, True),
        ("Adjust seasonally", _adjust, not annual, diagnostics.is_seasonal(series)),
        ("Splice onto annual values", _splice, quarterly and has_years, False),
        ("Mend a break or an outlier", _mend, True, bool(diagnostics.jumps(series))),
        ("Make annual", _to_years, not annual, False),
    ]
    return {title: form for title, form, possible, _ in sorted(forms, key=lambda form: not form[3]) if possible}


def indicator_box(workspace: Workspace, key: str, **options: Any) -> str | None:
    labels = {"": "No indicator", **_labels(workspace, "quarterly", "monthly")}
    options |= {"options": labels, "help": INDICATOR_HELP}
    return controls.setting(st.selectbox, "Indicator", key=key, default="", **options) or None


def _choice(label: str, key: str, titles: Mapping[Any, str], default: Any, explanation: str, **options: Any) -> Any:
    return controls.setting(
        st.selectbox,
        label,
        key=edits.DRAFT + key,
        default=default,
        options=titles,
        help=explanation,
        index=None if default is None else 0,
        **options,
    )


def _switch(label: str, key: str, default: bool, explanation: str) -> bool:
    return controls.setting(st.toggle, label, key=edits.DRAFT + key, default=default, help=explanation)


def _labels(workspace: Workspace, *frequencies: str) -> dict[str, str]:
    labels = display.series_labels(workspace)
    return {name: label for name, label in labels.items() if workspace[name].frequency in frequencies}


def _how(noun: str, default: str) -> Any:
    return _choice(f"A {noun} is the", "how", HOW_TITLES, default, HOW_HELP)


def _seasonal(series: TimeSeries) -> bool:
    if series.frequency == "annual":
        return False
    explanation = "Allows for the series’ seasonal pattern, which a straight line would cut through."
    return _switch("Keep the seasons", "seasonal", diagnostics.is_seasonal(series), explanation)


def _to_quarters(workspace: Workspace, series: TimeSeries) -> Step:
    return Aggregate(series.name, _how("quarter", suggestions.likely_how(series)))


def _to_years(workspace: Workspace, series: TimeSeries) -> Step:
    return Aggregate(series.name, _how("year", suggestions.likely_how(series)), "annual")


def _split(workspace: Workspace, series: TimeSeries) -> Step:
    how = _how("year", suggestions.likely_how(series))
    explanation = "Denton keeps the indicator’s growth as far as it can. Chow-Lin estimates how closely to follow it."
    method = _choice("Method", "method", METHOD_TITLES, "denton", explanation)
    indicator = indicator_box(workspace, f"{edits.DRAFT}indicator", width=_FULL_WIDTH)
    explanation = "Carries the series on after its last year, for as long as the indicator goes."
    extrapolate = indicator is not None and _switch("Extrapolate", "extrapolate", False, explanation)
    return Disaggregate(series.name, how, method, indicator, extrapolate)


def _splice(workspace: Workspace, series: TimeSeries) -> Step | None:
    likely = suggestions.likely_splice(series, workspace.values())
    explanation = "The same quantity by year, over a longer span."
    default = likely.totals if likely else None
    totals = _choice("Annual series", "totals", _labels(workspace, "annual"), default, explanation, width=_FULL_WIDTH)
    how = _how("year", likely.how if likely else suggestions.likely_how(series))
    explanation = "If they differ in unit or coverage: brings the years to the level of the quarters where they join."
    rescale = _switch("Rescale the years", "rescale", False, explanation)
    return Splice(series.name, totals, how, rescale) if totals else None


def _adjust(workspace: Workspace, series: TimeSeries) -> Step:
    methods = {method: title for method, title in ADJUSTER_TITLES.items() if method != "x13" or x13_program()}
    about_x13 = "X-13 is what statistics offices use." + ("" if "x13" in methods else f" {how_to_get_x13()}.")
    explanation = f"STL smooths each season’s effect over the years. {about_x13}"
    return AdjustSeasonally(series.name, _choice("Method", "adjuster", methods, "stl", explanation))


def _fill(workspace: Workspace, series: TimeSeries) -> Step:
    return FillGaps(series.name, _seasonal(series))


def _mend(workspace: Workspace, series: TimeSeries) -> Step | None:
    flagged = next(iter(diagnostics.jumps(series)), None)
    kinds = {"break": "Remove a break", "outlier": "Replace an outlier"}
    explanation = "A break brings earlier values to the later level. An outlier is replaced by a line."
    kind = _choice("What", "jump", kinds, flagged.kind if flagged else "break", explanation, width=_FULL_WIDTH)
    periods = {label: label for label in observed_span(series).labels[1:]}
    ends = (flagged.span.labels[0], flagged.span.labels[-1]) if flagged else (None, None)
    first = _choice("From", "first", periods, ends[0], "The first period of the jump.", width=140)
    later = {label: label for label in periods if first and label >= first}
    default = ends[1] if first == ends[0] else first
    last = _choice("To", "last", later, default, "Its last period: a jump can take two.", width=140)
    seasonal = _seasonal(series)
    return (RemoveBreak if kind == "break" else ReplaceOutlier)(series.name, first, last, seasonal) if last else None
