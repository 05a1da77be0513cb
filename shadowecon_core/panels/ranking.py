"""Units in the order of their shares, and which of the differences the intervals establish.

In logarithms the intervals are nearly symmetric. Two units differ if the gap between their intervals' midpoints exceeds
the root of the sum of the squared half-widths: the interval of a difference of independent errors. The paths themselves
have no part in it, since under the papers' rules they can lie outside the intervals.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.text import counted, with_formats


@dataclass(frozen=True, eq=False)
class Ranking:
    """The units that have a share in one year.

    Parameters
    ----------
    year, level
        The year, and the probability of each interval.
    shares
        By unit, the largest first: the columns `share`, `lower` and `upper`, in percent.
    absent
        The units with a share for other years only.

    Examples
    --------
    >>> from shadowecon_core.examples import five_economies_example
    >>> from shadowecon_core.panels import run_panel
    >>> run_panel(five_economies_example()).ranking("2015").alike("Japan")
    ['Germany']
    """

    year: str
    level: float
    shares: pd.DataFrame
    absent: tuple[str, ...] = ()

    @cached_property
    def above(self) -> NDArray[np.bool_]:
        """Whether it is established that the row's share exceeds the column's."""
        lower, upper = np.log(self.shares[["lower", "upper"]].to_numpy(dtype=float).T)
        middle, half = (lower + upper) / 2, (upper - lower) / 2
        # Row by row, since the gaps of all the pairs at once would be most of a large panel's memory.
        return np.array([own - middle > np.hypot(width, half) for own, width in zip(middle, half, strict=True)])

    def alike(self, unit: str) -> list[str]:
        """The units from which this one's difference is not established."""
        at = self.shares.index.get_loc(unit)
        return [other for other in self.shares.index[~(self.above[at] | self.above[:, at])] if other != unit]

    def table(self) -> pd.DataFrame:
        """With the best and the worst place that the established differences leave to each unit."""
        interval = f"{self.level:.0%} interval"
        columns = {"share": f"Share in {self.year}, %", "lower": f"{interval} from", "upper": f"{interval} to"}
        table = self.shares.rename(columns=columns).rename_axis("Unit")
        table.insert(0, "Rank", np.arange(1, len(table) + 1))
        table["Could rank from"] = 1 + self.above.sum(axis=0)
        table["Could rank to"] = len(table) - self.above.sum(axis=1)
        return with_formats(table, dict.fromkeys(columns.values(), ".1f"))

    def finding(self, base: str = "GDP") -> str:
        """Completes “The shadow economy …”."""
        names, shares = self.shares.index, self.shares["share"].to_numpy()
        if len(names) == 1:
            return f"is estimated at {shares[0]:.1f}% of {base} in {names[0]} in {self.year}"
        return f"in {self.year} runs from {shares[-1]:.1f}% of {base} in {names[-1]} to {shares[0]:.1f}% in {names[0]}"

    @property
    def caution(self) -> str:
        count = len(self.shares)
        if count < 2:
            return "No other unit has a share in that year."
        pairs, established = count * (count - 1) // 2, int(self.above.sum())
        if established == pairs:
            return f"Every difference between two units is established at {self.level:.0%}."
        neighbours = count - 1 - int((self.above | self.above.T).diagonal(1).sum())
        among = f"all {count - 1:,}" if neighbours == count - 1 > 1 else f"{neighbours:,} of the {count - 1:,}"
        return (
            f"Of {counted(pairs, 'difference')} between two units, {pairs - established:,} "
            f"{'is' if pairs - established == 1 else 'are'} not established at {self.level:.0%}, among them "
            f"{among} between neighbours in the ranking."
        )
