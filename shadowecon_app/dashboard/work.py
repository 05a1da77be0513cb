"""Where a visitor's analysis came from, whether it is saved, and the removals that can be undone.

The shell calls `track` on every interaction.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.office.library import Library, Version
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.revision import replaced_series
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.messages import InputError, Note
from shadowecon_core.timeseries import TimeSeries

# Settings that only choose what to look at: saved like the rest, but no work to lose. Any other counts as work.
VIEWS = frozenset(
    {
        "estimate.frequency",
        "estimate.measure",
        "kinds.afresh",
        "estimate.signs",
        "panel.shows_all",
        "panel.year",
        "units.way",
        "revisions.parameter",
        "groups.data",
        "groups.look at",
        "series.search",
        "series.view",
        "steps.search",
        "variables.editing",
        "sensitivity.curve.every_path",
        "sensitivity.curve.period",
        "compare.by_period",
        "compare.method",
        "compare.term",
        "compare.way",
        "compare.year",
        "underground.hp",
        "underground.laffer",
        "underground.target",  # nothing follows from it until its button is pressed
        "two_countries.all",
        "two_countries.grid",
        "two_countries.moment",
        "recovery.band",
        "recovery.shown",
    }
)
_STEPS_NOT_YET_TAKEN = ("convert.", "prepare.")
_KEY, _HAS_ARRIVED = "office.work", "office.arrived"
_MOST_REMOVALS_KEPT = 20


@dataclass
class Work:
    seen: Analysis  # as of the last interaction
    saved: Analysis  # as it was last opened or saved
    version: Version | None = None  # the library's version that it descends from
    earlier: dict[str, TimeSeries] = field(default_factory=dict)  # series that new data have replaced
    removals: "list[Removal]" = field(default_factory=list)  # the latest first

    @property
    def is_unsaved(self) -> bool:
        return self.seen is not self.saved and _without_views(self.seen) != _without_views(self.saved)


def current() -> Work:
    """Brought up to date with whatever has been done to the analysis, so that no other page need report it."""
    analysis = session.analysis()
    work: Work = st.session_state.setdefault(_KEY, Work(analysis, us_bayesian_example()))
    old, work.seen = work.seen, analysis
    if analysis is us_bayesian_example() and old is not analysis:
        work.saved, work.version, work.earlier = analysis, None, {}
    elif old.workspace.series is not analysis.workspace.series:
        if old.model.variables and not analysis.model.variables:
            work.version, work.earlier = None, {}  # a fresh start on other data is neither a version nor a revision
        elif old.panel and analysis.panel and old.panel.in_view != analysis.panel.in_view:
            work.earlier = {}  # another unit's series are no revision of this one's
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
    if not st.session_state.get(_HAS_ARRIVED) and "analysis" in st.query_params:
        _follow(st.query_params["analysis"], st.query_params.get("version"))
    st.session_state[_HAS_ARRIVED] = True
    work = current()
    if not _address_leads_to(work.version):
        st.query_params.from_dict(link_query(work.version) if work.version else {})
    return work


def resume(latest: Work | None, aside: list[Work], *, by_link: bool) -> bool:
    """Takes up an earlier session's work. Returns whether `latest` will be on show: a link just followed goes first."""
    set_aside().extend([other for other in aside if other not in set_aside()])  # an earlier try may have been cut short
    if latest is None:
        return False
    if current() != latest:
        turn_to(latest)
    follows_link = "analysis" in st.query_params and (by_link or not _address_leads_to(latest.version))
    st.session_state[_HAS_ARRIVED] = not follows_link
    return not follows_link


def _address_leads_to(version: Version | None) -> bool:
    query = link_query(version) if version else {}
    return all(st.query_params.get(key) == query.get(key) for key in ("analysis", "version"))


def _follow(entry: str, number: str | None) -> None:
    if number is not None and not (number.isdecimal() and len(number) < 10):
        raise InputError("The link's version is not a number. Check that the link is whole.")
    analysis, version = Library().open(entry, None if number is None else int(number))
    open_analysis(analysis, version)
    announce_opened(version)


def announce_opened(version: Version) -> None:
    latest = Library().versions(version.entry)[0].number
    sentences = [f"Opened “{version.name}”, {version.description}."]
    sentences += [f"There is a later version, {latest}, under Save and share."] if latest > version.number else []
    sentences += ["It is archived."] if version.archived else []
    sentences += ["Your unsaved work is set aside, under Save and share."] if set_aside() else []
    session.announce(Note("opened", " ".join(sentences), "info"))


@dataclass(frozen=True, eq=False)
class Removal:
    """`place` names the list that offers to undo it, and `what` was removed from it."""

    place: str
    what: str
    before: Work
    after: Analysis


def remove(place: str, what: str, change: Callable[[Analysis], Analysis]) -> None:
    now = current()
    before = replace(now, removals=[])
    session.edit(change)
    if session.analysis() != before.seen:
        now.removals = [Removal(place, what, before, session.analysis()), *now.removals][:_MOST_REMOVALS_KEPT]


def offer_undo(place: str) -> None:
    """Of the latest removal from `place` that can still be undone."""
    now = current()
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
    if removal not in current().removals:  # another analysis was opened before the page had been shown again
        return
    session.edit(lambda analysis: _undone(removal, analysis) or analysis)
    now = current()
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


def _without_views(analysis: Analysis) -> Analysis:
    kept = (pair for pair in analysis.settings if not (pair[0] in VIEWS or pair[0].startswith(_STEPS_NOT_YET_TAKEN)))
    first = analysis.for_unit(analysis.whole_panel.names[0]) if analysis.is_panel else analysis
    return replace(first, settings=tuple(kept))
