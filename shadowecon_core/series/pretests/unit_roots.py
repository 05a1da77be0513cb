"""Orders of integration, by the majority of ADF, Phillips-Perron and KPSS; and Engle and Granger's cointegration."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shadowecon_core.periods import Array
from shadowecon_core.text import with_minus

TestName = Literal["ADF", "Phillips-Perron", "KPSS"]
Trend = Literal["c", "ct"]

TESTS: tuple[TestName, ...] = ("ADF", "Phillips-Perron", "KPSS")
TRENDS: dict[Trend, str] = {"c": "constant", "ct": "constant and trend"}
LEVEL = 0.05
FEWEST_VALUES = 15

_ROUNDING = 1e-10  # what is left of a standardised column that others explain exactly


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
    """arch's test. ADF (lags by AIC) and Phillips-Perron have a unit root as their null; KPSS has stationarity."""
    from arch.unitroot import ADF, KPSS, PhillipsPerron

    if len(values) < FEWEST_VALUES or _is_deterministic(values):
        return Outcome()
    y, longest = (values - values.mean()) / values.std(), longest_lag(len(values))
    if trend == "ct":  # no statistic changes, but on a series close to a line rounding would choose arch's lags
        y = y - np.polynomial.Polynomial.fit(np.arange(len(y)), y, deg=1)(np.arange(len(y)))
    with feasible():
        if test == "ADF":
            made = ADF(y, lags=_shortest_exact_lag(y, trend, longest), trend=trend, max_lags=longest, method="aic")
            if _is_singular(_dickey_fuller_columns(y, trend, made.lags)):
                return Outcome()
        elif test == "Phillips-Perron":
            made = PhillipsPerron(y, lags=longest, trend=trend)
            if _is_singular(_dickey_fuller_columns(y, trend, 0)):
                return Outcome()
        else:
            made = KPSS(y, trend=trend)
        return Outcome(float(made.stat), float(made.critical_values["5%"]), float(made.pvalue), int(made.lags))
    return Outcome()


def _dickey_fuller_columns(y: Array, trend: Trend, lags: int) -> Array:
    """The change, and then its regressors: the deterministic terms, y(t-1), and earlier changes from the nearest."""
    changes = sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
    deterministic = np.vander(np.linspace(-1, 1, len(changes)), len(trend))
    return np.column_stack([changes[:, 0], deterministic, y[lags:-1], changes[:, 1:]])


def _is_singular(columns: Array) -> bool:
    """The regressors are collinear or fit exactly, so that a t statistic would be a ratio of rounding errors."""
    return bool(np.linalg.matrix_rank(columns, tol=_ROUNDING) < columns.shape[1])


def _shortest_exact_lag(y: Array, trend: Trend, longest: int) -> int | None:
    """Where several lags fit the rows that AIC compares exactly, as with an early dummy, rounding would choose."""
    columns = _dickey_fuller_columns(y, trend, longest)
    if not _is_singular(columns):
        return None
    if _is_singular(columns[:, 1:]):
        raise ValueError("collinear regressors")
    return next(lags for lags in range(longest + 1) if _is_singular(columns[:, : 2 + len(trend) + lags]))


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


MOST_CAUSES = 11  # as far as the tables of critical values go


class _ResidualOutcome(Outcome):
    """Its p-value is asymptotic, and in 25 rows rejects three times too often. The critical value is for the rows."""

    @property
    def rejects(self) -> bool:
        return self.statistic < self.critical_value


@dataclass(frozen=True, eq=False)
class Cointegration:
    """`test` has no cointegration as its null, and critical values for the number of causes."""

    residuals: Array = field(repr=False)
    test: Outcome

    @property
    def in_figures(self) -> str:
        if self.test.lags is None:
            return "not testable"
        return with_minus(f"{self.test.statistic:.2f}, where {self.test.critical_value:.2f} is needed")

    @property
    def jarque_bera(self) -> tuple[float, float]:
        """The statistic and its p-value. The null is normal residuals."""
        from statsmodels.stats.stattools import jarque_bera

        with feasible():
            statistic, p_value, *_ = jarque_bera(self.residuals / self.residuals.std())
            return float(statistic), float(p_value)
        return math.nan, math.nan


def engle_granger(indicator: Array, causes: Array) -> Cointegration:
    """`causes` is (rows, causes), and each of them varies. The residuals are those of OLS on centred data."""
    from arch.unitroot import cointegration

    y, x = indicator - indicator.mean(), (causes - causes.mean(axis=0)) / causes.std(axis=0)
    residuals = y - x @ np.linalg.lstsq(x, y)[0]
    if len(y) >= FEWEST_VALUES + x.shape[1] and x.shape[1] <= MOST_CAUSES and residuals.std() > 1e-9 * y.std():
        with feasible():
            made = cointegration.engle_granger(y / y.std(), x, max_lags=longest_lag(len(y)), method="aic")
            numbers = float(made.stat), float(made.critical_values[5]), float(made.pvalue)
            return Cointegration(residuals, _ResidualOutcome(*numbers, int(made.lags)))
    return Cointegration(residuals, Outcome())
