"""What was done to each series, in order, with a way to undo each step."""

from collections.abc import Sequence

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.data import edits, lists
from shadowecon_core.messages import Note
from shadowecon_core.series.workspace import Workspace

_PAGE = 12


def show() -> None:
    workspace = session.analysis().workspace
    if not workspace.steps:
        display.caption("Nothing has been done to the series. Each step that you take under Prepare is listed here.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        others = workspace.as_read.keys() - set(lists.search_box("steps.search"))
        positions = [position for position, step in enumerate(workspace.steps) if step.series not in others]
        records = workspace.records
        positions.sort(key=lambda position: not records[position].failed)
        shown = lists.page_of(positions, _PAGE, "steps")
        st.button(
            f"Undo all {len(positions):,}",
            on_click=edits.undo,
            args=[positions],
            disabled=len(positions) < 2,
            help="Every step in this list, on all its pages.",
        )
    rows(workspace, shown, named=True)
    display.caption(
        "Steps are applied in the order of their numbers, and again whenever new data of the same names come."
    )


def rows(workspace: Workspace, positions: Sequence[int], *, named: bool = False) -> None:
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
