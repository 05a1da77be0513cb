"""How new data revised the estimate. Shows nothing until series in use have been replaced."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display, session, work
from shadowecon_app.figures.estimate import revision_figure
from shadowecon_app.reports.result_tables import revision_table
from shadowecon_core.analysis.revision import Revision, revision
from shadowecon_core.messages import InputError


def current() -> Revision | None:
    """Raises `InputError` if there is an estimate, but the earlier data give none to set beside it."""
    earlier = work.current().earlier
    if not earlier:
        return None
    try:
        result = session.result()
    except InputError:
        return None
    refit, seconds = partial(revision, result, earlier), session.seconds_for(fits=1)
    return session.computed(
        "revision", (result.analysis, earlier), refit, doing="Fitting the earlier data", seconds=seconds
    )


def show() -> None:
    try:
        revised = current()
    except InputError as refusal:
        display.caption(str(refusal))
        display.remedy(refusal.remedy)
        return
    if revised is None:
        return
    with st.container(border=True, key="revision"):
        display.heading("How the new data revised the estimate")
        display.paragraph(revised.summary)
        display.chart(revision_figure(revised.table, of_shares=revised.of_shares), "Revision")
        display.caption("Both paths use the present settings, so that only the data differ.")
        display.expander("Revisions as a table", lambda: _table(revised), key="revision.table")
        st.button("Dismiss", on_click=_dismiss, type="tertiary", help="Forgets the earlier data, here and in exports.")


def _table(revised: Revision) -> None:
    display.table(revision_table(revised), "Revision by new data")


def _dismiss() -> None:
    work.current().earlier = {}
