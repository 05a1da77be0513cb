"""The list of built-in examples."""

import streamlit as st

from shadowecon_app.dashboard import session, work
from shadowecon_core.examples import EXAMPLES


def example_list(key: str) -> None:
    """Opens the example that is picked. Unsaved work is set aside, not lost."""

    def opened() -> None:
        if st.session_state[key] in EXAMPLES:
            work.open_analysis(EXAMPLES[st.session_state[key]][1]())
        st.session_state[key] = None

    st.selectbox(
        "Example",
        EXAMPLES,
        index=None,
        format_func=lambda name: EXAMPLES[name][0],
        key=key,
        on_change=opened,
        placeholder="Other examples" if session.analysis().is_example else "Open an example",
        label_visibility="collapsed",
        width=190,
        help="Replaces the whole analysis. Unsaved work is set aside, and Save and share leads back to it.",
    )
