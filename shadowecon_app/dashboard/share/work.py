"""Where a visitor's analysis came from and whether it is saved. The shell calls `track` on every interaction."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import streamlit as st

from shadowecon_app.dashboard import session
from shadowecon_app.dashboard.share.viewpoint import without_views
from shadowecon_app.office.library import Library, Version
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.revision import replaced_series
from shadowecon_core.examples import us_example
from shadowecon_core.messages import InputError, Note
from shadowecon_core.timeseries import TimeSeries

if TYPE_CHECKING:
    from shadowecon_app.dashboard.share.removals import Removal

_KEY = "office.work"


@dataclass
class Work:
    seen: Analysis  # as of the last interaction
    saved: Analysis  # as it was last opened or saved
    version: Version | None = None  # the library's version that it descends from
    earlier: dict[str, TimeSeries] = field(default_factory=dict)  # series that new data have replaced
    removals: "list[Removal]" = field(default_factory=list)  # the latest first

    @property
    def is_unsaved(self) -> bool:
        return self.seen is not self.saved and without_views(self.seen) != without_views(self.saved)


def current() -> Work:
    """Brought up to date with whatever has been done to the analysis, so that no other page need report it."""
    analysis = session.analysis()
    work: Work = st.session_state.setdefault(_KEY, Work(analysis, us_example()))
    old, work.seen = work.seen, analysis
    if analysis is us_example() and old is not analysis:
        work.saved, work.version, work.earlier = analysis, None, {}
    elif old.workspace.series is not analysis.workspace.series:
        if old.model.variables and not analysis.model.variables:
            work.version, work.earlier = None, {}  # a fresh start on other data is neither a version nor a revision
        else:
            work.earlier = _earlier(work.earlier, old, analysis)
    return work


def _earlier(known: dict[str, TimeSeries], old: Analysis, new: Analysis) -> dict[str, TimeSeries]:
    held, replaced = new.workspace.as_read, replaced_series(old, new)
    if replaced.keys().isdisjoint(old.series_in_use):
        replaced = {}
    undone = {name for name in replaced if known.get(name) is held[name]}
    return {name: series for name, series in (known | replaced).items() if name in held and name not in undone}


def open_analysis(analysis: Analysis, version: Version | None = None) -> None:
    turn_to(Work(analysis, analysis, version))


def set_aside() -> list[Work]:
    """Unsaved work that opening another analysis displaced, the latest first."""
    return st.session_state.setdefault("office.set aside", [])


def turn_to(work: Work) -> None:
    """Makes it the present work. What it displaces is set aside, if that is unsaved."""
    old = current()
    displaced = [old] if old.is_unsaved else []
    set_aside()[:] = [other for other in (*displaced, *set_aside()) if other is not work]
    session.edit(lambda _: work.seen)
    st.session_state[_KEY] = work


def link_query(version: Version) -> dict[str, str]:
    return {"analysis": version.entry, "version": str(version.number)}


def track() -> Work:
    """Follows a library link on arrival, and then keeps it in the address, so that a reload on any page returns to it.

    Raises `InputError` for a link that does not open: the example must not be taken for the colleague's result.
    """
    if _KEY not in st.session_state and "analysis" in st.query_params:
        _follow(st.query_params["analysis"], st.query_params.get("version"))
    work = current()
    query = link_query(work.version) if work.version else {}
    if any(st.query_params.get(key) != query.get(key) for key in ("analysis", "version")):
        st.query_params.from_dict(query)
    return work


def _follow(entry: str, number: str | None) -> None:
    if number is not None and not (number.isdecimal() and len(number) < 10):
        raise InputError("The link's version is not a number. Check that the link is whole.")
    analysis, version = Library().open(entry, None if number is None else int(number))
    open_analysis(analysis, version)
    announce_opened(version)


def announce_opened(version: Version) -> None:
    latest = Library().versions(version.entry)[0].number
    remarks = [f"Opened “{version.name}”, {version.description}."]
    remarks += [f"There is a later version, {latest}, under Save and share."] if latest > version.number else []
    remarks += ["It is archived."] if version.archived else []
    session.announce(Note("opened", " ".join(remarks), "info"))
