"""Removals that can be undone, also after changes to other parts of the analysis."""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.share import work
from shadowecon_core.analysis import Analysis

_MOST_KEPT = 20


@dataclass(frozen=True, eq=False)
class Removal:
    """`place` names the list that offers to undo it, and `what` was removed from it."""

    place: str
    what: str
    before: work.Work
    after: Analysis


def remove(place: str, what: str, change: Callable[[Analysis], Analysis]) -> None:
    now = work.current()
    before = replace(now, removals=[])
    session.edit(change)
    if session.analysis() != before.seen:
        now.removals = [Removal(place, what, before, session.analysis()), *now.removals][:_MOST_KEPT]


def offer_undo(place: str) -> None:
    """Of the latest removal from `place` that can still be undone."""
    now = work.current()
    latest = next((one for one in now.removals if one.place == place and _undone(one, now.seen)), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        if latest:
            display.caption(f"Removed {latest.what}.")
            st.button(
                "Undo",
                key=f"{place}.undo",
                on_click=_undo,
                args=[latest],
                type="tertiary",
                icon=":material/undo:",
                help="Puts back all that the removal took. Other changes since then stay.",
            )


def _undo(removal: Removal) -> None:
    session.edit(lambda analysis: _undone(removal, analysis) or analysis)
    now = work.current()
    now.removals.remove(removal)
    # Losing series looks like a fresh start, at which the library's version and the earlier data are forgotten.
    now.version, now.earlier = now.version or removal.before.version, removal.before.earlier | now.earlier


class _ChangedSinceError(Exception):
    pass


def _undone(removal: Removal, analysis: Analysis) -> Analysis | None:
    """None if a part that the removal changed has been changed again."""
    try:
        return _reverted(removal.before.seen, removal.after, analysis)
    except _ChangedSinceError:
        return None


def _reverted(before: Any, after: Any, now: Any) -> Any:
    """`now`, with each field that differs between `before` and `after` as it was before."""
    if before is after or before == after:
        return now
    if now == after and not isinstance(now, Analysis):  # the example itself would count as opened afresh
        return before
    if not (is_dataclass(type(now)) and type(before) is type(after) is type(now)):
        raise _ChangedSinceError
    parts = {field.name: [getattr(whole, field.name) for whole in (before, after, now)] for field in fields(now)}
    return replace(now, **{name: _reverted(*states) for name, states in parts.items()})
