"""Starts the dashboard: `streamlit run app.py`.

The shell lives apart from `pages/`: beside that folder, Streamlit would skip it on a first deep link.
"""

import sys

import streamlit as st

from shadowecon_app.dashboard.server import SHELL, app_options
from shadowecon_core import InputError

try:
    options = app_options()
except InputError as refusal:
    print(f"shadowecon: {refusal}", file=sys.stderr)
    sys.exit(2)

app = st.App(SHELL, **options)
