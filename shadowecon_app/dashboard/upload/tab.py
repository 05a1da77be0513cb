"""Where files are dropped or cells pasted, and what to do next."""

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.upload import account, intake
from shadowecon_app.resources import PAGES
from shadowecon_core.messages import InputError, Note
from shadowecon_core.series import overview
from shadowecon_core.text import markdown_text

_GUIDE = (
    "Take files as the statistics office gives them: CSV, Excel, ODS, Stata or PC-Axis, zipped or not, with periods "
    "down or across. The simplest has a column of periods such as 2019Q1 and a named column for each series."
)


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        _uploader()
        _paste_box()
    uploads = [upload for batch in intake.batches() for upload in batch]
    with st.container():
        if not uploads:
            display.caption(_GUIDE)
        elif any(upload.named for upload in intake.batches()[0]) and not session.analysis().is_example:
            _next_step()
    for upload in uploads:
        account.show(upload)


def _uploader() -> None:
    # A new key empties the widget, so that each upload is taken once and a corrected file can come again.
    round_ = st.session_state.setdefault("intake.round", 0)
    key = f"upload.{round_}"

    def receive() -> None:
        if files := st.session_state[key]:
            intake.receive((file.name, file.getvalue()) for file in files)
            st.session_state["intake.round"] = round_ + 1

    with st.container(key="upload"):
        st.file_uploader(
            "Files of series",
            accept_multiple_files=True,
            key=key,
            on_change=receive,
            label_visibility="collapsed",
            help="One file or several. Series with names already here get the new values, and the settings stay.",
        )


def _paste_box() -> None:
    def receive() -> None:
        if st.session_state["paste.cells"].strip():
            intake.receive([("Pasted cells", st.session_state["paste.cells"].encode(errors="replace"))])
            st.session_state["paste"] = False

    explanation = "For a table copied from a spreadsheet or a web page."
    box = st.popover("Paste cells", icon=":material/content_paste:", key="paste", on_change="rerun", help=explanation)
    with box, st.form("paste.form", border=False, width=520):
        st.text_area("Cells", key="paste.cells", height=200, help="Copy the periods and the names with the numbers.")
        st.form_submit_button("Read the cells", on_click=receive, type="primary", help="Adds them as a file would be.")


def _next_step() -> None:
    last = intake.arrival()
    advice, ready = _advice()
    display.notes([Note("next", f"{_what_happened(last)} {advice}" if last else advice, "info")])
    with st.container(horizontal=True, vertical_alignment="center"):
        if ready:
            st.page_link(PAGES / "estimate.py", label="See the estimate", icon=":material/arrow_forward:")
        if last:
            _second_thoughts(last)


def _what_happened(last: intake.Arrival) -> str:
    known = len(last.series) - (len(last.after.workspace.series) - len(last.before.workspace.series))
    if last.afresh:
        kept = " Its settings were kept, since the names match." if last.after.model.variables else ""
        count = f"{len(last.series):,} " if len(last.series) > 1 else ""
        return f"Your {count}series took the place of “{last.before.name}”.{kept}"
    added = [f"Added {len(last.series) - known:,} series."] if known < len(last.series) else []
    return " ".join(added + ([f"New values for {known:,} series; the settings were kept."] if known else []))


def _advice() -> tuple[str, bool]:
    """The next thing to do, and whether there is an estimate to see."""
    analysis = session.analysis()
    model = analysis.model
    if not (model.causes and len(model.indicators) > 1):
        if len(analysis.workspace) < 3:
            return "A model needs three series or more: add another file.", False
        mixed = len(overview.frequencies(analysis.workspace)) > 1
        first = "bring the series to one frequency under Prepare, then " if mixed else ""
        return f"Next, {first}choose the causes and two or more indicators in the sidebar.", False
    try:
        session.result()
    except InputError as refusal:
        return f"There is no estimate yet. {refusal}", False
    if not analysis.calibration.benchmarks:
        return "The model is estimated. For a share of GDP, add a benchmark in the sidebar.", True
    return "The estimate is ready.", True


def _second_thoughts(last: intake.Arrival) -> None:
    if last.before.workspace.series:
        label = f"Add to “{last.before.name}” instead" if last.afresh else "Start a new analysis from these instead"
        st.button(
            markdown_text(label),
            key="intake.other_way",
            on_click=intake.add_the_other_way,
            args=[last],
            type="tertiary",
            icon=":material/swap_horiz:",
            help="Keeps the earlier series and model." if last.afresh else "Drops the series that were here before.",
        )
    explanation = "Returns the analysis to what it was before these series came."
    st.button("Undo", on_click=intake.undo, args=[last], type="tertiary", icon=":material/undo:", help=explanation)
