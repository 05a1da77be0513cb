"""What a check reports. Charts are described as data, so that pages and reports draw the same ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from shadowecon_core.periods import Array

Verdict = Literal["Concern", "Passes", "Does not apply", "Cannot be tested", "Not run"]

SIGNIFICANCE = 0.05
NO_FIGURE = "–"


@dataclass(frozen=True, eq=False, kw_only=True)
class Variant:
    """The analysis with one thing changed. It has a `path`, or a `refusal` that says why not.

    `move` is the largest distance from the current path. `choice` names what was changed, if that is a choice
    open to an analyst. A variant that is `illustrative` is shown but has no part in a verdict.
    """

    label: str
    choice: str = ""
    illustrative: bool = False
    path: pd.Series | None = None
    move: float = float("nan")
    period: str = ""
    refusal: str = ""

    def exceeds(self, limit: float) -> bool:
        """Having no path counts as beyond any limit."""
        return not self.move <= limit


@dataclass(frozen=True, eq=False)
class Lines:
    """Paths by name. The first is the current one."""

    title: str
    axis: str
    paths: Mapping[str, pd.Series]


@dataclass(frozen=True, eq=False)
class Bars:
    title: str
    axis: str
    values: pd.Series
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class Histogram:
    """Where the `actual` value lies among those that chance gives."""

    title: str
    axis: str
    values: Array
    actual: float


Chart = Lines | Bars | Histogram


@dataclass(frozen=True, eq=False, kw_only=True)
class Finding:
    """`figure` is `value` as people read it, with its unit."""

    verdict: Verdict
    sentence: str
    figure: str = NO_FIGURE
    value: float = float("nan")
    variants: tuple[Variant, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Check(Finding):
    number: int
    objection: str
    threshold: str
    method: str


def verdict(concern: object) -> Verdict:
    return "Concern" if concern else "Passes"
