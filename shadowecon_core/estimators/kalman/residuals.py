"""Tests of a Kalman fit's one-step forecast errors, and what they say."""

import numpy as np
import pandas as pd

from shadowecon_core.text import listing

_FAILINGS = {"Ljung-Box": "autocorrelated", "Jarque-Bera": "not normal", "Variance ratio": "of changing variance"}


def residual_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """For each column of standardised one-step errors: Ljung-Box, Jarque-Bera, and the last third's variance over
    the first's."""
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import jarque_bera
    from statsmodels.tsa.stattools import breakvar_heteroskedasticity_test

    rows = {}
    for name, column in residuals.items():
        errors = column.dropna().to_numpy()
        rows[name, "Ljung-Box"] = acorr_ljungbox(errors, lags=[int(np.clip(len(errors) // 5, 1, 8))]).to_numpy()[0]
        rows[name, "Jarque-Bera"] = jarque_bera(errors)[:2]
        rows[name, "Variance ratio"] = tuple(breakvar_heteroskedasticity_test(errors))[:2]
    index = pd.MultiIndex.from_tuples(rows, names=["indicator", "test"])
    return pd.DataFrame(list(rows.values()), index=index, columns=["statistic", "p_value"], dtype=float)


def verdict(tests: pd.DataFrame) -> str:
    failed = tests[tests["p_value"] < 0.05].reset_index().groupby("indicator", sort=False)["test"]
    if not len(failed):
        return "No test rejects independent normal errors of constant variance, at 5%."
    findings = "; ".join(f"those of “{name}” are {listing(map(_FAILINGS.__getitem__, of))}" for name, of in failed)
    advice = " An indicator's own lag may remove autocorrelation." if "Ljung-Box" in failed.obj.to_numpy() else ""
    return f"The errors fail at 5%, so standard errors and bands are only approximate: {findings}.{advice}"
