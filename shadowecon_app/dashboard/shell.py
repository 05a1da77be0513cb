"""The script that Streamlit runs on every interaction: navigation, the sidebar, then the page."""

from pathlib import Path

import streamlit as st

from shadowecon_app.dashboard import display, server, session, sidebar
from shadowecon_app.dashboard.share import work
from shadowecon_app.resources import PAGES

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

with display.refusals():
    unsaved = work.track().is_unsaved
    # Both containers are always there, so that what they hold does not move the page and make the browser rebuild it.
    notices, mark = st.container(), st.container(key="unsaved")
    with notices:
        display.notes(session.announcements())
    if unsaved:
        mark.page_link(pages["Office"][0], label="Unsaved work", icon=":material/edit:")
    if page.title == "Estimate":
        display.page_then_sidebar(page.run, sidebar.show)
    else:
        if page.title in SECTIONS[""].values():
            sidebar.show()
        page.run()

server.spare_libraries_from_collection()
