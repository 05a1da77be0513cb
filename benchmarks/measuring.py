"""What every benchmark uses. A benchmark is a module named `bench_*.py` whose `measure()` yields rows."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """Our figure beside a peer's. Give `faster` for "at least n times as fast", or `within` for "at most".

    With no peer, `between` is the range in which the figure should lie.
    """

    what: str
    ours: float
    peer_name: str = ""
    peer: float | None = None
    faster: float | None = None
    within: float | None = None
    unit: str = "s"
    between: tuple[float, float] | None = None


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The median time, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
