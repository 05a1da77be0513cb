"""Report, workbook, analysis file, and the office's library."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display, share

share.status()
library, file = st.columns([3, 2], gap="large")
with library:
    share.save_form()
with file:
    share.analysis_file()
display.tabs(
    "share.tabs",
    {
        "Exports": share.exports,
        "Library": partial(share.library, archived=False),
        "Archive": partial(share.library, archived=True),
    },
)
