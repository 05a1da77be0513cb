"""The script that Streamlit runs on every interaction: navigation, the sidebar, then the page."""

from pathlib import Path

import streamlit as st

from shadowecon_core.resources import PAGES
from shadowecon_core.ui import display, session, sidebar
from shadowecon_core.ui.office import work

# A page's file name is its address, which links and bookmarks rely on.
SECTIONS = {
    "": {"estimate": "Estimate", "data": "Data", "sensitivity": "Sensitivity", "compare": "Compare"},
    "Theory": {
        "underground": "Underground economy",
        "two_countries": "Two countries",
        "recovery": "Recovery test",
    },
    "Office": {"share": "Save and share"},
}

pages = {
    section: [
        st.Page(PAGES / f"{name}.py", title=title, url_path=name, default=name == "estimate")
        for name, title in titles.items()
    ]
    for section, titles in SECTIONS.items()
}
page = st.navigation(pages, position="top")
st.set_page_config(
    page_title=f"{page.title} · shadowecon",
    page_icon=Path(__file__).with_name("icon.svg"),
    layout="wide",
    initial_sidebar_state=340,
)
st.html(Path(__file__).with_name("style.css"))
st.html(Path(__file__).parent / "office" / "shell.css")

with display.refusals():
    unsaved = work.track().is_unsaved
    if page.title in SECTIONS[""].values():
        with st.sidebar:
            sidebar.draw()
    # Always one container, so that a note does not move the page's elements and make the browser rebuild them.
    with st.container():
        display.notes(session.announcements())
        if unsaved:
            st.container(key="unsaved").page_link(pages["Office"][0], label="Unsaved work", icon=":material/edit:")
    page.run()
