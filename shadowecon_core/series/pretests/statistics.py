"""The ADF, Phillips-Perron and KPSS statistics, as arch defines them. A test holds them equal to arch's.

Error correction tests its causes in every fit, and arch's regressions took three times as long as the fit itself.
Each function takes a standardised series, and raises `ValueError` if its regression is singular or fits exactly.
"""

import math
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shadowecon_core.periods import Array

Trend = Literal["c", "ct"]

_ROUNDING = 1e-11  # what is left of a standardised column that the others explain exactly


def dickey_fuller(y: Array, trend: Trend, longest: int) -> tuple[float, int]:
    """The t of y(t-1) in a regression of the change on it and on earlier changes; and how many of those AIC chose."""
    columns = _augmented(y, trend, longest)
    # The last column of R holds what each regressor in turn explains, so one factorisation serves every length.
    unexplained = np.cumsum(_triangular(columns)[::-1, -1] ** 2)[longest::-1]
    unexplained = np.maximum(unexplained, _ROUNDING**2)  # or rounding would choose among exact fits
    lags = int(np.argmin(len(columns) * np.log(unexplained) + 2 * np.arange(longest + 1)))
    slope, error, _ = _on_last_level(y, trend, lags)
    return slope / error, lags


def phillips_perron(y: Array, trend: Trend, lags: int) -> float:
    """Z-tau: the same t with no earlier changes, corrected for the residuals' autocorrelation."""
    slope, error, residuals = _on_last_level(y, trend, 0)
    n, short_run, long_run = len(residuals), _long_run_variance(residuals, 0), _long_run_variance(residuals, lags)
    spread = math.sqrt(short_run * n / (n - len(trend) - 1))
    return (math.sqrt(short_run) * slope / error - (long_run - short_run) * n * error / spread / 2) / math.sqrt(
        long_run
    )


def kpss(y: Array, trend: Trend) -> tuple[float, int]:
    """The squared partial sums of the detrended series over its long-run variance; and Hobijn's bandwidth for it."""
    n, terms = len(y), _deterministic(len(y), trend)
    residuals = y - terms @ np.linalg.lstsq(terms, y)[0]
    moments = _autocovariances(residuals, int(n ** (2 / 9)))
    if (level := 2 * moments.sum() - moments[0]) <= 0:
        raise ValueError("no bandwidth")
    lags = min(n, int(1.1447 * (n * (2 * moments @ np.arange(len(moments)) / level) ** 2) ** (1 / 3)))
    return float((residuals.cumsum() ** 2).sum() / n**2 / _long_run_variance(residuals, lags)), lags


def _deterministic(rows: int, trend: Trend) -> Array:
    return np.vander(np.linspace(-1, 1, rows), len(trend))


def _augmented(y: Array, trend: Trend, lags: int) -> Array:
    """Columns: the deterministic terms, y(t-1), the earlier changes from the nearest, and last the change itself."""
    changes = sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
    return np.column_stack([_deterministic(len(changes), trend), y[lags:-1], changes[:, 1:], changes[:, 0]])


def _triangular(columns: Array) -> Array:
    """R of the QR factorisation."""
    upper = np.asarray(np.linalg.qr(columns, mode="r"))
    if np.abs(upper.diagonal()[:-1]).min() < _ROUNDING:
        raise ValueError("collinear regressors")
    return upper


def _on_last_level(y: Array, trend: Trend, lags: int) -> tuple[float, float, Array]:
    """The coefficient of y(t-1), its standard error, and the residuals."""
    columns = _augmented(y, trend, lags)
    upper, level = _triangular(columns), len(trend)
    if abs(upper[-1, -1]) < _ROUNDING:
        raise ValueError("exact fit")
    inverse = np.linalg.inv(upper[:-1, :-1])
    coefficients, spread = inverse @ upper[:-1, -1], abs(upper[-1, -1]) / math.sqrt(len(columns) - len(inverse))
    residuals = columns[:, -1] - columns[:, :-1] @ coefficients
    return float(coefficients[level]), float(spread * np.linalg.norm(inverse[level])), residuals


def _autocovariances(residuals: Array, lags: int) -> Array:
    return np.correlate(np.r_[residuals, np.zeros(lags)], residuals) / len(residuals)


def _long_run_variance(residuals: Array, lags: int) -> float:
    """Newey and West's."""
    moments = _autocovariances(residuals, lags)
    return float(2 * moments @ (1 - np.arange(lags + 1) / (lags + 1)) - moments[0])
