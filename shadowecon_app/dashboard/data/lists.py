"""Search and pages, which keep a list of hundreds as quick as a list of ten."""

from collections.abc import Sequence
from typing import TypeVar

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_core.series import overview
from shadowecon_core.text import listing, shortened

T = TypeVar("T")

_MOST_NAMED = 3


def search_box(key: str) -> list[str]:
    """The names of the series that match what the visitor has typed."""
    words = controls.setting(
        st.text_input,
        "Search",
        key=key,
        default="",
        placeholder="Search the series",
        icon=":material/search:",
        label_visibility="collapsed",
        help="Finds series that have all these words in their name, source or frequency.",
    )
    return overview.search(session.analysis().workspace, words)


def page_of(items: Sequence[T], size: int, key: str) -> Sequence[T]:
    if len(items) <= size:
        return items
    # With the length in the key, a new search starts at its first page.
    page = st.pagination(-(-len(items) // size), max_visible_pages=5, key=f"{key}.page.{len(items)}")
    return items[(page - 1) * size : page * size]


def some_of(labels: Sequence[str]) -> str:
    rest = len(labels) - _MOST_NAMED
    named = [f"“{shortened(label, 60)}”" for label in labels[:_MOST_NAMED]]
    return listing([*named, f"{rest:,} more"] if rest > 0 else named)
