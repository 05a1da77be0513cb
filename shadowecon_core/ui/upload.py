"""The "Add data" part of the Data page."""

import streamlit as st

from shadowecon_core.reading import read_bytes
from shadowecon_core.ui import session


def draw() -> None:
    def add() -> None:
        for file in st.session_state["upload"]:
            session.edit(lambda a, file=file: a.with_series(read_bytes(file.getvalue(), file.name).series))

    st.file_uploader("Files", accept_multiple_files=True, key="upload", on_change=add)
