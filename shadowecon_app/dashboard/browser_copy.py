"""A copy of the visitor's work in their own browser tab, from which a new session takes it up.

The copy has one part for the choices, which is small and sent at every change, and one for each set of data, which
is sent once. Each analysis in it is an analysis file, so the copy also outlasts an upgrade. With sign-in it is
encrypted for the account. Nothing is written on the server. `browser_copy.js` is the other half.
"""

import json
import secrets
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from shadowecon_app.dashboard import display, session, sign_in, work
from shadowecon_app.office.library import Version
from shadowecon_app.office.sealing import seal, unseal
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.file import analysis_bytes, format_version, read_analysis
from shadowecon_core.analysis.panel import Panel
from shadowecon_core.analysis.stored import plain
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.messages import Note
from shadowecon_core.timeseries import TimeSeries

MOST_VALUES = 1_000_000  # in one set of data. No browser's storage would hold more.

_COOKIE = "shadowecon_copy"  # says only that some tab of this browser may have a copy
_CHOICES = "choices"
_STATE, _COMPONENT = "browser copy", "browser_copy"
_DAMAGED = (ValueError, LookupError, TypeError, AttributeError, RecursionError)

_component = st.components.v2.component(_COMPONENT, js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"))


class _Data(NamedTuple):
    """The large part of an analysis, which a click seldom changes."""

    series: tuple[TimeSeries, ...] = ()
    panel: Panel | None = None

    @classmethod
    def of(cls, analysis: Analysis) -> "_Data":
        return cls(analysis.workspace.series, analysis.panel)

    def put_in(self, analysis: Analysis) -> Analysis:
        return replace(analysis, workspace=replace(analysis.workspace, series=self.series), panel=self.panel)

    @property
    def fits(self) -> bool:
        every = (self.series, *(unit.series for unit in (self.panel.units if self.panel else ())))
        return sum(len(one.values) for series in every for one in series) <= MOST_VALUES


@dataclass
class _Copy:
    """What this session knows of the copy in its browser tab."""

    account_key: bytes | None
    waiting: bool  # for the tab to say whether it has a copy
    has_offer: bool = False
    session: str = field(default_factory=lambda: secrets.token_hex(8))
    data: dict[str, _Data] = field(default_factory=dict)  # by the name of their part
    needed: set[str] = field(default_factory=set)  # all parts but the data from before a revision
    sent: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)  # parts for which there is no room
    choices: tuple[bytes, str] = (b"", "")  # as last sent, plain and sealed
    losses: list[Note] = field(default_factory=list)
    in_place_of_losses: Analysis | None = None

    def name_of(self, data: _Data) -> str:
        """Series that have not changed are the same objects, so that comparing them costs nothing."""
        name = next((name for name, known in self.data.items() if known == data), None) or secrets.token_hex(8)
        self.data[name] = data
        return name


def wait_for_work() -> None:
    """Ends a new session's run until the tab has answered, so that the example is never shown in place of its work."""
    if _copy().waiting:
        _send(waiting=True, has_offer=False)
        with st.container(key="waiting"):
            display.caption("Looking for this tab's work…")
        st.stop()


def update() -> None:
    """Brings the tab's copy up to date. The shell calls it on every run."""
    copy = _copy()
    has_offer = copy.has_offer  # read before the work: an earlier run may be restoring it at this moment
    works = [work.current(), *work.set_aside()]
    if len(works) == 1 and works[0].seen is us_bayesian_example() and not works[0].version:
        copy.data, copy.sent = {}, set()
        _send(has_offer=has_offer)
        return
    stored = [_stored_work(one, copy) for one in works]
    copy.needed = {_CHOICES, *(one["series"] for one in stored)}
    copy.data = {one[role]: copy.data[one[role]] for role in ("series", "earlier") for one in stored}
    choices = _json_bytes({"works": stored, "tabs": display.open_tabs()})
    if choices != copy.choices[0]:
        copy.choices = choices, seal(choices, copy.account_key)
    names = [name for name, data in copy.data.items() if name in copy.sent or data.fits]
    _no_room_for(copy.needed - {_CHOICES, *names})
    parts = {name: _sealed(copy.data[name], copy.account_key) for name in names if name not in copy.sent}
    unsaved = any(one["saved"] is not one["seen"] for one in stored)
    _send(has_offer=has_offer, names=[_CHOICES, *names], parts={_CHOICES: copy.choices[1], **parts}, unsaved=unsaved)
    copy.sent = set(names)


def losses() -> list[Note]:
    """What did not come back. It is said for as long as the analysis shown in its place stays untouched."""
    copy = _copy()
    if copy.losses:
        copy.in_place_of_losses = copy.in_place_of_losses or session.analysis()
        if copy.in_place_of_losses is not session.analysis():
            copy.losses, copy.in_place_of_losses = [], None
    return copy.losses


def is_whole() -> bool:
    """Whether all the work would come back after a reload."""
    return _copy().refused.isdisjoint(_copy().needed)


def _copy() -> _Copy:
    if _STATE not in st.session_state:
        cookies = st.context.cookies
        st.session_state[_STATE] = _Copy(sign_in.account_key(cookies), waiting=cookies.get(_COOKIE) == "1")
    return st.session_state[_STATE]


def _send(**news: Any) -> None:
    data = {"session": _copy().session, "cookie": _COOKIE, "waiting": False, "unsaved": False, "names": [], "parts": {}}
    data |= news
    data["run"] = None if data["has_offer"] else secrets.token_hex(4)  # the tab acts only on data that differ
    _component(key=_COMPONENT, data=data, on_message_change=lambda: _receive(st.session_state[_COMPONENT]["message"]))


def _receive(message: Any) -> None:
    copy = _copy()
    match message:
        case {"kind": "offer", "copy": dict(parts), "by_link": bool(by_link)} if not copy.has_offer:
            if parts:
                _restore(parts, copy, by_link=by_link)
            # Only now: if a click cuts this run short, the tab must keep its copy and offer it again.
            copy.waiting, copy.has_offer = False, True
        case {"kind": "missing"}:
            copy.sent.clear()
        case {"kind": "full", "names": list(names)}:
            _no_room_for({name for name in copy.needed if name in names})


def _no_room_for(names: set[str]) -> None:
    if not names <= _copy().refused:
        _copy().refused |= names
        text = "This browser has no room for a copy of your work, so a reload would lose it. Save it often."
        session.announce(Note("no_copy", text))


def _stored_work(one: work.Work, copy: _Copy) -> dict[str, Any]:
    """The state last saved is kept only if that takes no second set of data. It serves only to mark unsaved work."""
    seen = _choices_in(one.seen)
    saved = seen if not one.is_unsaved else _saved_choices(one)
    return {
        "name": one.seen.name,
        "series": copy.name_of(_Data.of(one.seen)),
        "earlier": copy.name_of(_Data(tuple(one.earlier.values()))),
        "seen": seen,
        "saved": saved,
        "version": one.version and asdict(one.version),
    }


def _saved_choices(one: work.Work) -> dict[str, Any] | None:
    if _Data.of(one.saved) != _Data.of(one.seen):
        return None
    return session.cached("saved choices", one.saved, lambda: _choices_in(one.saved))


def _choices_in(analysis: Analysis) -> dict[str, Any]:
    return _stored_analysis(_Data().put_in(analysis))


def _sealed(data: _Data, key: bytes | None) -> str:
    return seal(_json_bytes(_stored_analysis(data.put_in(Analysis()))), key)


def _stored_analysis(analysis: Analysis) -> dict[str, Any]:
    """The heart of an analysis file. `analysis_bytes` would read it back too, which is too slow for every click."""
    return {"format_version": format_version(), "analysis": plain(analysis)}


def _restored_analysis(stored: dict[str, Any]) -> Analysis:
    return read_analysis(_json_bytes(json.loads(analysis_bytes(Analysis())) | stored), "the browser's copy")


def _json_bytes(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


def _restore(parts: Mapping[str, str], copy: _Copy, *, by_link: bool) -> None:
    try:
        choices = json.loads(unseal(parts[_CHOICES], copy.account_key))
        names, tabs = [str(stored["name"]) for stored in choices["works"]], dict(choices["tabs"])
    except _DAMAGED:
        copy.losses = [_loss("The work in this tab", "it was kept for another account, or its copy is damaged")]
        return

    def data_in(name: str) -> _Data:
        if name not in data:
            data[name] = _Data.of(_restored_analysis(json.loads(unseal(parts[name], copy.account_key))))
        return data[name]

    data: dict[str, _Data] = {}
    works: list[work.Work | None] = []
    lost = []
    for name, stored in zip(names, choices["works"], strict=True):
        try:
            earlier = data_in(stored["earlier"]) if stored["earlier"] in parts else _Data()
            works.append(_restored_work(stored, data_in(stored["series"]), earlier))
        except _DAMAGED:
            works.append(None)
            lost.append(_loss(f"“{name}”", "the browser had no room for its series, or its copy is damaged"))
    if works and work.resume(works[0], [one for one in works[1:] if one], by_link=by_link):
        display.reopen_tabs(tabs)
        st.toast("Your work is back.")
    copy.data, copy.sent, copy.losses = data, set(data), lost


def _restored_work(stored: dict[str, Any], data: _Data, earlier: _Data) -> work.Work:
    seen = data.put_in(_restored_analysis(stored["seen"]))
    saved = data.put_in(_restored_analysis(stored["saved"])) if stored["saved"] else Analysis()
    version = Version(**stored["version"]) if stored["version"] else None
    return work.Work(seen, saved, version, {one.name: one for one in earlier.series})


def _loss(what: str, why: str) -> Note:
    advice = "What you see here is not that work. If you saved it, open it under Save and share."
    return Note("work_lost", f"{what} could not be brought back: {why}. {advice}")
