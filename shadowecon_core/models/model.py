"""The analyst's choices of model and of resampling."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError
from shadowecon_core.models import MODELS
from shadowecon_core.periods import Array

StdErrors = Literal["classical", "robust", "hac", "clustered"]
State = Literal["smoothed", "filtered", "causes"]
_MOST_PASSES = 4


@dataclass(frozen=True, kw_only=True)
class Model(Frozen):
    """Causes and indicators are names of variables. With no `normalize`, the first indicator has `sign`.

    Fields of another kind of model, or about a variable that has left its role, are kept but have no effect.
    """

    kind: str = "mimic"
    causes: tuple[str, ...] = ()
    indicators: tuple[str, ...] = ()
    normalize: str | None = None
    sign: Literal[1, -1] = 1
    likelihood: Literal["normal", "wishart"] = "normal"
    nonnegative: bool = False
    factor_scores: bool = False
    std_errors: StdErrors = "classical"  # one economy's periods are clustered by year
    hac_lags: int | None = None  # of Newey-West errors; by default set by the number of rows
    # Error correction
    short_run_sign: Literal[1, -1] = 1
    orders: tuple[tuple[str, int], ...] = ()  # (variable, order of integration of its level), overruling the tests
    # Kalman
    persistent: bool = True  # False holds rho at zero
    lagged: tuple[str, ...] = ()  # indicators that depend on their own last value
    controls: tuple[tuple[str, str], ...] = ()  # (indicator, variable that also moves it)
    drifting: bool = False  # the controls' effects are random walks
    state: State = "smoothed"  # the index draws on the indicators of all periods, of those so far, or of none

    @property
    def normalising(self) -> str:
        return self.normalize or self.indicators[0]

    @property
    def variables(self) -> tuple[str, ...]:
        """Every variable that the estimator reads."""
        roles = self.indicators + self.causes
        return roles + tuple(dict.fromkeys(name for _, name in self.controls_in_use if name not in roles))

    @property
    def controls_in_use(self) -> tuple[tuple[str, str], ...]:
        pairs = tuple(pair for pair in self.controls if pair[0] in self.indicators)
        return pairs if pairs and "controls" in MODELS[self.kind].options else ()

    @property
    def overruled(self) -> dict[str, int]:
        if any(order not in (0, 1, 2) for _, order in self.orders):
            raise InputError("An order of integration is 0, 1 or 2. Correct it, or leave it to the tests.")
        return dict(self.orders)

    @property
    def may_have_gaps(self) -> tuple[str, ...]:
        """The variables whose missing values the estimator can do without."""
        return self.indicators if MODELS[self.kind].allows_gaps else ()

    @property
    def needs_levels(self) -> bool:
        return MODELS[self.kind].needs_levels

    def renamed(self, old: str, new: str | None) -> "Model":
        """With a variable under another name or, given None, without it."""

        def swapped(names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(kept for name in names if (kept := new if name == old else name) is not None)

        return replace(
            self,
            causes=swapped(self.causes),
            indicators=swapped(self.indicators),
            normalize=new if self.normalize == old else self.normalize,
            orders=tuple((kept, order) for name, order in self.orders for kept in swapped((name,))),
            lagged=swapped(self.lagged),
            controls=tuple((kept[0], kept[1]) for pair in self.controls if len(kept := swapped(pair)) == 2),
        )


@dataclass(frozen=True, kw_only=True)
class Resampling:
    """The circular block bootstrap. With no `block`, its length is the cube root of the number of rows."""

    draws: int = 2000
    seed: int = 1
    block: int | None = None

    def block_length(self, rows: int) -> int:
        return min(self.block or round(rows ** (1 / 3)), rows)

    def method(self, rows: int) -> str:
        return f"bootstrap refits in blocks of {self.block_length(rows)} periods"

    def rows(self, rows: int) -> NDArray[np.intp]:
        """Row numbers, (draws, rows)."""
        block = self.block_length(rows)
        blocks = math.ceil(rows / block)
        starts = np.random.default_rng(self.seed).integers(rows, size=(self.draws, blocks, 1))
        return (starts + np.arange(block)).reshape(self.draws, -1)[:, :rows] % rows

    def rows_of(self, data: Array) -> NDArray[np.intp]:
        """As `rows`, but a draw that misses all the periods of a dummy gets one of them, in the place of any row."""
        drawn, random = self.rows(len(data)), np.random.default_rng([self.seed, 2])
        unusual = (column != np.median(column) for column in data.T)
        dummies = [marks for marks in unusual if 0 < marks.mean() < 0.5]
        for _ in range(_MOST_PASSES if dummies else 0):  # the row that gives way may be another dummy's only one
            for marks in dummies:
                lost = np.flatnonzero(~marks[drawn].any(axis=1))
                places = random.integers(len(data), size=len(lost))
                drawn[lost, places] = random.choice(np.flatnonzero(marks), size=len(lost))
        return drawn
