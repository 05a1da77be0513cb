"""A box for one file that is acted on at once."""

from collections.abc import Callable

import streamlit as st


def file_box(label: str, *, key: str, receive: Callable[[bytes, str], None], help: str) -> None:
    """`receive` gets the file's content and name. The box is then empty again, so the same file can come twice."""
    count = st.session_state.get(f"{key}.received", 0)

    def received() -> None:
        if (file := st.session_state[f"{key}.{count}"]) is not None:
            st.session_state[f"{key}.received"] = count + 1  # only a new key empties an uploader
            receive(file.getvalue(), file.name)

    with st.container(key=key):
        st.file_uploader(label, key=f"{key}.{count}", on_change=received, help=help)
