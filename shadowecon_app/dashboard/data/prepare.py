"""The Prepare tab, for several series at once and then one closely, and the Steps tab, which can undo each step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.data import edits, forms
from shadowecon_app.dashboard.data.edits import renamed
from shadowecon_app.figures import data as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import Note
from shadowecon_core.series import diagnostics, overview, suggestions
from shadowecon_core.series.preparing import AdjustSeasonally, Disaggregate, Splice
from shadowecon_core.series.preparing.step import observed_span
from shadowecon_core.series.suggestions import Conversion, Target
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, shortened
from shadowecon_core.timeseries import TimeSeries

_CHOSEN = "prepare.series"
_CONVERSIONS_PER_PAGE = 6
_CHOICES = {**forms.HOW_TITLES, "leave": "Leave as it is"}
_WIDTHS = [5, 3, 3]
_STEPS_PER_PAGE = 12


def show() -> None:
    workspace = session.analysis().workspace
    if not workspace.series:
        display.caption("Add data first.")
        return
    mixed = len(overview.frequencies(workspace)) > 1
    with st.container():
        if mixed:
            with st.container(border=True):
                _convert_several()
        _seasonal_offer(workspace)
    _one_series(workspace)
    if not mixed:
        display.expander("Convert several series at once", _convert_several, key="convert.open")


def _seasonal_offer(workspace: Workspace) -> None:
    seasonal = session.cached("data.seasonal", workspace, lambda: suggestions.to_adjust(workspace))
    if not seasonal:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            names = display.some_of(overview.short_labels(seasonal, 40))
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
        _step_rows(workspace, own_steps)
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
        _step_rows(workspace, own_steps)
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


def _convert_several() -> None:
    workspace = session.analysis().workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        to = _target(workspace)
        inputs = workspace, to, edits.in_use(session.analysis())
        proposals = session.cached("data.proposals", inputs, lambda: suggestions.conversions(*inputs))
        names = [*proposals]
        if len(names) > _CONVERSIONS_PER_PAGE:
            names = [name for name in controls.search_box("convert.search") if name in proposals]
        shown = controls.page_of(names, _CONVERSIONS_PER_PAGE, "convert")
    if not proposals:
        display.caption(f"Every series is {to}.")
        return
    with st.container(gap="xsmall"):
        _headings(proposals[name] for name in shown)
        for name, label in zip(shown, overview.short_labels([workspace[name] for name in shown], 70), strict=True):
            _conversion_row(workspace, name, label, proposals[name])
    steps = [step for name in names if (step := _amended(workspace, name, proposals[name]))]
    button.button(
        f"Convert {len(steps):,} series",
        on_click=edits.take,
        args=[steps],
        disabled=not steps,
        type="primary",
        help="Every series in this list, on all its pages. Each conversion can be undone.",
    )
    display.caption(
        "These are guessed from the names: check them. Years are split by Denton’s method; for Chow-Lin, convert a "
        "series by itself, below."
    )


def _target(workspace: Workspace) -> Target:
    return controls.setting(
        st.segmented_control,
        "To",
        key="convert.to",
        default="annual" if [*overview.frequencies(workspace)] == ["quarterly"] else "quarterly",
        options=["quarterly", "annual"],
        format_func="To {}".format,
        required=True,
        label_visibility="collapsed",
        help="Quarterly gives more periods, but splitting years adds no information. Annual constructs nothing.",
    )


def _headings(proposals: Iterable[Conversion]) -> None:
    _, how, guide = st.columns(_WIDTHS)
    how.caption("The longer period is the", help=forms.HOW_HELP)
    if any(isinstance(proposal, Disaggregate) for proposal in proposals):
        guide.caption("Its quarters follow", help=forms.INDICATOR_HELP)


def _conversion_row(workspace: Workspace, name: str, label: str, proposal: Conversion) -> None:
    series = workspace[name]
    described, how, guide = st.columns(_WIDTHS, vertical_alignment="center")
    with described:
        display.paragraph(f"{label} · {series.frequency}, {observed_span(series)}")
    with how:
        controls.setting(
            st.selectbox,
            "The longer period is the",
            key=f"convert.how.{name}",
            default=proposal.how,
            options=_CHOICES,
            label_visibility="collapsed",
            help=forms.HOW_HELP,
        )
    with guide:
        if isinstance(proposal, Disaggregate):
            forms.indicator_box(workspace, f"convert.indicator.{name}", label_visibility="collapsed")
        elif isinstance(proposal, Splice):
            display.caption(f"Lengthens “{shortened(workspace[proposal.series].label)}”, which agrees with it.")


def _amended(workspace: Workspace, name: str, proposal: Conversion) -> Conversion | None:
    """The proposal as the visitor has amended it, whether or not its row is on this page."""
    analysis = session.analysis()
    how = analysis.setting(f"convert.how.{name}")
    if how == "leave":
        return None
    step = replace(proposal, how=how) if how in forms.HOW_TITLES else proposal
    indicator = analysis.setting(f"convert.indicator.{name}")
    offered = indicator in workspace and workspace[indicator].frequency != "annual"
    return replace(step, indicator=indicator) if isinstance(step, Disaggregate) and offered else step


def show_steps() -> None:
    workspace = session.analysis().workspace
    if not workspace.steps:
        display.caption("Nothing has been done to the series. Each step that you take under Prepare is listed here.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        others = workspace.as_read.keys() - set(controls.search_box("steps.search"))
        positions = [position for position, step in enumerate(workspace.steps) if step.series not in others]
        records = workspace.records
        positions.sort(key=lambda position: not records[position].failed)
        shown = controls.page_of(positions, _STEPS_PER_PAGE, "steps")
        st.button(
            f"Undo all {len(positions):,}",
            on_click=edits.undo,
            args=[positions],
            disabled=len(positions) < 2,
            help="Every step in this list, on all its pages.",
        )
    _step_rows(workspace, shown, named=True)
    display.caption(
        "Steps are applied in the order of their numbers, and again whenever new data of the same names come."
    )


def _step_rows(workspace: Workspace, positions: Sequence[int], *, named: bool = False) -> None:
    records = workspace.records
    for position in positions:
        record = records[position]
        series = workspace.as_read.get(record.step.series)
        label = series.label if series else record.step.series
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container():
                if record.failed:
                    display.notes([Note("step_failed", f"{position + 1}. {record.text}")])
                else:
                    display.paragraph(f"{position + 1}. {label} · {record.text}" if named else record.text)
            st.button(
                "Undo",
                key=f"undo.{position}",
                on_click=edits.undo,
                args=[[position]],
                type="tertiary",
                icon=":material/undo:",
                help="Later steps are applied again without this one.",
            )
