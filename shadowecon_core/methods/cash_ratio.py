"""The cash ratio (Gutmann): currency C beyond a fixed ratio k0 to demand deposits D serves hidden activity.

s = (C - k0*D) / ((1 + k0)*D)
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from shadowecon_core.messages import InputError, Note
from shadowecon_core.methods.method import Inputs, Role, SeriesMethod, base_in_words, require_between
from shadowecon_core.methods.shares import Shares
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import number

CURRENCY = Role("Currency", "Notes and coins outside banks.")


@dataclass(frozen=True, kw_only=True)
class CashRatio(SeriesMethod):
    """k0 is set so that the share in `base`, by default the series' first whole year, is `base_share` percent."""

    TITLE: ClassVar[str] = "Cash ratio"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "currency": CURRENCY,
        "money": Role("M1 or demand deposits", "In the same units as currency."),
    }

    currency: str | None = None
    money: str | None = None
    money_includes_currency: bool = True
    base: str | None = None
    base_share: float = 0.0

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        require_between("The share in the base period", self.base_share, 0, 100)
        period, base = inputs.base(self.base)
        base_ratio = base["currency"].sum() / self._deposits(inputs, base).sum()
        k0 = (base_ratio - self.base_share / 100) / (1 + self.base_share / 100)
        if k0 < 0:
            raise InputError(
                f"All the currency of {period} could serve a shadow economy of only {number(100 * base_ratio)}% of "
                f"GDP, not {self.base_share:g}%. Lower the share in the base period."
            )
        deposits = self._deposits(inputs, inputs.sample)
        assumption = (
            f"{base_in_words(period, self.base_share)}, and official activity always needs {number(k0)} of currency "
            "for each unit of deposits."
        )
        notes = _about_the_rise(inputs.sample["currency"] / deposits / base_ratio, period)
        return self._shares(inputs, inputs.sample["currency"] - k0 * deposits, (1 + k0) * deposits, assumption, notes)

    def _deposits(self, inputs: Inputs, rows: pd.DataFrame) -> pd.Series:
        inputs.require_positive(rows, "currency", "money")
        if not self.money_includes_currency:
            return rows["money"]
        inputs.require_part_of(rows, "currency", "money")
        return rows["money"] - rows["currency"]


def _about_the_rise(multiples: pd.Series, base: str) -> Iterator[Note]:
    if multiples.max() > 2:
        yield Note(
            "cash_ratio_doubled",
            f"In {multiples.idxmax()} the ratio of currency to deposits is {multiples.max():.1f} times that of {base}. "
            "All of the rise counts as hidden activity, though cash held abroad and money moved to other accounts "
            "raise it too. Try a later base period.",
        )
