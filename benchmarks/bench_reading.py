"""How reading grows with the number of cells, and what it costs to refuse a file past the limits."""

import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from benchmarks.measuring import Row
from shadowecon_core.periods import Span
from shadowecon_core.reading import limits
from tests.reading.checks import xlsx
from tests.reading.oversized import OVERSIZED, cost_of_reading

PERIODS = Span("quarterly", 1975 * 4, 2025 * 4 - 1).labels
CELLS = 150_000
Table = list[list[Any]]


def across(cells: int) -> Table:
    draw = random.Random(0).uniform
    rows = ([f"series {at}", *(round(draw(0, 9999), 2) for _ in PERIODS)] for at in range(cells // len(PERIODS)))
    return [["name", *PERIODS], *rows]


def down(cells: int) -> Table:
    return [*map(list, zip(*across(cells), strict=True))]


def long(cells: int) -> Table:
    rows = (
        [name, "EUR", *pair] for name, *values in across(cells // 4)[1:] for pair in zip(PERIODS, values, strict=True)
    )
    return [["series", "unit", "period", "value"], *rows]


def text(rows: Table) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def cost(content: bytes) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "file").write_bytes(content)
        return cost_of_reading(path)


def measure() -> Iterator[Row]:
    makers: dict[str, Callable[[int], bytes]] = {
        "CSV, periods down": lambda cells: text(down(cells)),
        "CSV, periods across": lambda cells: text(across(cells)),
        "CSV, long": lambda cells: text(long(cells)),
        "xlsx, periods across": lambda cells: xlsx(Data=across(cells)),
    }
    for layout, make in makers.items():
        small, large = cost(make(CELLS)), cost(make(10 * CELLS))
        assert "quarterly series" in large["outcome"], large
        what, peer = f"{layout}, {10 * CELLS:,} cells", "a tenth of the cells"
        yield Row(f"{what}: time", large["seconds"], peer, small["seconds"], within=13)
        yield Row(f"{what}: memory", large["growth"], peer, small["growth"], within=13, unit="MB")
    # The dearest to refuse: as many cells as are allowed, found only at the end to make too many series.
    wide = [row[:81] for row in across(24_000 * len(PERIODS))]
    many: Table = [["series", "unit", "currency", "period", "value"]]
    many += ([f"s{at // 16}", "a", "b", PERIODS[at % 16], at + 0.5] for at in range(limits.ROWS - 1))
    refusals = [cost(content) for content in (text(wide), text(many))] + [cost(make()) for make in OVERSIZED.values()]
    assert not any(" series, 1" in refusal["outcome"] for refusal in refusals)
    what = f"Refusing {len(refusals)} files past the limits"
    yield Row(f"{what}: the highest peak", max(r["peak"] for r in refusals), "the bound", 500, within=1, unit="MB")
    yield Row(f"{what}: the slowest", max(r["seconds"] for r in refusals))
