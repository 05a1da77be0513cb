"""The national-accounts discrepancy: income that is hidden when earned shows when it is spent.

s = (expenditure GDP - production GDP) / production GDP
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from shadowecon_core.messages import Note
from shadowecon_core.methods.method import Role, SeriesMethod, require_between
from shadowecon_core.methods.shares import Shares
from shadowecon_core.series.workspace import Workspace

_BALANCED = 1e-4  # a relative gap that rounding alone can explain


@dataclass(frozen=True, kw_only=True)
class Discrepancy(SeriesMethod):
    """`hidden_part` is the percentage of the gap that is taken for hidden activity; the rest is error."""

    TITLE: ClassVar[str] = "Discrepancy"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "expenditure": Role("GDP by expenditure", "At current prices, before the accounts are balanced."),
        "production": Role("GDP by production", "In the same units, before the accounts are balanced."),
    }

    expenditure: str | None = None
    production: str | None = None
    hidden_part: float = 100.0

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        require_between("The hidden part of the gap", self.hidden_part, 0, 100)
        rows = inputs.sample
        inputs.require_positive(rows, "expenditure", "production")
        gap, notes = rows["expenditure"] - rows["production"], []
        if (gap.abs() < _BALANCED * rows["production"]).all():
            text = "The two measures of GDP agree, as published accounts are made to. Use those from before balancing."
            notes.append(Note("balanced_accounts", text))
        assumption = f"{self.hidden_part:g}% of the excess of expenditure over production is hidden activity."
        return self._shares(inputs, gap * self.hidden_part / 100, rows["production"], assumption, notes)
