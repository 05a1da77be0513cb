"""Orders of integration, by the majority of the ADF, Phillips-Perron and KPSS tests."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from shadowecon_core.periods import Array
from shadowecon_core.series.pretests.statistics import Trend, dickey_fuller, kpss, phillips_perron

TestName = Literal["ADF", "Phillips-Perron", "KPSS"]

TESTS: tuple[TestName, ...] = ("ADF", "Phillips-Perron", "KPSS")
TRENDS: dict[Trend, str] = {"c": "constant", "ct": "constant and trend"}
LEVEL = 0.05
FEWEST_VALUES = 15


@dataclass(frozen=True)
class Outcome:
    """One test. Its numbers are NaN where the series is too short or too regular for it."""

    statistic: float = math.nan
    critical_value: float = math.nan  # at 5%
    p_value: float = math.nan
    lags: int | None = None

    @property
    def rejects(self) -> bool:
        return self.p_value < LEVEL


@contextmanager
def feasible() -> Iterator[None]:
    """Leaves the block where a test's regression is singular or fits exactly."""
    from arch.utility.exceptions import InfeasibleTestException

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            yield
        except (InfeasibleTestException, ValueError, ZeroDivisionError, OverflowError):
            return


def longest_lag(count: int) -> int:
    """Schwert's rule, but leaving a short sample most of its degrees of freedom."""
    return min(math.ceil(12 * (count / 100) ** 0.25), count // 5)


def unit_root_test(values: Array, test: TestName, trend: Trend) -> Outcome:
    """ADF (lags by AIC) and Phillips-Perron have a unit root as their null; KPSS has stationarity."""
    from arch.unitroot.unitroot import kpss_crit, mackinnoncrit, mackinnonp

    if len(values) < FEWEST_VALUES or _is_deterministic(values):
        return Outcome()
    scaled, longest = (values - values.mean()) / values.std(), longest_lag(len(values))
    with feasible():
        if test == "KPSS":
            statistic, lags = kpss(scaled, trend)
            p_value, critical = kpss_crit(statistic, trend)
        else:
            if test == "ADF":
                statistic, lags = dickey_fuller(scaled, trend, longest)
            else:
                statistic, lags = phillips_perron(scaled, trend, longest), longest
            rows = len(values) - 1 - (lags if test == "ADF" else 0)
            p_value, critical = mackinnonp(statistic, trend), mackinnoncrit(regression=trend, nobs=rows)
        return Outcome(statistic, float(critical[1]), float(p_value), lags)  # the tables list 1%, 5% and 10%
    return Outcome()


def _is_deterministic(values: Array) -> bool:
    return bool(np.diff(values).std() <= 1e-9 * values.std() or values.std() <= 1e-11 * np.abs(values).max())


@dataclass(frozen=True, eq=False)
class Integration:
    """The tests of one series in levels. Each is made when first needed, as most verdicts need only a few."""

    values: Array = field(repr=False)
    _made: dict[tuple[TestName, Trend, int], Outcome] = field(default_factory=dict, repr=False)

    def outcome(self, test: TestName, trend: Trend = "c", differences: int = 0) -> Outcome:
        if (test, trend, differences) not in self._made:
            self._made[test, trend, differences] = unit_root_test(np.diff(self.values, differences), test, trend)
        return self._made[test, trend, differences]

    def says_stationary(self, test: TestName, trend: Trend = "c", differences: int = 0) -> bool:
        outcome = self.outcome(test, trend, differences)
        return outcome.p_value >= LEVEL if test == "KPSS" else outcome.rejects

    def is_stationary(self, trend: Trend = "c", differences: int = 0) -> bool:
        """By two of the three tests."""
        first, second = (self.says_stationary(test, trend, differences) for test in ("KPSS", "Phillips-Perron"))
        return first if first == second else self.says_stationary("ADF", trend, differences)

    @property
    def is_testable(self) -> bool:
        return not math.isnan(self.outcome("KPSS", differences=1).p_value)

    @cached_property
    def order(self) -> int:
        """0, 1, or 2 for two or more. A trend is removed by differencing, so a series with one is at least I(1)."""
        if self.is_stationary():
            return 0
        differencing_suffices = not self.is_testable or any(self.is_stationary(trend, 1) for trend in TRENDS)
        return 1 if differencing_suffices or self.is_stationary("ct") else 2

    @property
    def remark(self) -> str:
        if not self.is_testable:
            return "Too short or too regular to test"
        if self.order == 1 and self.is_stationary("ct"):
            return "Stationary around a trend, which differencing removes"
        if self.order == 1 and not self.is_stationary(differences=1):
            return "Its differences are stationary only around a trend"
        votes = {self.says_stationary(test, differences=d) == (d == self.order) for test in TESTS for d in self._steps}
        return "The tests agree" if votes == {True} else "By two tests of three"

    @property
    def _steps(self) -> range:
        return range(min(self.order, 1) + 1)
