"""Report, workbook, analysis file, and the office's library."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.share import files, listing, saving

saving.status()
library, file = st.columns([3, 2], gap="large")
with library:
    saving.form()
with file:
    files.analysis_file()
display.tabs(
    "share.tabs",
    {
        "Exports": files.exports,
        "Library": partial(listing.show, archived=False),
        "Archive": partial(listing.show, archived=True),
    },
)
