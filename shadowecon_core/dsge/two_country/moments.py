"""The fourteen moments of the paper's tables, from a first-order solution or from simulated paths."""

import math

import numpy as np

from shadowecon_core.dsge.perturbation import LinearSolution, autocovariances, hp_cycle
from shadowecon_core.periods import Array

OBSERVED = ("y1", "c1", "i1", "l1", "nx1", "y2", "c2", "i2", "l2")

CROSS_COUNTRY = ["xcorr_y", "xcorr_c", "xcorr_i", "xcorr_l"]
CORRELATIONS = ["corr_c_y", "corr_i_y", "corr_l_y", "corr_nx_y", *CROSS_COUNTRY]
MOMENTS = {
    "sd_y": "Volatility of output, %",
    "sd_nx": "Volatility of net exports, % of output",
    "rel_c": "Volatility of consumption over output's",
    "rel_i": "Volatility of investment over output's",
    "rel_l": "Volatility of hours over output's",
    "corr_c_y": "Consumption with output",
    "corr_i_y": "Investment with output",
    "corr_l_y": "Hours with output",
    "corr_nx_y": "Net exports with output",
    "xcorr_y": "Output across countries",
    "xcorr_c": "Consumption across countries",
    "xcorr_i": "Investment across countries",
    "xcorr_l": "Hours across countries",
    "capital_flows": "Capital flows, % of output",
}

_UNRELIABLE_ENDS = 40  # quarters at each end of a filtered path


def population_moments(linear: LinearSolution, loadings: Array) -> dict[str, float]:
    trade_variance = _covariance(linear, loadings, hp=False)[OBSERVED.index("nx1"), OBSERVED.index("nx1")]
    return _tabulated(_covariance(linear, loadings, hp=True), math.sqrt(2 / math.pi * trade_variance))


def investment_volatility(linear: LinearSolution, loadings: Array) -> float:
    variance = dict(zip(OBSERVED, np.diag(_covariance(linear, loadings, hp=True)), strict=True))
    return math.sqrt(variance["i1"] / variance["y1"])


def sample_moments(paths: Array) -> dict[str, float]:
    """`paths` holds deviations by quarter, path and variable of OBSERVED."""
    cycles = hp_cycle(paths.reshape(len(paths), -1))[_UNRELIABLE_ENDS:-_UNRELIABLE_ENDS]
    flows = float(np.abs(paths[..., OBSERVED.index("nx1")]).mean())
    return _tabulated(np.cov(cycles.reshape(-1, len(OBSERVED)), rowvar=False), flows)


def _covariance(linear: LinearSolution, loadings: Array, *, hp: bool) -> Array:
    rows = [linear.variables.index(name) for name in OBSERVED]
    return autocovariances(linear, loadings, hp=hp)[0].sum(axis=0)[np.ix_(rows, rows)]


def _tabulated(covariance: Array, mean_absolute_trade: float) -> dict[str, float]:
    sd = dict(zip(OBSERVED, np.sqrt(np.diag(covariance)).tolist(), strict=True))

    def correlation(first: str, second: str) -> float:
        return float(covariance[OBSERVED.index(first), OBSERVED.index(second)]) / (sd[first] * sd[second])

    return {
        "sd_y": 100 * sd["y1"],
        "sd_nx": 100 * sd["nx1"],
        **{f"rel_{name}": sd[f"{name}1"] / sd["y1"] for name in ("c", "i", "l")},
        **{f"corr_{name}_y": correlation(f"{name}1", "y1") for name in ("c", "i", "l", "nx")},
        **{f"xcorr_{name}": correlation(f"{name}1", f"{name}2") for name in ("y", "c", "i", "l")},
        "capital_flows": 100 * mean_absolute_trade,
    }
