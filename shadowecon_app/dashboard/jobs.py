"""A visitor's long work: it runs in a worker, while the page shows its progress and a button that cancels it.

A rerun that asks for the same work again takes it up where it is. Once no run asks for it, because the inputs have
changed, the page was left or the tab was closed, it ends. A visitor has one job at a time.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from shadowecon_app.office import workers
from shadowecon_app.office.workers import Job, Pool

T = TypeVar("T")

QUICK_SECONDS = 0.5  # longer work would hold up other visitors, so it goes to a worker
LONG_SECONDS = 3.0  # longer work does not start unasked

_KEY, _PLACE, _DEFERRED = "jobs.current", "jobs.place", "jobs.deferred"
_PACKED, _USUAL_COMPRESSION = (b"PK", b"\x1f\x8b"), 8  # how zip files, workbooks and gzip files begin
_BYTES_READ_PER_SECOND = 2e6
_LONGEST_INTERACTIVE = 30  # seconds; enough for the largest upload
_REFRESH_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class _Current:
    key: str
    inputs: object
    job: Job[Any]


def begin_page() -> None:
    """Keeps a place for the progress of work that has no button, and does what the callbacks have left to do."""
    st.session_state[_PLACE] = st.empty()
    while actions := st.session_state.get(_DEFERRED):
        try:
            actions[0]()  # if a rerun ends it, which is no `Exception`, that rerun takes it up again
        except Exception:
            del actions[:1]
            raise
        del actions[:1]


def defer(action: Callable[[], object]) -> None:
    """For a callback that may need `asked`. The action must change nothing until that has returned."""
    st.session_state.setdefault(_DEFERRED, []).append(action)


def asked(key: str, inputs: object, work: Callable[[], T], *, doing: str, seconds: float) -> T:
    """The result of `work()` within a deferred action; from a worker, unless it is quick. Cancel drops the action."""
    if seconds <= QUICK_SECONDS:
        return work()
    return needed(key, inputs, work, doing=doing, seconds=seconds, on_cancel=st.session_state[_DEFERRED].clear)


def read(reader: Callable[..., T], content: bytes, name: str, **options: Any) -> T:
    """`reader(content, name, **options)`, as `asked`."""
    work = partial(reader, content, name, **options)
    return asked(f"reading.{name}", (content, name, options), work, doing="Reading", seconds=seconds_to_read(content))


def seconds_to_read(content: bytes) -> float:
    size = len(content) * (_USUAL_COMPRESSION if content.startswith(_PACKED) else 1)
    return min(size / _BYTES_READ_PER_SECOND, _LONGEST_INTERACTIVE)


def download(work: Callable[[], T], seconds: float) -> Callable[[], T]:
    """For a download button's `data`. Streamlit calls it outside any run, so the button itself shows the wait."""
    context = get_script_run_ctx()
    if seconds <= QUICK_SECONDS or context is None:
        return work
    visitor = context.session_id

    def in_a_worker() -> T:
        job = _pool_for(seconds).submit(work)
        while not job.wait(_REFRESH_SECONDS):
            if runtime.exists() and not runtime.get_instance().is_active_session(visitor):
                job.cancel()
        return job.result()

    return in_a_worker


def is_under_way(key: str, inputs: object) -> bool:
    current: _Current | None = st.session_state.get(_KEY)
    return current is not None and current.key == key and current.inputs == inputs and not current.job.was_cancelled


def requested(key: str, inputs: object, work: Callable[..., T], place: DeltaGenerator) -> T:
    """The result of `work(progress=callback)`, for which the visitor has pressed a button in `place`."""
    return _attend(workers.ON_REQUEST, key, inputs, work, place, "Working")


def needed(
    key: str, inputs: object, work: Callable[[], T], *, doing: str, seconds: float, on_cancel: Callable[[], object]
) -> T:
    """The result of `work()`, which the page needs and which should take about so many seconds.

    `on_cancel` must see to it that the next run does not ask for the work again.
    """
    return _attend(_pool_for(seconds), key, inputs, work, st.session_state[_PLACE], doing, seconds, on_cancel)


def _pool_for(seconds: float) -> Pool:
    return workers.INTERACTIVE if seconds <= _LONGEST_INTERACTIVE else workers.ON_REQUEST


def _attend(
    pool: Pool,
    key: str,
    inputs: object,
    work: Callable[..., T],
    place: DeltaGenerator,
    doing: str,
    seconds: float | None = None,
    on_cancel: Callable[[], object] = lambda: None,
) -> T:
    if not is_under_way(key, inputs):
        _cancel()
        st.session_state[_KEY] = _Current(key, inputs, pool.submit(work, reports_progress=seconds is None))
    job: Job[T] = st.session_state[_KEY].job

    def cancel() -> None:
        _cancel()
        on_cancel()

    look = "job" if seconds is None else "floating-job"  # the style sheet keeps the second in sight
    row = place.container(key=f"{look}-{key}", horizontal=True, vertical_alignment="center", wrap=False)
    bar = row.empty()
    row.button("Cancel", key=f"{key}.cancel", on_click=cancel, help="Stops this work. Nothing else is lost.")
    while True:
        bar.progress(*_progress(pool, job, doing, seconds))  # here Streamlit ends a run that is no longer wanted
        if job.wait(_REFRESH_SECONDS):
            break
    place.empty()
    del st.session_state[_KEY]
    return job.result()


def _cancel() -> None:
    if current := st.session_state.pop(_KEY, None):
        current.job.cancel()


def _progress(pool: Pool, job: Job[Any], doing: str, seconds: float | None) -> tuple[float, str]:
    if job.started is None:
        place = pool.place_in_queue(job)
        return 0.0, f"Waiting for other work on the server: number {place} in line." if place > 1 else "Next in line."
    elapsed = time.monotonic() - job.started
    # Work that reports no progress gets a bar by its expected time, which slows down and never reaches the end.
    done = (job.progress or 0.0) if seconds is None else 1 - math.exp(-elapsed / (seconds + 1))
    return min(max(done, 0.0), 1.0), f"{doing}… {elapsed:.0f} s"
