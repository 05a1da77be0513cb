"""The Add data tab: files and pasted cells in, an account of what was read from each, and what to do next."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from uuid import uuid4

import pandas as pd
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.data import intake, units
from shadowecon_app.dashboard.data.edits import without_series
from shadowecon_app.dashboard.data.intake import Upload
from shadowecon_app.resources import PAGES
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError, Note, warnings_among
from shadowecon_core.reading import SEPARATOR
from shadowecon_core.reading.options import OPTION_CHOICES, OPTION_HELP
from shadowecon_core.series.matching import under_held_names
from shadowecon_core.text import markdown_text
from shadowecon_core.timeseries import TimeSeries

_GUIDE = (
    "Take files as the statistics office gives them, in any language: CSV, Excel, SDMX, JSON-stat, PC-Axis, Stata, "
    "SPSS, SAS or gretl. The simplest has a column of periods such as 2019Q1 and a named column for each series."
)
_MOST_LISTED = 500
_SEARCH_FROM = 9
_LONG_NAME = 40


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        _uploader()
        _paste_box()
    uploads = [upload for batch in intake.batches() for upload in batch]
    with st.container():
        if not uploads:
            display.caption(_GUIDE)
        elif (
            any(u.named and not intake.must_ask_whose(u) for u in intake.batches()[0])
            and not session.analysis().is_example
        ):
            _next_step()
    for upload in uploads:
        _file_card(upload)


def _uploader() -> None:
    # A new key empties the widget, so that each upload is taken once and a corrected file can come again.
    round_ = st.session_state.setdefault("intake.round", 0)
    key = f"upload.{round_}"

    def receive() -> None:
        if files := [file for file in st.session_state[key] or () if isinstance(file, UploadedFile)]:  # not yet taken
            intake.receive((file.name, controls.taken(file)) for file in files)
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
    advice = units.advice() + advice
    display.notes([Note("next", f"{_what_happened(last)} {advice}" if last else advice, "info")])
    if units.has_choice() and any(upload.split for upload in intake.batches()[0]):
        units.choice()
    with st.container(horizontal=True, vertical_alignment="center"):
        if ready:
            st.page_link(PAGES / "estimate.py", label="See the estimate", icon=":material/arrow_forward:")
        if last:
            _second_thoughts(last)


def _what_happened(last: intake.Arrival) -> str:
    held = last.before.workspace.as_read
    known = sum(series.name in held for series in under_held_names(last.series, held, across_frequencies=False))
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
        return "Next, press Propose a model, or choose the causes and two or more indicators in the sidebar.", False
    try:
        session.panel_result() if analysis.is_panel else session.result()
    except InputError as refusal:
        return f"There is no estimate yet. {refusal}", False
    if not analysis.has_benchmarks:
        return "The model is estimated. For a share of GDP, add a benchmark in the sidebar.", True
    return "The estimate is ready.", True


def _second_thoughts(last: intake.Arrival) -> None:
    if last.before.workspace.series and not (last.afresh and last.after.panel):  # whose would the old series be?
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


def _file_card(upload: Upload) -> None:
    with st.container(border=True, key=f"file-{upload.key}"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.heading(upload.name)
            st.button(
                "Dismiss",
                key=f"{upload.key}.dismiss",
                on_click=intake.forget,
                args=[upload],
                type="tertiary",
                help="Closes this account of the file. Its series stay in the analysis.",
            )
        with st.container():
            _outcome(upload)
            units.of_file(upload)
        details = [note.text for note in upload.reading.notes if note.level == "info"] if upload.reading else []
        parts = {"In this file": partial(_file_series, upload)} if upload.named else {}
        parts |= {"Skipped or assumed": partial(display.bullets, details)} if details else {}
        display.tabs(f"{upload.key}.tabs", parts | {"Overrides": partial(_overrides, upload)})


def _outcome(upload: Upload) -> None:
    if upload.refusal:
        text = f"{upload.refusal.removeprefix(f'{upload.name}: ')} The analysis is as it was."
        st.error(markdown_text(text), icon=":material/block:")
    warnings: tuple[Note, ...] = ()
    if upload.reading:
        display.paragraph(f"{'Read before:' if upload.refusal else 'Read'} {upload.reading.summary}")
        warnings = warnings_among(upload.reading.notes)
        display.notes(warnings)
    asked = {upload.refusal and upload.refusal_topic, *(note.topic for note in warnings)}
    if open_ := [option for option in OPTION_CHOICES if option in asked or getattr(upload.options, option)]:
        with st.container(horizontal=True):
            for option in open_:
                _control(upload, option, "choice", width=200)


def _overrides(upload: Upload) -> None:
    with st.container(horizontal=True):
        for option in OPTION_CHOICES:
            _control(upload, option, "override", width=180)
        units.override(upload)


def _control(upload: Upload, option: str, place: str, *, width: int) -> None:
    key, choices = f"{place}.{option}.{upload.key}", OPTION_CHOICES[option]
    st.session_state[key] = getattr(upload.options, option) or ""

    def changed() -> None:
        intake.reread(upload, option, st.session_state[key])

    label, explanation = option.replace("_", " ").capitalize(), OPTION_HELP[option]
    if choices:
        st.selectbox(
            label, ["", *choices], format_func=_shown, key=key, on_change=changed, help=explanation, width=width
        )
    else:
        st.text_input(label, key=key, on_change=changed, help=explanation, placeholder=_shown(""), width=width)


def _shown(choice: str) -> str:
    return choice.replace("-", " ").capitalize() or "Automatic"


def _file_series(upload: Upload) -> None:
    held = session.analysis().workspace.as_read
    every = upload.series()
    found = _found(upload.key, every) if len(every) >= _SEARCH_FROM else list(every)
    if not found:
        display.caption("No series of this file has all of these words.")
        return
    common = _common_parts(found)
    if common:
        display.caption(f"All of these names also have: {SEPARATOR.join(common)}")
    _list(upload, found[:_MOST_LISTED], common)
    used = sum(series.name in held for series in every)
    listed = f" The first {_MOST_LISTED} of {len(found):,} are listed." if len(found) > _MOST_LISTED else ""
    display.caption(f"{used:,} of {len(every):,} in use.{listed} Double-click a short name to change it.")


def _found(key: str, every: Sequence[TimeSeries]) -> list[TimeSeries]:
    held = session.analysis().workspace.as_read
    if len(every) > intake.MOST_ADDED_UNASKED and not any(series.name in held for series in every):
        display.paragraph("With so many, none is in use yet. Search for those you need, then tick or use them.")
    with st.container(horizontal=True, vertical_alignment="center"):
        words = st.text_input(
            "Search this file",
            key=f"search.{key}",
            placeholder="Search this file",
            icon=":material/search:",
            label_visibility="collapsed",
            help="Finds series that have all these words in their name, sheet or frequency.",
        )
        found = [series for series in every if _matches(series, words)]
        missing = [series for series in found if series.name not in held]
        others = {series.name for series in every} - {series.name for series in found}
        st.button(
            f"Use the {len(found):,} found" if words else "Use all",
            key=f"use.{key}",
            on_click=intake.add,
            args=[missing],
            disabled=not missing or len(found) > 4 * intake.MOST_ADDED_UNASKED,
            help=f"Adds them to the analysis, up to {4 * intake.MOST_ADDED_UNASKED:,} at a time.",
        )
        st.button(
            "Drop the others",
            key=f"drop.{key}",
            on_click=session.edit,
            args=[lambda analysis: without_series(analysis, others)],
            disabled=not found or others.isdisjoint(held),
            help="Removes this file’s series that the search does not find, and any variables made of them.",
        )
    return found


def _matches(series: TimeSeries, words: str) -> bool:
    text = f"{series.name} {series.title} {series.source.partition(', ')[2]} {series.frequency}".casefold()
    return all(word in text for word in words.casefold().split())


def _common_parts(found: Sequence[TimeSeries]) -> list[str]:
    """Said once, so that the list has room for what tells long names apart."""
    names = [series.name.split(SEPARATOR) for series in found]
    common = [part for part in names[0] if all(part in name for name in names)]
    return common if len(found[0].name) > _LONG_NAME and all(len(name) > len(common) for name in names) else []


def _list(upload: Upload, listed: Sequence[TimeSeries], common: Sequence[str]) -> None:
    held = session.analysis().workspace.as_read
    frame = pd.DataFrame(
        {
            "Use": series.name in held,
            "Series": SEPARATOR.join(part for part in series.name.split(SEPARATOR) if part not in common),
            "Short name": held.get(series.name, series).title,
            "Frequency": series.frequency,
            "Span": str(series.span),
            "Gaps": series.values.count(None),
            "First": series.values[0],
            "Last": series.values[-1],
        }
        for series in listed
    )
    # The editor remembers its edits by row, so it needs a new key when anything else changes the rows. After its
    # own edits it keeps the key, and with it the place to which it was scrolled.
    keys = st.session_state.setdefault("intake.lists", {})
    rows, key = keys.get(upload.key, (None, ""))
    if rows != _rows_of(listed):
        key = f"list.{upload.key}.{uuid4().hex}"
        keys[upload.key] = _rows_of(listed), key

    def edited() -> None:
        last = intake.arrival()
        for row, changes in st.session_state[key]["edited_rows"].items():
            _apply(listed[row], changes)
        keys[upload.key] = _rows_of(listed), key
        # The account of the arrival stays, or the table would move up under the pointer.
        st.session_state["intake.arrival"] = last and replace(last, after=session.analysis())

    columns = st.column_config
    st.data_editor(
        frame,
        key=key,
        on_change=edited,
        hide_index=True,
        disabled=[name for name in frame if name not in ("Use", "Short name")],
        height=min(len(frame), 8) * 35 + 38,
        column_config={
            "Use": columns.CheckboxColumn(help="Whether the series is in the analysis.", width=62),
            "Series": columns.TextColumn(width=260),
            "Short name": columns.TextColumn(help="What to call it on screen.", max_chars=80, width=115),
            "Gaps": columns.NumberColumn(help="Periods inside the span that have no value."),
            "First": columns.NumberColumn(format="%.7g", help="The first value, to check against the file."),
            "Last": columns.NumberColumn(format="%.7g", help="The last value."),
        },
    )


def _rows_of(listed: Sequence[TimeSeries]) -> list[tuple[str, bool, str]]:
    held = session.analysis().workspace.as_read
    return [(series.name, series.name in held, held.get(series.name, series).title) for series in listed]


def _apply(series: TimeSeries, changes: dict[str, object]) -> None:
    def titled(analysis: Analysis) -> Analysis:
        return replace(analysis, workspace=analysis.workspace.with_title(series.name, str(changes["Short name"] or "")))

    if changes.get("Use") is False:
        session.edit(lambda analysis: without_series(analysis, [series.name]))
    elif series.name not in session.analysis().workspace.as_read:
        intake.add([series])
    if "Short name" in changes:
        session.edit(titled)
