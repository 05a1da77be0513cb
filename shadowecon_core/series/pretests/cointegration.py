"""Engle and Granger's test of an indicator on the causes, with Jarque-Bera on its residuals."""

import math
from dataclasses import dataclass, field

import numpy as np

from shadowecon_core.periods import Array
from shadowecon_core.series.pretests.unit_roots import FEWEST_VALUES, Outcome, feasible, longest_lag

MOST_CAUSES = 11  # as far as the tables of critical values go


@dataclass(frozen=True, eq=False)
class Cointegration:
    """`test` has no cointegration as its null, and critical values for the number of causes."""

    residuals: Array = field(repr=False)
    test: Outcome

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
            outcome = Outcome(float(made.stat), float(made.critical_values[5]), float(made.pvalue), int(made.lags))
            return Cointegration(residuals, outcome)
    return Cointegration(residuals, Outcome())
