"""The likelihood and the smoother, against Dynare 5.3 and against one large normal distribution."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from shadowecon_core import InputError
from shadowecon_core.dsge import UNDERGROUND_PRESETS, solve_underground
from shadowecon_core.dsge.underground.filtering import ROW, Kalman, observed_from
from shadowecon_core.dsge.underground.parameters import SHOCKS
from shadowecon_core.dsge.underground.solution import checked_state_space
from tests.dsge import dynare
from tests.support import program

WIDE = solve_underground(UNDERGROUND_PRESETS["wide"])
HISTORY = WIDE.simulate(30, seed=3)
CASES = dynare.cases()
ANSWERS = json.loads(dynare.ANSWERS.read_text())


def arguments(problem, estimates):
    frame = pd.DataFrame({one.variable: one.array for one in problem.observed})
    errors = {one.variable: estimates.get(f"error_{one.variable}", one.error) for one in problem.observed}
    return {
        "frame": frame,
        "measurement_errors": errors,
        "changes": [o.variable for o in problem.observed if o.is_change],
    }


@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_and_the_posterior_are_dynares(case):
    problem = CASES[case]
    means, target = {name: prior.mean for name, prior in problem.priors.items()}, problem.target()
    found = problem.solve(means).loglikelihood(**arguments(problem, means))
    assert found == pytest.approx(ANSWERS[case]["loglikelihood"], abs=1e-6)
    height = target.log_posterior(target.unbounded(np.array([*means.values()])))
    assert height == pytest.approx(ANSWERS[case]["log_posterior"], abs=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_the_smoothed_paths_are_dynares(case):
    ours = CASES[case].solve({}).smooth(**arguments(CASES[case], {}))
    for name, path in ANSWERS[case]["smoothed"].items():
        assert ours[name].tolist() == pytest.approx(path, abs=1e-6), name


@pytest.mark.long
def test_the_export_runs_in_dynare_and_gives_the_stored_answers():
    program("dynare-preprocessor")
    problem, stored = CASES["gaps"], ANSWERS["gaps"]
    assert dynare.at_prior_means(problem) == pytest.approx([stored["log_posterior"], stored["loglikelihood"]], abs=1e-6)
    assert dynare.smoothed(problem)["yu"] == pytest.approx(stored["smoothed"]["yu"], abs=1e-6)


def test_against_the_joint_normal_distribution_built_from_the_responses():
    """No recursion and no state: every value is a sum of responses to 600 quarters of shocks."""
    quarters, past = len(HISTORY), 600
    responses = np.array([WIDE.irf(shock, past + quarters).to_numpy() for shock in SHOCKS])

    def loadings(name, quarter):
        return np.pad(
            responses[:, : past + quarter + 1, ROW[name]][:, ::-1], ((0, 0), (0, quarters - quarter - 1))
        ).ravel()

    frame = HISTORY[["ym", "c", "tau_s"]].assign(hm=HISTORY["hm"].diff())
    frame.iloc[5:9, 0] = frame.iloc[-1] = np.nan
    cells = frame.stack().dropna()
    seen = np.array([loadings(name, t) - (loadings(name, t - 1) if name == "hm" else 0) for t, name in cells.index])
    errors = {"ym": 0.3, "hm": 0.5}
    covariance = seen @ seen.T + np.diag([errors.get(name, 0) ** 2 for _, name in cells.index])
    hidden = np.array([loadings("yu", t) for t in range(quarters)])
    gain = np.linalg.solve(covariance, seen @ hidden.T).T

    assert WIDE.loglikelihood(frame, errors, changes=["hm"]) == pytest.approx(
        multivariate_normal(cov=covariance).logpdf(cells), abs=1e-6
    )
    assert WIDE.smooth(frame, errors, changes=["hm"])["yu"].tolist() == pytest.approx(gain @ cells.to_numpy(), abs=1e-6)
    observed = observed_from(frame, errors, ["hm"])
    smoothed = Kalman(observed).smooth(checked_state_space(WIDE, observed))
    assert smoothed.variances[:, ROW["yu"]] == pytest.approx(
        np.diag(hidden @ hidden.T - gain @ seen @ hidden.T), rel=1e-6
    )

    shocks = (seen.T @ np.linalg.solve(covariance, cells)).reshape(len(SHOCKS), -1)
    by_shock = (hidden.reshape(quarters, len(SHOCKS), -1) * shocks)[:, :, past:].sum(axis=2)
    assert smoothed.contributions[:, ROW["yu"], :-1] == pytest.approx(by_shock, abs=1e-6)
    assert smoothed.contributions.sum(axis=2) == pytest.approx(smoothed.means, abs=1e-8)


def test_the_order_of_columns_and_an_empty_one_change_nothing_and_the_index_is_kept():
    frame = HISTORY[["ym", "c"]].set_axis(pd.period_range("2000Q1", periods=30, freq="Q"))
    assert WIDE.loglikelihood(frame[["c", "ym"]].assign(x=np.nan)) == pytest.approx(WIDE.loglikelihood(frame))
    smoothed = WIDE.smooth(frame)
    pd.testing.assert_frame_equal(smoothed[["ym", "c"]], frame)
    assert list(smoothed) == list(HISTORY)


@pytest.mark.parametrize(
    ("frame", "errors", "cause"),
    [
        (HISTORY.iloc[:, :9], {}, "9 series, but only 8 shocks and 0 measurement errors"),
        (HISTORY[["ym", "yu", "c", "y"]], {}, r"output \(ym\), underground output \(yu\) and total output \(y\) indep"),
        (HISTORY[["k", "x", "mu"]], {}, "independently"),  # tied only over time, by the law of capital
        (HISTORY[["ym"]].rename(columns={"ym": "gdp"}), {}, "no variable 'gdp'"),
        (HISTORY[["ym", "ym"]], {}, "two columns"),
        (HISTORY[["ym"]], {"c": 0.1}, "no column 'c'"),
        (HISTORY[["ym"]], {"ym": -1}, "measurement error of ym"),
        (HISTORY[["ym"]], 0.3, "mapping"),
        (pd.DataFrame({"ym": [1, np.inf]}), {}, "inf in row 1"),
        (pd.DataFrame({"ym": [1, "n/a"]}), {}, "n/a in row 1"),
        (pd.DataFrame({"ym": [np.nan]}), {}, "Every value"),
        (pd.DataFrame({"ym": [1, 2]}, pd.PeriodIndex(["2000Q1", "2000Q3"], freq="Q")), {}, "consecutive quarters"),
        (pd.DataFrame({"ym": [1, 2]}, pd.date_range("2000-01", periods=2, freq="MS")), {}, "consecutive quarters"),
        (HISTORY["ym"], {}, "DataFrame"),
    ],
)
def test_refusals(frame, errors, cause):
    for method in (WIDE.loglikelihood, WIDE.smooth):
        with pytest.raises(InputError, match=cause):
            method(frame, measurement_errors=errors)


def test_an_error_unties_an_identity_but_nothing_helps_a_corner_or_a_shock_that_is_off():
    assert np.isfinite(WIDE.loglikelihood(HISTORY[["ym", "yu", "y"]], {"y": 0.1}))
    with pytest.raises(InputError, match="No shock moves oil income"):
        WIDE.after({"sd_oil": 0}).smooth(HISTORY[["ym", "oil"]])
    with pytest.raises(InputError, match="corner"):
        solve_underground({"tau_h_bar": 0.0}).loglikelihood(HISTORY[["ym"]])


def test_a_shock_with_no_persistence_is_the_limit_of_one_with_little():
    none, little = (WIDE.after({"rho_A": rho, "rho_mu": rho}) for rho in (0.0, 1e-10))
    assert none.loglikelihood(HISTORY[["ym", "c"]]) == pytest.approx(little.loglikelihood(HISTORY[["ym", "c"]]))
