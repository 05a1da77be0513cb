"""Visitors' clicks take turns, in the order of their arrival.

Python runs one thread at a time anyway. Many at once hand it back and forth at every NumPy call, which more than
doubles the cost of each click just when the server is busiest.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

LONGEST_TURN = 0.25  # seconds. A slower run goes on beside the next, so that it holds up nobody.


@dataclass
class _Turn:
    started: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)
    deadline: float = 0.0


class Turns:
    def __init__(self, longest: float = LONGEST_TURN) -> None:
        self._longest, self._lock = longest, threading.Lock()
        self._last: _Turn | None = None

    @contextmanager
    def take(self) -> Iterator[None]:
        own = _Turn()
        with self._lock:
            before, self._last = self._last, own
        try:
            if before is not None:
                before.started.wait()
                before.finished.wait(before.deadline - time.monotonic())
            own.deadline = time.monotonic() + self._longest
            own.started.set()
            yield
        finally:
            own.started.set()
            own.finished.set()


SERVER = Turns()
