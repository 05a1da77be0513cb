"""Long work in other processes, so that it holds up no other visitor and can be stopped at any moment.

The processes are loky's. They are spawned on every system and, unlike the standard library's, do not run the main
script again, which under Streamlit is a page. Arguments and results pass through pipes, never through files.
"""

import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from queue import Empty, LifoQueue
from typing import Any, Generic, TypeVar

import psutil

from shadowecon_core.messages import InputError

T = TypeVar("T")

WORKERS_VARIABLE = "SHADOWECON_WORKERS"
MOST_WAITING = 20
MOST_MEGABYTES = 1000  # the limits keep a computation to half of this; the guard is for what they did not foresee
UNATTENDED_SECONDS = 10.0  # long enough for a rerun on a busy server to come back to its job

_IDLE_SECONDS = 300  # after which a process ends, and gives its memory back
_TICK = 0.1


class NotFinishedError(InputError):
    """The work was not done, through no fault of its inputs. It is worth asking again."""


class Job(Generic[T]):
    """Work that runs only for as long as somebody keeps calling `wait`: that is how it ends with its tab."""

    def __init__(self, work: Callable[..., T], reports_progress: bool) -> None:
        self.progress: float | None = None  # the fraction done, if the work has reported any
        self.started: float | None = None  # by `time.monotonic`; None while it is in the queue
        self._call: tuple[Callable[..., T], bool] | None = work, reports_progress
        self._outcome: futures.Future[T] = futures.Future()
        self._attended = time.monotonic()

    def wait(self, seconds: float) -> bool:
        """Whether it has ended, after at most this long. Wait for less than `UNATTENDED_SECONDS` at a time."""
        self._attended = time.monotonic()
        return bool(futures.wait([self._outcome], seconds).done)

    def result(self) -> T:
        """Waits to the end. Raises what the work raised, or `NotFinishedError`."""
        while not self.wait(_TICK):
            pass
        return self._outcome.result()

    def cancel(self) -> None:
        self._end(error=NotFinishedError("The work was stopped.", topic="stopped"))

    @property
    def was_cancelled(self) -> bool:
        return self._outcome.done() and getattr(self._outcome.exception(), "topic", "") == "stopped"

    def _is_wanted(self) -> bool:
        if time.monotonic() - self._attended > UNATTENDED_SECONDS:
            self.cancel()
        return not self._outcome.done()

    def _end(self, value: Any = None, *, error: BaseException | None = None) -> None:
        self._call = None
        with suppress(futures.InvalidStateError):  # the first ending counts
            if error is None:
                self._outcome.set_result(value)
            else:
                self._outcome.set_exception(error)


class Pool:
    """At most `size` jobs run at once, each in a process of its own, and `most_waiting` more wait their turn."""

    def __init__(self, size: int, most_waiting: int = MOST_WAITING) -> None:
        self._capacity = size + most_waiting
        self._supervisors = futures.ThreadPoolExecutor(size, thread_name_prefix="supervisor")
        self._idle: LifoQueue[_Worker] = LifoQueue()
        self._jobs: list[Job[Any]] = []
        self._lock = threading.Lock()

    def submit(self, work: Callable[..., T], *, reports_progress: bool = False) -> Job[T]:
        """Queues `work()` or, if it reports progress, `work(progress=callback)`. Refuses if the queue is full."""
        job = Job(work, reports_progress)
        with self._lock:
            self._jobs = [other for other in self._jobs if other._is_wanted()]
            if len(self._jobs) >= self._capacity:
                raise NotFinishedError("The server is busy with other long work. Try again in a minute.", topic="busy")
            self._jobs.append(job)
        self._supervisors.submit(self._supervise, job)
        return job

    def place_in_queue(self, job: Job[Any]) -> int:
        """From 1 for the next to start; 0 if it is not waiting."""
        with self._lock:
            waiting = [other for other in self._jobs if other.started is None and other._is_wanted()]
        return waiting.index(job) + 1 if job in waiting else 0

    def _supervise(self, job: Job[Any]) -> None:
        try:
            if job._is_wanted():
                job.started = time.monotonic()
                worker = self._free_worker()
                if worker.run(job):
                    self._idle.put(worker)
        except Exception as error:  # such as a system that will start no more processes
            job._end(error=error)
        finally:
            with self._lock:  # or the pool would keep a visitor's result
                self._jobs = [other for other in self._jobs if other is not job]

    def _free_worker(self) -> "_Worker":
        try:
            return self._idle.get_nowait()
        except Empty:
            return _Worker()


class _Worker:
    """An executor with one process, so that killing it ends one job and no other."""

    def __init__(self) -> None:
        from loky import ProcessPoolExecutor

        self._reports, child_end = Pipe()
        self._executor = ProcessPoolExecutor(
            1, timeout=_IDLE_SECONDS, initializer=_set_up, initargs=(child_end,), env={"OPENBLAS_NUM_THREADS": "1"}
        )

    def run(self, job: Job[Any]) -> bool:
        """Returns whether the worker can be used again."""
        from loky import BrokenProcessPool

        if (call := job._call) is None:
            return True
        scratch = tempfile.mkdtemp(prefix="shadowecon-")  # X-13 needs files, and a killed process cannot remove them
        try:
            future = self._executor.submit(_perform, *call, scratch)
            self._watch(job, future)
            if not future.done() or isinstance(future.exception(), BrokenProcessPool):
                text = "The work ended unexpectedly, perhaps for lack of memory. Try again, or with a smaller model."
                job._end(error=NotFinishedError(text, topic="worker_died"))
                self._executor.shutdown(kill_workers=True)
                return False
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        if error := future.exception():
            job._end(error=error)
        else:
            job._end(future.result())
        return True

    def _watch(self, job: Job[Any], future: futures.Future[Any]) -> None:
        """Passes on the progress until the work has ended, or must be ended."""
        process_id, finished = None, False
        while not finished and job._is_wanted():
            finished = bool(futures.wait([future], _TICK).done)
            while self._reports.poll():
                process_id, job.progress = self._reports.recv()
            if not finished and process_id and _megabytes(process_id) > MOST_MEGABYTES:
                text = (
                    f"The work needs over {MOST_MEGABYTES:,} MB of memory. Use fewer variables, periods or simulations."
                )
                job._end(error=InputError(text, topic="too_large"))


def _megabytes(process_id: int) -> float:
    try:
        return psutil.Process(process_id).memory_info().rss / 2**20
    except psutil.Error:
        return 0.0


def _size() -> int:
    chosen = os.environ.get(WORKERS_VARIABLE, "")
    return int(chosen) if chosen.isdecimal() and int(chosen) else min(max((os.cpu_count() or 1) // 2, 2), 4)


# Apart, so that an upload or a fit never waits behind minutes of somebody's simulations.
ON_REQUEST, INTERACTIVE = Pool(_size()), Pool(_size())


# The rest runs in the worker's process.

_server: Connection
_scratch = ""


def _set_up(server: Connection) -> None:
    global _server
    _server = server
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's business
    with suppress(psutil.Error):  # clicks come first
        me = psutil.Process()
        me.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else min(me.nice() + 10, 19))
    threading.Thread(target=_end_with_server, daemon=True).start()


def _end_with_server() -> None:
    with suppress(EOFError, OSError):
        _server.recv()  # the server sends nothing, so this ends only when the server has
    if _scratch:
        shutil.rmtree(_scratch, ignore_errors=True)
    os._exit(1)


def _perform(work: Callable[..., T], reports_progress: bool, scratch: str) -> T:
    global _scratch
    tempfile.tempdir = _scratch = scratch
    last_report = time.monotonic()

    def progress(done: float) -> None:
        nonlocal last_report
        if time.monotonic() - last_report >= _TICK:
            last_report = time.monotonic()
            _server.send((os.getpid(), float(done)))

    _server.send((os.getpid(), None))
    return work(progress=progress) if reports_progress else work()
