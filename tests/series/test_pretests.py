import io
from dataclasses import astuple, replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF, KPSS, PhillipsPerron
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.stattools import adfuller, coint

from shadowecon_app.cli import main
from shadowecon_core import InputError, us_example
from shadowecon_core.analysis.result import design_of
from shadowecon_core.dynamic import pretests
from shadowecon_core.series.pretests.unit_roots import (
    TESTS,
    TRENDS,
    Integration,
    engle_granger,
    feasible,
    longest_lag,
    unit_root_test,
)
from tests.models.dynamic_worlds import analysis_of, cointegrated_sample
from tests.support import REFERENCE, rscript

ROLES = {"causes": ("x1", "x2", "x3"), "indicators": ("y1", "y2")}


@pytest.fixture(scope="module")
def us():
    return pretests(us_example())


def test_statistics_agree_with_urca(us, tmp_path):
    series = {f"v{j}": tested.values for j, tested in enumerate(us.integration.values())}
    cases = [
        (name, test, trend, differences, tested.outcome(test, trend, differences))
        for name, tested in zip(series, us.integration.values(), strict=True)
        for test, trend, differences in product(TESTS, TRENDS, (0, 1))
    ]
    for j, found in enumerate(us.cointegration.values()):
        series[f"u{j}"] = found.residuals
        cases.append((f"u{j}", "ADF", "n", 0, found.test))
    rows = [(*case, outcome.lags, outcome.statistic) for *case, outcome in cases]
    table = pd.DataFrame(rows, columns=["series", "test", "trend", "differences", "lags", "ours"])
    pd.DataFrame(series).to_csv(tmp_path / "data.csv", index=False)
    table.to_csv(tmp_path / "lags.csv", index=False)
    printed = rscript(REFERENCE / "unit_roots_urca.R", tmp_path / "data.csv", tmp_path / "lags.csv", package="urca")
    gaps = (table["ours"] - pd.read_csv(io.StringIO(printed))["statistic"]).abs().groupby(table["test"]).max()
    assert gaps["ADF"] < 1e-8
    assert gaps["KPSS"] < 1e-8
    assert gaps["Phillips-Perron"] < 0.05  # urca's correction takes the spread of y(t) for that of y(t-1); see below


@pytest.mark.parametrize("count", [15, 16, 31, 100, 400])
def test_unit_root_tests_are_archs(count):
    noise = np.random.default_rng(count).normal(size=(2, count))
    series = [*noise, *noise.cumsum(axis=1), *noise.cumsum(axis=1).cumsum(axis=1)]
    for values, trend in product(series, TRENDS):
        scaled, longest = (values - values.mean()) / values.std(), longest_lag(count)
        peers = {
            "ADF": ADF(scaled, trend=trend, max_lags=longest, method="aic"),
            "Phillips-Perron": PhillipsPerron(scaled, longest, trend),
            "KPSS": KPSS(scaled, trend=trend),
        }
        for test, peer in peers.items():
            theirs = [np.nan] * 4
            with feasible():  # KPSS finds no bandwidth for some short series
                theirs = peer.stat, peer.critical_values["5%"], peer.pvalue, peer.lags
            ours = np.array(astuple(unit_root_test(values, test, trend)), dtype=float)
            assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("count", [31, 100, 400])
def test_noise_around_a_steep_line_is_tested_as_the_noise_itself(count, test):
    noise = np.random.default_rng(count).normal(size=count)
    on_a_line = unit_root_test(np.arange(count) + noise / 1e4, test, "ct")
    assert astuple(on_a_line) == pytest.approx(astuple(unit_root_test(noise, test, "ct")), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("count", [15, 16, 31, 100, 400])
def test_a_singular_regression_gives_no_statistic_whatever_the_rounding(count):
    time = np.arange(count, dtype=float)
    # Each series obeys a difference equation exactly. Phillips-Perron meets only those of the first order.
    singular = [
        (1.02**time, ["ADF", "Phillips-Perron"], TRENDS),
        ((-1) ** time, ["ADF", "Phillips-Perron"], TRENDS),
        (time**2, ["ADF", "Phillips-Perron"], ["ct"]),
        (time**2, ["ADF"], ["c"]),
        (time % 4, ["ADF"], TRENDS),
        (np.sin(time), ["ADF"], TRENDS),
    ]
    last_digits = 1 + np.finfo(float).eps * np.random.default_rng(count).integers(-2, 3, size=(4, count))
    for (exact, tests, trends), rounding in product(singular, last_digits):
        for test, trend in product(tests, trends):
            assert unit_root_test(exact * rounding, test, trend).lags is None, (test, trend, exact[:5])


def test_of_lags_that_all_fit_exactly_the_shortest_is_taken():
    assert {unit_root_test(1.0 * (np.arange(count) == 3), "ADF", "ct").lags for count in (15, 16)} == {0}


def test_phillips_perron_is_the_textbook_statistic(us):
    for tested in us.integration.values():
        ours, y = tested.outcome("Phillips-Perron"), tested.values
        ols, n = OLS(y[1:], np.c_[y[:-1], np.ones(len(y) - 1)]).fit(), len(y) - 1
        moments = np.correlate(ols.resid, ols.resid, "full")[n - 1 : n + ours.lags] / n
        long_run = 2 * moments @ (1 - np.arange(ours.lags + 1) / (ours.lags + 1)) - moments[0]
        correction = (long_run - moments[0]) / (2 * long_run**0.5) * n * ols.bse[0] / ols.scale**0.5
        t = (ols.params[0] - 1) / ols.bse[0]
        assert ours.statistic == pytest.approx((moments[0] / long_run) ** 0.5 * t - correction)


def test_lags_and_p_values_agree_with_statsmodels(us):
    for tested in us.integration.values():
        statistic, p_value, lags, *_ = adfuller(tested.values, maxlag=12, autolag="AIC", result_object=False)
        ours = tested.outcome("ADF")
        assert (ours.statistic, ours.lags) == pytest.approx((statistic, lags))
        assert ours.p_value == pytest.approx(p_value, abs=0.01)  # the libraries simulated their tables separately
    design = design_of(us_example().with_form("log"))
    for name, found in us.cointegration.items():
        statistic, p_value, critical = coint(design.columns[name], design.matrix(us.model.causes), maxlag=12)
        assert found.test.statistic == pytest.approx(statistic)
        assert found.test.p_value == pytest.approx(p_value, abs=0.01)
        assert found.test.critical_value == pytest.approx(critical[1], abs=0.03)
        z = found.residuals / found.residuals.std()
        assert found.jarque_bera[0] == pytest.approx(len(z) / 6 * ((z**3).mean() ** 2 + ((z**4).mean() - 3) ** 2 / 4))


@pytest.mark.parametrize("order", [0, 1, 2])
def test_orders_are_mostly_found(order):
    values = np.random.default_rng(order).normal(size=(25, 200))
    for _ in range(order):
        values = values.cumsum(axis=1)
    assert np.mean([Integration(row).order == order for row in values]) >= 0.8


def test_unrelated_walks_are_seldom_found_cointegrated():
    walks = np.random.default_rng(0).normal(size=(100, 100, 4)).cumsum(axis=1)
    assert np.mean([engle_granger(walk[:, 0], walk[:, 1:]).test.rejects for walk in walks]) <= 0.12


def test_advice_follows_the_data_and_the_user(us):
    assert "no cointegration with the causes is found for “GDP” and “M1”" in us.advice
    frame = cointegrated_sample(1, 200)
    together = analysis_of(frame, **ROLES)
    assert "use error correction" in pretests(together).advice
    assert pretests(together).orders == {"y1": 1, "y2": 1, "x1": 1, "x2": 1, "x3": 0}
    assert "as they are" in pretests(analysis_of(frame.diff()[1:], **ROLES)).advice
    assert "changes of “x1”" in pretests(analysis_of(frame.assign(x1=frame["x1"].cumsum()), **ROLES)).advice
    overruled = pretests(together.with_model(orders=(("y1", 0),)))
    assert "With “y1” and “x3” stationary" in overruled.advice
    assert overruled.summary.loc["y1"].tolist() == ["Level", "I(0)", "Overruled; the tests give I(1)"]


def test_units_change_nothing():
    frame = cointegrated_sample(2, 80)
    plain, scaled = (pretests(analysis_of(data, **ROLES)) for data in (frame, frame * [1e12, 1e-9, 1, 1e6, 3, 1]))
    pd.testing.assert_frame_equal(plain.unit_roots, scaled.unit_roots)
    pd.testing.assert_frame_equal(plain.engle_granger, scaled.engle_granger)


def test_awkward_data_are_explained():
    frame = cointegrated_sample(3, 80)
    trend = pretests(analysis_of(frame.assign(x3=np.arange(80.0)), **ROLES))
    assert trend.summary.loc["x3", "Grounds"] == "Too short or too regular to test"
    assert set(trend.unit_roots.query("Variable == 'x3'")["Points to"]) == {"not testable"}
    frame.loc[9, "y2"] = np.nan
    gapped = analysis_of(frame, kind="kalman", **ROLES)
    assert "1902Q3 to 1919Q4, the longest run without gaps" in pretests(gapped).notes[0].text
    with pytest.raises(InputError, match="16 periods in a row"):
        pretests(replace(gapped, end="1904"))


@pytest.mark.parametrize(("table", "rows"), [("tests", 72), ("orders", 6), ("cointegration", 2)])
def test_the_command_prints_a_table_and_the_advice(table, rows, us, capsys):
    assert main(["pretests", "--table", table]) == 0
    printed = capsys.readouterr()
    assert len(pd.read_csv(io.StringIO(printed.out))) == rows
    assert us.advice in printed.err
