"""Edits whose refusal shows where they were made: these forms are far below the top of the page."""

from collections.abc import Callable

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError

Change = Callable[[Analysis], Analysis]


def submit(label: str, change: Change, *, help: str) -> None:
    st.form_submit_button(label, on_click=attempt, args=[label, change], help=help)
    outcome(label)


def attempt(key: str, change: Change) -> None:
    try:
        changed = change(session.analysis())
    except InputError as refusal:
        st.session_state[f"refused.{key}"] = str(refusal)
    else:
        session.edit(lambda _: changed)


def outcome(key: str) -> None:
    with st.container(), display.refusals():
        if refusal := st.session_state.pop(f"refused.{key}", None):
            raise InputError(refusal)
