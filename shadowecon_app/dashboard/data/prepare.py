"""The Prepare tab: what needs doing to several series, then one series closely."""

from dataclasses import replace

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.data import convert, edits, forms, lists, steps
from shadowecon_app.dashboard.data.renaming import renamed
from shadowecon_app.figures import data as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.series import diagnostics, overview, suggestions
from shadowecon_core.series.preparing import AdjustSeasonally
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries

_CHOSEN = "prepare.series"


def show() -> None:
    workspace = session.analysis().workspace
    if not workspace.series:
        display.caption("Add data first.")
        return
    mixed = len(overview.frequencies(workspace)) > 1
    with st.container():
        if mixed:
            with st.container(border=True):
                convert.show()
        _seasonal_offer(workspace)
    _one_series(workspace)
    if not mixed:
        display.expander("Convert several series at once", convert.show, key="convert.open")


def _seasonal_offer(workspace: Workspace) -> None:
    seasonal = session.cached("data.seasonal", workspace, lambda: suggestions.to_adjust(workspace))
    if not seasonal:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            names = lists.some_of(overview.short_labels(seasonal, 40))
            display.paragraph(f"There is a seasonal pattern in {names}. A model would take it for real movements.")
        st.button(
            f"Adjust {len(seasonal):,} series",
            on_click=edits.take,
            args=[[AdjustSeasonally(series.name) for series in seasonal]],
            help="By STL. For another method, or for only some, adjust a series by itself, below.",
        )


def _one_series(workspace: Workspace) -> None:
    name = _picker(workspace)
    own_steps = [position for position, step in enumerate(workspace.steps) if step.series == name]
    if name not in workspace:
        steps.rows(workspace, own_steps)
        return
    series = workspace[name]
    jumps = diagnostics.jumps(series)
    chart, form = st.columns([3, 2])
    with chart:
        display.chart(figures.one_series(series, workspace.as_read[name], jumps), "The series over time")
        if jumps:
            display.caption(f"Flagged: {listing(f'{jump.kind} in {jump}' for jump in jumps)}.")
    with form, st.container(border=True):
        _next_step(workspace, series)
    with st.container():
        steps.rows(workspace, own_steps)
    display.expander("Values", lambda: _values(series), key="prepare.values")


def _picker(workspace: Workspace) -> str:
    labels = display.series_labels(workspace.as_read)
    chosen = session.analysis().setting(_CHOSEN)
    last_prepared = next((step.series for step in reversed(workspace.steps) if step.series in labels), None)
    name = chosen if chosen in labels else last_prepared or next(iter(labels))
    picked, titled = st.columns([3, 2])
    with picked:
        controls.bound(
            st.selectbox,
            "Series",
            key=_CHOSEN,
            value=name,
            options=labels,
            format_func=labels.get,
            change=lambda analysis, new: edits.without_drafts(analysis).with_settings({_CHOSEN: new}),
            help="The one to look at and prepare. Type to search.",
        )
    with titled:
        controls.bound(
            st.text_input,
            "Short name",
            key="prepare.title",
            value=workspace.as_read[name].title,
            change=lambda analysis, title: _with_title(analysis, name, title),
            placeholder=name,
            help="What charts and lists call it. New data are still matched by the name in the file.",
        )
    return name


def _with_title(analysis: Analysis, name: str, title: str) -> Analysis:
    """A variable that was named after the series follows it, if the new name is free."""
    workspace = analysis.workspace.with_title(name, title)
    old, new = analysis.workspace.as_read[name].label, workspace.as_read[name].label
    variables = {variable.name: variable for variable in analysis.variables}
    if old in variables and variables[old].series == (name,) and new not in variables:
        analysis = renamed(analysis, old, new)
    return replace(analysis, workspace=workspace)


def _next_step(workspace: Workspace, series: TimeSeries) -> None:
    offered = forms.offered(workspace, series)
    title = controls.setting(
        st.selectbox,
        "Next step",
        key=f"{edits.DRAFT}step",
        default=next(iter(offered)),
        options=offered,
        help="What to do to this series. What it seems to need comes first.",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        step = offered[title](workspace, series)
        explanation = "Takes the step. It can be undone."
        st.button("Apply", on_click=edits.take, args=[[step]], disabled=not step, type="primary", help=explanation)


def _values(series: TimeSeries) -> None:
    display.table(overview.values_table([series]), "Values of the series", {series.name: ",.7g"})
