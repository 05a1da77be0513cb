"""A visitor's long work: it runs in a worker, while the page shows its progress and a button that cancels it.

A rerun that asks for the same work again takes it up where it is. Once no run asks for it, because the inputs have
changed, the page was left or the tab was closed, it ends. A visitor has one job at a time.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shadowecon_app.office import workers
from shadowecon_app.office.workers import Job, Pool

T = TypeVar("T")

_KEY, _PLACE = "jobs.current", "jobs.place"
_REFRESH_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class _Current:
    key: str
    inputs: object
    job: Job[Any]


def begin_page() -> None:
    """Keeps a place at the top of the page for the progress of work that has no button."""
    st.session_state[_PLACE] = st.empty()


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
    return _attend(workers.INTERACTIVE, key, inputs, work, st.session_state[_PLACE], doing, seconds, on_cancel)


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

    row = place.container(horizontal=True, vertical_alignment="center", wrap=False)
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
