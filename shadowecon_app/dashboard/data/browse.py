"""The state of the data in a sentence, and the Series tab: find, see, download and remove series."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session, work
from shadowecon_app.dashboard.data import edits
from shadowecon_app.dashboard.examples import example_list
from shadowecon_app.figures import data as figures
from shadowecon_app.reports.tables import csv_text
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import Note, Remedy
from shadowecon_core.panels.share_series import likely_shares
from shadowecon_core.periods import PER_YEAR
from shadowecon_core.series import overview
from shadowecon_core.series.design import ingredients
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

TABS = "data.tabs"
_MOST_FAILURES_SHOWN = 3
_PAGE = 24


def headline() -> None:
    analysis = session.analysis()
    workspace = analysis.workspace
    if TABS not in st.session_state and _model_needs_preparing(analysis):
        st.session_state[TABS] = "Prepare"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            state, detail = session.cached("data.summary", workspace, lambda: overview.summary(workspace))
            if analysis.is_panel:
                panel = analysis.whole_panel
                state, detail = f"{len(panel.names):,} units, with {state}", f"In view: {panel.in_view}. {detail}"
            display.headline(state, detail)
        if _has_mixed_frequencies(analysis) and st.session_state.get(TABS) != "Prepare":
            explanation = "Opens Prepare, with a conversion proposed for each series."
            st.button(
                "Bring to one frequency",
                on_click=_open,
                args=["Prepare"],
                type="primary" if analysis.model.variables else "secondary",
                help=explanation,
            )
        if len(workspace) > 2 and not analysis.model.variables and st.session_state.get(TABS) != "Kinds":
            explanation = "Opens Kinds, which says what each series seems to be and proposes a model."
            st.button("Propose a model", on_click=_open, args=["Kinds"], type="primary", help=explanation)
    with st.container():
        reasons = [*workspace.failures.values()]
        if len(reasons) > _MOST_FAILURES_SHOWN:
            reasons = [f"{len(reasons):,} series have a step that can no longer be applied."]
        display.notes(
            Note("step_failed", reason, remedy=Remedy("Undo it under Steps", place="steps")) for reason in reasons
        )


def _has_mixed_frequencies(analysis: Analysis) -> bool:
    """Shares that are to be benchmarks keep their own."""
    if len(overview.frequencies(analysis.workspace)) < 2:
        return False
    shares = likely_shares(analysis)
    return len({one.frequency for one in overview.standing_alone(analysis.workspace) if one.name not in shares}) > 1


def _open(tab: str) -> None:
    st.session_state[TABS] = tab


def _model_needs_preparing(analysis: Analysis) -> bool:
    names = ingredients((v for v in analysis.variables if v.name in analysis.model.variables), analysis.gdp)
    return len({analysis.workspace[name].frequency for name in names if name in analysis.workspace}) > 1


def show() -> None:
    workspace = session.analysis().workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        found = controls.search_box("series.search")
        view = controls.setting(
            st.segmented_control,
            "View",
            key="series.view",
            default="Coverage",
            options=["Coverage", "Charts", "Table"],
            required=True,
            label_visibility="collapsed",
            help="The periods that each series covers, its values, or what may need attention.",
        )
        _downloads([workspace[name] for name in found if name in workspace])
        with st.popover("Remove", key="series.removing", on_change="rerun", help="Series you do not need.") as box:
            if box.open:
                _removal(workspace, found)
        example_list("series.example")
    work.offer_undo("series")
    if not found:
        display.caption("No series has all of these words." if workspace.series else "There are no series yet.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        names = controls.page_of(found, _PAGE, "series")
        if len(names) < len(workspace.series):
            display.caption(f"Showing {len(names)} of the {len(found):,} series found.")
    shown = [workspace.get(name, workspace.as_read[name]) for name in names]
    if view == "Coverage":
        display.chart(figures.coverage(shown), "Periods covered by each series")
    elif view == "Charts":
        display.chart(figures.panels(shown), "Each series over time")
        display.caption("Each in its source’s unit. Orange rings mark constructed values.")
    else:
        display.table(overview.catalogue(workspace, names), "Series", download=False)


def _downloads(series: Sequence[TimeSeries]) -> None:
    with st.popover("Download", disabled=not series, help="The series found, as prepared, with every digit."):
        for frequency in PER_YEAR:
            if own := [one for one in series if one.frequency == frequency]:
                st.download_button(
                    f"{len(own):,} {frequency} series (CSV)",
                    data=partial(_csv, own),
                    file_name=f"prepared-{frequency}.csv",
                    mime="text/csv",
                    on_click="ignore",
                    icon=":material/download:",
                    help="A column for each series. Constructed values are marked in the next.",
                )


def _csv(series: Sequence[TimeSeries]) -> bytes:
    return csv_text(overview.values_table(series)).encode("utf-8-sig")


def _removal(workspace: Workspace, found: Sequence[str]) -> None:
    analysis, labels = session.analysis(), display.series_labels(workspace.as_read)
    groups = {"Chosen": [], "Not used": [*labels.keys() - edits.in_use(analysis)]}
    searched = {"Found": [*found], "Not found": [*labels.keys() - set(found)]}
    groups |= searched if 0 < len(found) < len(labels) else {"All": [*labels]}
    explanation = (
        "Those you choose, those that no variable or method needs, or those that the search finds or does not."
    )
    group = st.segmented_control("Which series", groups, default="Chosen", required=True, help=explanation)
    names = groups[group]
    if group == "Chosen":
        names = st.multiselect("Series", labels, format_func=labels.__getitem__, key="series.chosen", help="To remove.")
    if names:
        display.caption(_consequences(analysis, names))
    st.button(
        f"Remove {len(names):,} series",
        on_click=_remove,
        args=[names],
        disabled=not names,
        type="primary",
        help="With their steps. It can be undone.",
    )


def _remove(names: Sequence[str]) -> None:
    work.remove("series", _named(session.analysis().workspace, names), partial(edits.without_series, names=names))
    st.session_state.update({"series.removing": False, "series.chosen": []})


def _named(workspace: Workspace, names: Sequence[str]) -> str:
    chosen = set(names)
    return display.some_of([series.label for series in workspace.series if series.name in chosen])


def _consequences(analysis: Analysis, names: Sequence[str]) -> str:
    removed, workspace = set(names), analysis.workspace
    lost = [variable.name for variable in analysis.variables if removed.intersection(variable.ingredients)]
    others = [step.series for step in workspace.steps if step.series not in removed and removed & set(step.inputs)]
    methods = [title for title, used in edits.compared_series(analysis).items() if removed.intersection(used)]
    sentences = [f"Removes {_named(workspace, names)}."]
    sentences += [f"The variables made of them go too: {display.some_of(lost)}."] if lost else []
    sentences += [f"They are needed to prepare {display.some_of(others)}."] if others else []
    if analysis.gdp and analysis.gdp.series in removed:
        sentences.append("The analysis is left without official GDP.")
    elif analysis.gdp and analysis.gdp.deflator in removed:
        sentences.append("Official GDP is left without its deflator.")
    sentences += [f"The Compare page needs them for {display.some_of(methods)}."] if methods else []
    return " ".join(sentences)
