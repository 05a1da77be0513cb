"""The top of the Save and share page: whether the work is saved, and saving it to the library."""

from dataclasses import replace
from urllib.parse import urlencode, urljoin

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.gate import signed_in_user
from shadowecon_app.dashboard.share import work
from shadowecon_app.office.library import Library, Version
from shadowecon_core.messages import InputError, Note
from shadowecon_core.text import markdown_text, shortened


def status() -> None:
    now = work.current()
    name = f"“{now.seen.name}”" if now.seen.name.strip() else "This analysis"
    if now.is_unsaved:
        display.headline(f"{name} has unsaved work", "Only you can see it, and closing or reloading this tab loses it.")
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
                help="Opening another analysis set it aside. It is kept until this tab is closed or reloaded.",
            )


def form() -> None:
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
            st.button("Sign out", on_click=st.logout, type="tertiary", help="Unsaved work is lost.")
    if now.version:
        link(now.version, "office.link")


def link(version: Version, key: str) -> None:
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
