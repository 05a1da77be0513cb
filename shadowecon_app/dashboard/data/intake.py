"""The files that a visitor has added, and how their series enter the analysis.

The files stay in the session, so that they can be read again with other options and shown after a page switch.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from uuid import uuid4

import streamlit as st

from shadowecon_app.dashboard import controls, jobs, session
from shadowecon_app.dashboard.data.edits import without_series
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.panel import Unit
from shadowecon_core.analysis.pitfalls import without_inherited
from shadowecon_core.calibration import Calibration, bayesian
from shadowecon_core.messages import InputError, Note
from shadowecon_core.panels.edits import as_unit, joining_notes, split_for
from shadowecon_core.panels.recognising import Split, by_unit, recognised
from shadowecon_core.reading import Reading, ReadOptions, limits, read_bytes
from shadowecon_core.reading.files import combined
from shadowecon_core.series.matching import under_held_names
from shadowecon_core.timeseries import TimeSeries

MOST_ADDED_UNASKED = 500
_MOST_FILES_KEPT = 12


@dataclass(eq=False)
class Upload:
    """`reading` is the last one that succeeded, and `named` its series, told apart from other files'.

    With a `split`, they are under the names common to its units, and `joining` says which of those matched.
    """

    name: str
    content: bytes = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: Reading | None = None
    refusal: str = ""
    refusal_topic: str = ""  # an option's name, if that would mend it
    named: tuple[TimeSeries, ...] = ()
    split: Split | None = None
    joining: Sequence[Note] = ()
    key: str = field(default_factory=lambda: uuid4().hex)

    def series(self) -> tuple[TimeSeries, ...]:
        """Under the names that the analysis has for them, which may be spelt differently."""
        analysis = session.analysis()
        held = {} if analysis.is_example else analysis.workspace.as_read
        return under_held_names(self.named, held, across_frequencies=False)

    def read(self, options: ReadOptions) -> None:
        try:
            self.reading, self.refusal = jobs.read(read_bytes, self.content, self.name, options=options), ""
        except InputError as refusal:
            self.refusal, self.refusal_topic = str(refusal), refusal.topic
        self.options = options


@dataclass(frozen=True)
class Arrival:
    """The last addition of series. It can be undone, or made the other way, until the analysis is edited."""

    series: tuple[TimeSeries, ...]
    before: Analysis
    after: Analysis
    afresh: bool


def batches() -> list[list[Upload]]:
    """The files that came together, the latest first."""
    return st.session_state.setdefault("intake.batches", [])


def arrival() -> Arrival | None:
    last: Arrival | None = st.session_state.get("intake.arrival")
    now = session.analysis()
    return last if last and replace(last.after, settings=now.settings) == now else None


def receive(files: Iterable[tuple[str, bytes]]) -> None:
    jobs.defer(partial(_receive, [Upload(name, content) for name, content in files]))


def _receive(batch: list[Upload]) -> None:
    for upload in batch:
        if not (upload.reading or upload.refusal):  # an interrupted run may have read some
            upload.read(upload.options)
    _name_series(batch)
    _keep(batch)
    st.session_state["intake.arrival"] = None
    _match_units(batch)
    add([series for upload in batch for series in _unasked(upload)])


def reread(upload: Upload, option: str, value: str | None) -> None:
    """Reads a file again. Series that the visitor left out stay out, and those no longer found are removed."""
    jobs.defer(partial(_reread, upload, option, value))


def _reread(upload: Upload, option: str, value: str | None) -> None:
    held = session.analysis().workspace.as_read.keys()
    old = {one.name: series.name for one, series in zip(upload.named, upload.series(), strict=True)}
    upload.read(replace(upload.options, **{option: value or None}))  # type: ignore[arg-type]
    if upload.refusal:
        return
    _name_series(next(batch for batch in batches() if upload in batch), only=upload)
    if not old or session.analysis().is_example:
        add(_unasked(upload))
        return
    few = len(upload.named) <= MOST_ADDED_UNASKED
    wanted = [series for series in upload.named if (old[series.name] in held if series.name in old else few)]
    gone = {old[name] for name in old.keys() - {series.name for series in upload.named}}

    def change(analysis: Analysis) -> Analysis:
        kept = without_series(analysis, gone)
        if upload.split:
            return kept.with_series(wanted)
        renamed = {old.get(series.name, series.name): series for series in wanted}
        # A changed frequency is a correction here, so it replaces the series and is not set beside it.
        corrected = tuple(
            replace(renamed[one.name], name=one.name, title=one.title) if one.name in renamed else one
            for one in kept.workspace.series
        )
        fresh = [series for name, series in renamed.items() if name not in held]
        return replace(kept, workspace=replace(kept.workspace, series=corrected)).with_series(fresh)

    session.edit(change)


def resplit(upload: Upload, split: Split | None) -> None:
    """Takes another part of a file's names for its units, or none."""
    old = [series.name for series in upload.series()]
    upload.split, upload.named = split, by_unit(upload.reading.series if upload.reading else (), split)
    if not session.analysis().is_example:
        session.edit(lambda analysis: without_series(analysis, old))
    _match_units([upload])
    add(_unasked(upload))


def must_ask_whose(upload: Upload) -> bool:
    """Whether a file of many units meets an analysis of one economy, which could be any of them."""
    analysis = session.analysis()
    return bool(upload.split and analysis.workspace.series and not (analysis.panel or analysis.is_example))


def add_for(unit: Unit, upload: Upload) -> None:
    session.edit(lambda analysis: as_unit(analysis, unit))
    add(_unasked(upload))


def start_from(upload: Upload) -> None:
    _arrive(upload.named[:MOST_ADDED_UNASKED], session.analysis(), afresh=True)


def add(series: Sequence[TimeSeries]) -> None:
    """The example gives way to the visitor's data; any other analysis takes them in."""
    if series:
        _arrive(tuple(series), session.analysis(), afresh=session.analysis().is_example)


def add_the_other_way(last: Arrival) -> None:
    _arrive(last.series, last.before, afresh=not last.afresh)


def undo(last: Arrival) -> None:
    session.edit(lambda _: last.before)


def forget(upload: Upload) -> None:
    batches()[:] = [kept for batch in batches() if (kept := [other for other in batch if other is not upload])]
    st.session_state.get("intake.lists", {}).pop(upload.key, None)
    controls.drop_callbacks(upload.key)


def _arrive(series: tuple[TimeSeries, ...], before: Analysis, *, afresh: bool) -> None:
    merge: Callable[[Iterable[TimeSeries]], Analysis] = before.starting_from if afresh else before.with_series

    def change(_: Analysis) -> Analysis:
        after = merge(_untitled(series, before))
        if after.calibration == Calibration():  # a new analysis
            after = after.with_calibration(rule=bayesian.NAME)
        if before.is_example:  # its unit, rate and benchmarks are not those of another economy
            after = without_inherited(after)
        st.session_state["intake.arrival"] = Arrival(series, before, after, afresh)
        return after

    session.edit(change)


def _untitled(series: Iterable[TimeSeries], analysis: Analysis) -> list[TimeSeries]:
    """A title that the file supplies does not overwrite one that is there."""
    held = analysis.workspace.as_read
    return [replace(one, title="") if one.name in held and held[one.name].title else one for one in series]


def _unasked(upload: Upload) -> list[TimeSeries]:
    """Of a very large file, only new values for series already held."""
    if must_ask_whose(upload):
        return []
    if len(upload.named) <= MOST_ADDED_UNASKED:
        return list(upload.named)
    return [series for series in upload.series() if series.name in session.analysis().workspace.as_read]


def _name_series(batch: list[Upload], only: Upload | None = None) -> None:
    read = [(upload, upload.reading) for upload in batch if upload.reading]
    files = combined((upload.name, reading) for upload, reading in read)
    # With a file for each country, the units show only in the names that tell the files apart.
    of_all = recognised([series for file in files for series in file]) if len(files) > 1 and not _own().panel else None
    for (upload, reading), series in zip(read, files, strict=True):
        if only in (None, upload):
            upload.split = (
                split_for(_own(), series, upload.content, upload.name) or (series != reading.series and of_all) or None
            )
            upload.named = by_unit(series, upload.split)


def _own() -> Analysis:
    """What new files join: not the example, which gives way to them."""
    return Analysis() if session.analysis().is_example else session.analysis()


def _match_units(batch: list[Upload]) -> None:
    held = _own()
    for upload in sorted((upload for upload in batch if upload.split), key=lambda upload: -len(upload.named)):
        upload.joining = joining_notes(held, upload.named)
        if len(batch) > 1:
            with suppress(InputError):  # adding them will say so
                held = held.with_series(upload.named)


def _keep(batch: list[Upload]) -> None:
    """A file replaces the account of an earlier one of its name, and the oldest accounts make room."""
    names, size = {upload.name for upload in batch}, sum(len(upload.content) for upload in batch)
    for count, old in enumerate([upload for earlier in batches() for upload in earlier], len(batch) + 1):
        size += len(old.content)
        if old.name in names or count > _MOST_FILES_KEPT or size > limits.FILE_BYTES:
            forget(old)
    batches().insert(0, batch)
