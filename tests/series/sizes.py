"""How often each test that gives a verdict gives the wrong one, on synthetic data for which its null is true.

`python -m tests.series.sizes` prints the table in docs/validation.md.
"""

import sys

import numpy as np
import pandas as pd

from shadowecon_core import TimeSeries, fit_mimic
from shadowecon_core.models.kalman.diagnostics import residual_tests, verdict
from shadowecon_core.series.diagnostics import is_seasonal, jumps
from shadowecon_core.series.pretests.unit_roots import Cointegration, Integration, Outcome, engle_granger

LENGTHS = (25, 50, 100)


def unit_roots(rng, rows):
    walk, noise = Integration(rng.normal(size=rows).cumsum()), Integration(rng.normal(size=rows))
    return {
        "ADF": walk.says_stationary("ADF"),
        "Phillips-Perron": walk.says_stationary("Phillips-Perron"),
        "KPSS": not noise.says_stationary("KPSS"),
        "Two of the three call a random walk stationary": walk.is_stationary(),
    }


def cointegration(rng, rows):
    walks = rng.normal(size=(rows, 5)).cumsum(axis=0)
    one, four = (engle_granger(walks[:, 0], walks[:, 1 : 1 + causes]).test for causes in (1, 4))
    return {
        "Engle-Granger, 1 cause": one.rejects,
        "Engle-Granger, 4 causes": four.rejects,
        "The same, by its asymptotic p": four.p_value < 0.05,
    }


def chi_square(rng, rows):
    causes = rng.normal(size=(rows, 4))
    latent = causes @ [0.5, 0.4, 0.3, 0.2] + 0.5 * rng.normal(size=rows)
    indicators = np.outer(latent, [1, 0.8]) + 0.6 * rng.normal(size=(rows, 2))
    fit = fit_mimic(pd.DataFrame(np.c_[indicators, causes], columns=[*"yzabcd"]), [*"abcd"], [*"yz"])
    return {
        "Chi-square, 4 causes and 2 indicators": fit.misfit.rejects,
        "The same, by its plain p": fit.stats["pvalue"] < 0.05,
    }


def residuals(rng, rows):
    errors = rng.normal(size=(rows, 2))
    tests = residual_tests(pd.DataFrame(errors))
    return {
        **{name: p < 0.05 for name, p in tests.loc[0, "p_value"].items()},
        "Kalman's verdict on two indicators' errors": not verdict(tests).startswith("No test"),
        "Jarque-Bera, in the pre-tests": Cointegration(errors[:, 0], Outcome()).jarque_bera[1] < 0.05,
    }


def flags(rng, rows):
    series = TimeSeries("synthetic", "2000Q1", tuple(100 * np.exp(0.01 * rng.standard_t(5, size=rows).cumsum())))
    return {"Seasonal flag": is_seasonal(series), "Break or outlier flag": bool(jumps(series))}


TESTS = (unit_roots, cointegration, chi_square, residuals, flags)


def sizes(test, rows, draws):
    rng = np.random.default_rng(rows)
    return pd.DataFrame([test(rng, rows) for _ in range(draws)]).mean()


if __name__ == "__main__":
    draws = int(sys.argv[1]) if sys.argv[1:] else 1000
    columns = {rows: pd.concat([sizes(test, rows, draws) for test in TESTS]) for rows in LENGTHS}
    print((100 * pd.DataFrame(columns)).round(1).to_string())
