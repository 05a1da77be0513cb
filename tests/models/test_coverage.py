"""How often the 95% intervals hold the truth, and how often the warnings cry wolf, on synthetic samples.

`python -m tests.models.test_coverage` prints the figures of docs/recovery.md and docs/compare.md.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from shadowecon_core import InputError
from shadowecon_core.methods import regression
from shadowecon_core.models.mimic.fit import fit_model
from shadowecon_core.models.model import Model

KINDS = ("classical", "robust", "hac", "clustered")


def coverage(rows, memory, samples):
    """Of a cause's coefficient, with two causes and three indicators. Every cause and error is AR(1)."""
    random, held = np.random.default_rng(1), []
    periods = pd.period_range("1900Q1", periods=rows, freq="Q")
    for _ in range(samples):
        noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=(rows + 50, 6)), axis=0)[50:]
        eta = noise[:, :2] @ [0.8, -0.5] + 0.7 * noise[:, 2]
        indicators = np.outer(eta, [1, 0.8, -0.6]) + 0.7 * noise[:, 3:]
        frame = pd.DataFrame(np.hstack([noise[:, :2], indicators]), periods, [*"abxyz"])
        models = (Model(causes=[*"ab"], indicators=[*"xyz"], std_errors=kind) for kind in KINDS)
        effects = (fit_model(frame, model).params.loc["shadow~a"] for model in models)
        held.append([effect["ci_lower"] <= 0.8 <= effect["ci_upper"] for effect in effects])
    return pd.DataFrame(held, columns=KINDS).mean()


def long_runs_found(rows, speed, samples):
    """By the bounds test at 5%, with lags by AIC, on two random walks. With a `speed` of 0 there is none."""
    random, found = np.random.default_rng(1), 0
    for _ in range(samples):
        walks = pd.DataFrame(random.normal(size=(rows, 2)).cumsum(axis=0), columns=[*"ab"])
        target = lfilter([1], [1, speed - 1], speed * walks.sum(axis=1) + random.normal(size=rows))
        try:
            fit = regression.ardl(
                pd.Series(target, name="y"), walks.assign(c=1.0), fixed=["c"], has_trend=False, most_lags=2
            )
        except InputError:
            continue
        found += fit.notes[0].topic == "long_run_found"
    return found / samples


@pytest.mark.long
def test_newey_west_intervals_hold_the_truth_more_often_where_errors_persist():
    held = coverage(100, 0.7, 300)
    assert held["classical"] + 0.05 < held["hac"] < 0.95


@pytest.mark.long
def test_the_bounds_test_seldom_finds_a_long_run_that_is_not_there():
    assert long_runs_found(100, 0, 300) < 0.09  # 5% and three standard errors


if __name__ == "__main__":
    for setting in ((100, 0), (100, 0.7), (30, 0.7)):
        print(setting, coverage(*setting, 500).to_dict())
    for setting in ((30, 0), (100, 0), (30, 0.3)):
        print(setting, long_runs_found(*setting, 500))
