"""The library's list: entries and their versions, to open, link to, archive and restore."""

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.share import saving, work
from shadowecon_app.office.library import Library, Version
from shadowecon_core.messages import InputError, Note
from shadowecon_core.text import shortened


def show(*, archived: bool) -> None:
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
            st.button("Open", on_click=_open, args=[version], help="Unsaved work is set aside, not lost.")
            st.button(
                "Restore" if archived else "Archive it",
                key=f"office.{title}.move.{version.entry}",  # or a double click would move the next entry too
                on_click=_set_archived,
                args=[version, not archived],
                help="Puts it back in the list." if archived else "Takes it off the list. Its links still open.",
            )
        saving.link(version, "office.chosen")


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


def _open(version: Version) -> None:
    try:
        work.open_analysis(*Library().open(version.entry, version.number))
        work.announce_opened(version)
    except InputError as refusal:
        session.announce(Note("refused", str(refusal)))


def _set_archived(version: Version, archived: bool) -> None:
    try:
        Library().set_archived(version.entry, archived)
    except InputError as refusal:
        session.announce(Note("refused", str(refusal)))
    else:
        session.announce(Note("archived", f"“{version.name}” is {'archived' if archived else 'restored'}.", "info"))
