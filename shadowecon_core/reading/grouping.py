"""The groups of a long table: its rows, split by labels until each group has each period once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.reading.calendars import Period
from shadowecon_core.reading.grid import Cell

Codes = NDArray[np.int64]

# Labels that have no column of their own: what long period headings say besides, and the titles of runs of rows.
REST, SECTION = -1, -2


class Grouping:
    """Splits the rows by one label after another, for as long as that leaves fewer periods repeated."""

    def __init__(self, periods: Sequence[Period]) -> None:
        ranks = {period: rank for rank, period in enumerate(sorted(set(periods)))}
        self._periods = np.array([ranks[period] for period in periods], dtype=np.int64)
        self.groups = np.zeros(len(periods), dtype=np.int64)
        self.keys: dict[int, Sequence[Cell]] = {}
        self.repeats = self._repeats(self.groups)
        self.is_long = self.repeats >= max(len(periods) / 4, 2)
        self.most_repeats = int(np.bincount(self._periods).max())

    @property
    def count(self) -> int:
        return int(self.groups.max()) + 1

    def offer(self, at: int, cells: Sequence[Cell], *, surely: bool) -> None:
        groups = _paired(self.groups, _codes(cells))
        repeats = self._repeats(groups)
        # A remark beside a period given twice, or a label for every row, does not make a long table.
        credible = groups.max() < 0.6 * len(groups) and (self.is_long or surely or np.bincount(groups).min() > 1)
        if (credible or (at == REST)) and (surely or repeats < self.repeats):
            self.groups, self.repeats = groups, repeats
            self.keys[at] = cells

    def is_constant(self, cells: Sequence[Cell]) -> bool:
        return int(_paired(self.groups, _codes(cells)).max()) + 1 == self.count

    def shift(self, cells: Sequence[Cell]) -> tuple[int, Cell] | None:
        """Where a label first changes for good within a group, and to what. Flags return, and remarks all differ."""
        order = np.lexsort((self._periods, self.groups))
        pairs = _paired(self.groups, _codes(cells))[order]
        changes = np.diff(pairs) != 0
        within = np.flatnonzero(changes & (np.diff(self.groups[order]) == 0))
        if not len(within) or changes.sum() > pairs.max() or changes.all():
            return None
        at = int(order[within[0] + 1])
        return at, cells[at]

    def _repeats(self, groups: Codes) -> int:
        return len(groups) - int(_paired(groups, self._periods).max()) - 1


def _codes(cells: Sequence[object]) -> Codes:
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int64)


def _paired(first: Codes, second: Codes) -> Codes:
    return pd.factorize(first * (second.max() + 1) + second)[0]
