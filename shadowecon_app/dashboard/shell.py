"""The script that Streamlit runs on every interaction: navigation, the sidebar, then the page."""

from pathlib import Path

import streamlit as st

from shadowecon_app.dashboard import browser_copy, display, jobs, server, session, sidebar, work
from shadowecon_app.office import turns
from shadowecon_app.resources import PAGES

# A page's file name is its address, which links and bookmarks rely on.
SECTIONS = {
    "": {
        "estimate": "Estimate",
        "data": "Data",
        "sensitivity": "Sensitivity",
        "compare": "Compare",
        "share": "Save and share",
    },
    "Theory": {"underground": "Underground economy", "two_countries": "Two countries", "recovery": "Recovery test"},
}
# The pages that share the analysis's sidebar, by address. The first is quick, so its chart is sent ahead.
WITH_SIDEBAR = {
    "": display.page_then_sidebar,
    "data": display.sidebar_then_page,
    "sensitivity": display.sidebar_then_page,
    "compare": display.sidebar_then_page,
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

browser_copy.wait_for_work()
display.begin_page()
jobs.begin_page()
with turns.SERVER.take(), display.refusals():
    try:
        unsaved = work.track().is_unsaved
    finally:  # also beside a link that does not open
        browser_copy.update()
    # Both containers are always there, so that what they hold does not move the page and make the browser rebuild it.
    notices, mark = st.container(), st.container(key="unsaved")
    with notices:
        display.notes([*browser_copy.losses(), *session.announcements()])
    if unsaved:
        mark.page_link(PAGES / "share.py", label="Unsaved work", icon=":material/edit:")
    if lay_out := WITH_SIDEBAR.get(page.url_path):
        session.prepare()
        lay_out(page.run, sidebar.show)
    else:
        page.run()

server.spare_libraries_from_collection()
