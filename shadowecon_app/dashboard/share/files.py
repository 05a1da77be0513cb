"""The Save and share page's files: the analysis file, out and in, and the exports."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.file_box import file_box
from shadowecon_app.dashboard.share import revision, work
from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.formats import EXPORTS, file_name
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.messages import InputError, Note
from shadowecon_core.robustness.uncertainty import Bands


def analysis_file() -> None:
    analysis = session.analysis()
    # Made now and not on the click, so that work is never marked as saved by a download that then fails.
    with display.refusals():
        st.download_button(
            "Download the analysis file",
            data=session.cached("analysis file", analysis, lambda: analysis_bytes(analysis)),
            file_name=file_name(analysis, ".json"),
            mime="application/json",
            on_click=partial(_downloaded, analysis),
            icon=":material/download:",
            help="One file with the series and every step, setting and seed.",
        )
    file_box(
        "Open an analysis file or a report",
        key="office.open",
        receive=_open,
        help="Restores every page. A file that cannot be opened leaves your work as it is.",
    )


def _downloaded(analysis: Analysis) -> None:
    work.current().saved = analysis


def _open(content: bytes, name: str) -> None:
    try:
        analysis = read_analysis(content, name)
    except InputError as refusal:
        session.announce(Note("refused", f"{refusal} Your work is as it was."))
    else:
        work.open_analysis(analysis)
        session.announce(Note("opened", f"Opened “{analysis.name}” from {name}.", "info"))


def exports() -> None:
    try:
        contents = _contents()
    except InputError as refusal:
        raise InputError(f"There is no estimate to export yet. {refusal}") from None
    display.paragraph(f"{contents.finding}.")
    with st.container(horizontal=True):
        for export in EXPORTS.values():
            st.download_button(
                export.title,
                data=partial(export.write, contents),
                file_name=file_name(contents.analysis, export.suffix),
                mime=export.mime,
                on_click="ignore",
                icon=":material/download:",
                help=export.summary,
            )
    display.caption("The report takes a moment, to run the nine checks. It holds every series, whether used or not.")


def _contents() -> Contents:
    result = session.result()
    try:
        drawn: Bands | InputError = session.bands()
    except InputError as refusal:
        drawn = InputError(str(refusal))
    try:
        revised = revision.current()
    except InputError:
        revised = None
    return Contents(session.analysis(), result, drawn, revised)
