from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.figures import sensitivity as figures
from shadowecon_core import InputError, run, us_example
from shadowecon_core.calibration.calibrated import calibrate
from shadowecon_core.robustness import stability
from tests.robustness.synthetic import analysis_of
from tests.support import by_plotly

EXAMPLE = us_example()
UNCALIBRATED = EXAMPLE.with_calibration(benchmarks=())


def test_a_window_is_the_analysis_on_that_sample():
    found, whole = stability(EXAMPLE, window=60), run(EXAMPLE)
    assert len(found.latest) == 2 * 40
    for scheme, start in (("Rolling", "2001Q2"), ("Expanding", "1995Q1")):
        estimates = run(replace(UNCALIBRATED, start=start, end="2016Q2")).fit.params["estimate"].to_numpy()
        assert_allclose(found.coefficients.loc[scheme, "2016Q2"], estimates[1:6])
        index = whole.design.matrix(EXAMPLE.model.causes) @ estimates[2:6]
        assert found.latest[scheme, "2016Q2"] == pytest.approx(
            calibrate(whole.design, EXAMPLE.calibration, index).share[-1]
        )


def test_an_error_correction_window_loses_its_first_period():
    orders = tuple((name, 1) for name in EXAMPLE.model.causes)
    analysis = UNCALIBRATED.with_model(kind="error_correction", orders=orders)
    found = stability(analysis, window=60).coefficients.loc["Rolling", "2016Q2"]
    long_run = run(
        replace(analysis, start="2001Q4", end="2016Q2")
    ).fit.long_run  # the first period gives the first change
    assert_allclose(found.filter(like="Long run"), long_run.params["estimate"][1:6], rtol=1e-6)
    assert len(found.filter(like="Short run")) == 7


@pytest.mark.parametrize(
    "analysis",
    [EXAMPLE, UNCALIBRATED, EXAMPLE.with_model(factor_scores=True), EXAMPLE.with_model(kind="kalman")],
    ids=["MIMIC", "no benchmark", "factor scores", "Kalman"],
)
def test_the_last_expanding_window_is_the_whole_sample(analysis):
    done = []
    found = stability(analysis, window=98, progress=done.append)
    assert found.latest["Expanding"].iloc[-1] == pytest.approx(found.current, abs=1e-6)
    assert found.latest["Rolling"].iloc[-1] != pytest.approx(found.current, abs=1e-6)
    assert_allclose(found.coefficients.iloc[-1], found.whole["estimate"], atol=1e-6)
    assert done[-1] == 1
    assert by_plotly(figures.latest(found)).data and by_plotly(figures.coefficients(found)).data


def test_a_break_shows_as_a_change_of_sign():
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(120, 2))
    index = causes[:, 0] + causes[:, 1] * np.where(np.arange(120) < 60, 1, -1)
    found = stability(
        analysis_of(causes, index[:, None] + 0.1 * rng.normal(size=(120, 2)), {"2000": 15.0}, rule="shift")
    )
    assert found.changing_sign == ["Effect of x2"]
    assert_allclose(found.coefficients.loc["Rolling", "Effect of x2"].iloc[[0, -1]], [1, -1], atol=0.05)


def test_a_window_that_cannot_be_fitted_is_counted():
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(60, 2))
    causes[:32, 1] = 1  # a rate that was fixed for eight years
    indicators = causes.sum(axis=1)[:, None] + 0.1 * rng.normal(size=(60, 2))
    found = stability(analysis_of(causes, indicators, {"2000": 15.0}, rule="shift"))
    assert found.latest["Rolling"].isna().tolist() == [True] * 3 + [False] * 28
    assert "6 gave no estimate" in found.basis


def test_windows_that_do_not_fit_the_sample_are_refused():
    with pytest.raises(InputError, match="from 12 to 98 periods here, not 99"):
        stability(EXAMPLE, window=99)
    with pytest.raises(InputError, match="sample has only 11"):
        stability(replace(UNCALIBRATED, end="1997Q4"))
    assert stability(EXAMPLE.with_settings({"sensitivity.window": 500})).window == 50
