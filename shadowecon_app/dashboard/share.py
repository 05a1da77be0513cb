"""The Save and share page: whether the work is saved, the library, the analysis file and the exports."""

from dataclasses import replace
from functools import partial
from urllib.parse import urlencode, urljoin

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import browser_copy, controls, display, jobs, revision, session, work
from shadowecon_app.dashboard.sign_in import signed_in_user
from shadowecon_app.office.library import Library, Version
from shadowecon_app.office.workers import NotFinishedError
from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.formats import EXPORTS, file_name
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.messages import InputError, Note
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.text import markdown_text, shortened


def status() -> None:
    now = work.current()
    name = f"“{now.seen.name}”" if now.seen.name.strip() else "This analysis"
    if now.is_unsaved:
        risk = "closing" if browser_copy.is_whole() else "closing or reloading"
        display.headline(f"{name} has unsaved work", f"Only you can see it, and {risk} this tab loses it.")
    elif now.version:
        display.headline(f"{name} has no unsaved work", f"In the library: {now.version.description}.")
    else:
        display.headline(f"{name} has no unsaved work", "Nobody else sees it unless you save it to the library.")
    set_aside = work.set_aside()
    with st.container(horizontal=True):
        for number, earlier in enumerate(reversed(set_aside), 1):
            which = f" {number}: “{shortened(earlier.seen.name)}”" if len(set_aside) > 1 else ""
            st.button(
                markdown_text(f"Back to my unsaved work{which}"),
                on_click=work.turn_to,
                args=[earlier],
                icon=":material/undo:",
                help="Opening another analysis set it aside. It is kept until this tab is closed.",
            )
        if now.seen != us_bayesian_example():
            st.button(
                "Start again from the example",
                on_click=work.open_analysis,
                args=[us_bayesian_example()],
                type="tertiary",
                icon=":material/restart_alt:",
                help="Unsaved work is set aside, not lost.",
            )


def save_form() -> None:
    now = work.current()
    with st.container(horizontal=True):
        controls.bound(
            st.text_input,
            "Name",
            key="office.name",
            value=now.seen.name,
            change=lambda analysis, name: replace(analysis, name=name),
            live=True,  # or a click straight from the box would download the file as it was under the old name
            help="Heads the report, and is what the library lists.",
        )
        _author_box()
    with st.container(horizontal=True):
        entry = now.version.entry if now.version else None
        does = "Adds a version and keeps the earlier ones" if entry else "Gives a link for colleagues"
        explanation = f"{does}. Everyone on this server can open it."
        st.button("Save to library", on_click=_save, args=[entry], type="primary", help=explanation)
        if entry:
            st.button("Save as a new entry", on_click=_save, args=[None], help="Starts again at version 1.")
        if _signed_in_author():
            st.button("Sign out", on_click=st.logout, type="tertiary", help="Save first, or unsaved work may be lost.")
    if now.version:
        _link(now.version, "office.link")


def _link(version: Version, key: str) -> None:
    address = f"{urljoin(st.context.url or '', '.')}?{urlencode(work.link_query(version))}"
    with st.container(key=key, gap="xxsmall"):
        display.caption(f"The link to version {version.number}")
        st.code(address, language=None, wrap_lines=True)


def _signed_in_author() -> str:
    user = signed_in_user(st.context.cookies)
    return f"{user['name']} ({user.get('email')})" if user.get("name") else user.get("email", "")


def _author_box() -> None:
    if author := _signed_in_author():
        st.text_input("Author", author, disabled=True, help="You, as signed in.")
    else:
        st.text_input(
            "Author", key="office.author", persist_state="session", help="Your name, as the library lists it."
        )


def _save(entry: str | None) -> None:
    # The name may have been typed in the same interaction as the click.
    session.edit(lambda analysis: replace(analysis, name=st.session_state["office.name"]))
    now = work.current()
    author = _signed_in_author() or st.session_state["office.author"].strip() or "Anonymous"
    try:
        version = Library().save(now.seen, author=author, entry=entry)
    except InputError as refusal:
        session.announce(Note("not_saved", str(refusal)))
        return
    text = f"Saved as version {version.number}."
    if entry and now.version and version.number > now.version.number + 1:
        text += f" It builds on version {now.version.number}, not on those saved since, which are kept."
    now.saved, now.version = now.seen, version
    session.announce(Note("saved", text, "info"))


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
    controls.file_box(
        "Open an analysis file or a report",
        key="office.open",
        receive=_open_file,
        help="Restores every page. A file that cannot be opened leaves your work as it is.",
    )


def _downloaded(analysis: Analysis) -> None:
    work.current().saved = analysis


def _open_file(content: bytes, name: str) -> None:
    try:
        analysis = jobs.read(read_analysis, content, name)
    except InputError as refusal:
        session.announce(refusal.reworded(f"{refusal} Your work is as it was.").note)
    else:
        work.open_analysis(analysis)
        session.announce(Note("opened", f"Opened “{analysis.name}” from {name}.", "info"))


def exports() -> None:
    try:
        contents = _contents()
    except InputError as refusal:
        raise refusal.reworded(f"There is no estimate to export yet. {refusal}") from None
    display.paragraph(f"{(contents.all_units or contents).finding}.")
    controls.setting(
        st.text_input, "Country", key="report.country", default="", width=300, help="For the report's title."
    )
    if isinstance(contents.drawn, NotFinishedError):
        display.notes([contents.drawn.reworded(f"The exports have no band yet. {contents.drawn}").note])
    seconds = {"report": session.seconds_for(fits=20, draws=200)}  # for its checks; the others compute nothing
    with st.container(horizontal=True):
        for name, export in EXPORTS.items():
            st.download_button(
                export.title,
                data=jobs.download(partial(export.write, contents), seconds.get(name, 0)),
                file_name=file_name(contents.analysis, export.suffix),
                mime=export.mime,
                on_click="ignore",
                icon=":material/download:",
                help=export.summary,
            )
    display.caption("The report takes a moment, to run the nine checks. It holds every series, whether used or not.")


def _contents() -> Contents:
    if (analysis := session.analysis()).is_panel:
        found = session.panel_result()
        return session.cached("panel.contents", analysis, lambda: Contents.of_panel(analysis, found))
    result = session.result()
    try:
        bands: Bands | InputError = session.bands()
    except InputError as refusal:
        bands = refusal.reworded(str(refusal))
    try:
        revised = revision.current()
    except InputError:
        revised = None
    return Contents(session.analysis(), result, bands, revised)


def library(*, archived: bool) -> None:
    library, title = Library(), "Archive" if archived else "Library"
    entries = {version.entry: version for version in library.entries() if version.archived == archived}
    if not entries:
        display.paragraph("Nothing is archived." if archived else "The library lists nothing yet.")
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        rows = [(latest.name, latest.author, latest.time, latest.number) for latest in entries.values()]
        display.table(pd.DataFrame(rows, columns=["Name", "Author", "Saved", "Versions"]), title, download=False)
    with right:
        version = _chosen(library, entries, title)
        with st.container(horizontal=True):
            st.button("Open", on_click=_open_version, args=[version], help="Unsaved work is set aside, not lost.")
            st.button(
                "Restore" if archived else "Archive it",
                key=f"office.{title}.move.{version.entry}",  # or a double click would move the next entry too
                on_click=_set_archived,
                args=[version, not archived],
                help="Puts it back in the list." if archived else "Takes it off the list. Its links still open.",
            )
        _link(version, "office.chosen")


def _chosen(library: Library, entries: dict[str, Version], title: str) -> Version:
    # A select box tells its options apart by their text, and two entries may share name, author and minute.
    labels = {
        key: f"{shortened(latest.name)} · {shortened(latest.author)} · {key[:6]}" for key, latest in entries.items()
    }
    entry = st.selectbox(
        "Analysis", labels, format_func=labels.__getitem__, key=f"office.{title}.entry", help="Type to search."
    )
    versions = {version.number: version for version in library.versions(entry)}
    number = st.selectbox(
        "Version",
        versions,
        format_func=lambda number: f"{number} · {versions[number].time} · {versions[number].author}",
        key=f"office.version.{entry}.{len(versions)}",
        help="Every save is kept.",
    )
    return versions[number]


def _open_version(version: Version) -> None:
    try:
        work.open_analysis(*Library().open(version.entry, version.number))
        work.announce_opened(version)
    except InputError as refusal:
        session.announce(refusal.note)


def _set_archived(version: Version, archived: bool) -> None:
    try:
        Library().set_archived(version.entry, archived)
    except InputError as refusal:
        session.announce(refusal.note)
    else:
        session.announce(Note("archived", f"“{version.name}” is {'archived' if archived else 'restored'}.", "info"))
