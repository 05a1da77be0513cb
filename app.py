"""Starts the dashboard: `streamlit run app.py`.

The shell lives apart from `pages/`: beside that folder, Streamlit would skip it on a first deep link.
"""

import streamlit as st

from shadowecon_core.ui.server import SHELL, app_options

app = st.App(SHELL, **app_options())
