"""Standardised variables, dummies and a trend, through every model and check."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import Dummy, InputError, Resampling, TimeSeries, Variable, fit_mimic, run, us_example
from shadowecon_core.analysis.result import design_of, pretests
from shadowecon_core.periods import Span
from shadowecon_core.robustness import bands, scorecard, specification_curve, stability
from shadowecon_core.robustness.curve.specifications import Candidates
from shadowecon_core.robustness.forecasts import forecast
from shadowecon_core.series.dummies import seasons

US = replace(us_example(), resampling=Resampling(draws=300))
STANDARDISED = replace(US, variables=tuple(replace(variable, standardised=True) for variable in US.variables))
QUARTERS = Span("quarterly", 2008 * 4 + 2, 2010 * 4 + 1)


def with_dummies(*dummies, analysis=US):
    for dummy in dummies:
        name = dummy.name("quarterly")
        analysis = analysis.with_variable(Variable(name, dummy=dummy)).with_model(causes=[*analysis.model.causes, name])
    return analysis


def topics(result):
    return {note.topic for note in result.notes}


@pytest.mark.parametrize(
    ("dummy", "digits"),
    [
        (Dummy("span", "2009Q2"), "00010000"),
        (Dummy("span", "2009"), "00111100"),
        (Dummy("span", "2008Q4", "2009"), "01111100"),
        (Dummy("step", "2010"), "00000011"),
        (Dummy("season", season=4), "01000100"),
        (Dummy("trend"), "12345678"),
        (Dummy("trend", "2008Q2"), "23456789"),
    ],
)
def test_values_from_2008q3(dummy, digits):
    assert dummy.values(QUARTERS).tolist() == [*map(float, digits)]


def test_dummies_enter_as_they_are_and_cost_no_row():
    analysis = with_dummies(Dummy("span", "2009"), Dummy("trend"), *seasons("quarterly"))
    for form in ("growth", "annual_difference", "log"):
        design, plain = design_of(analysis.with_form(form)), design_of(US.with_form(form))
        assert (design.rows, design.notes) == (plain.rows, plain.notes)
        assert design.frame["Dummy 2009"].tolist() == (design.frame.index.year == 2009).tolist()
        assert design.frame["Quarter 3"].tolist() == (design.frame.index.quarter == 3).tolist()


def test_a_dummy_follows_the_models_frequency_where_most_series_have_another():
    annual = [TimeSeries(f"annual {number}", "2001", (1.0, 2.0)) for number in range(40)]
    analysis = with_dummies(Dummy("span", "2009"))
    assert run(analysis.with_series(annual)).share.equals(run(analysis).share)


def test_standardising_comes_after_the_form_and_changes_no_test():
    plain, result = run(US), run(STANDARDISED.with_calibration(rule="bayesian"))
    frame = plain.design.frame
    assert_allclose(result.design.frame, (frame - frame.mean()) / frame.std())
    assert_allclose(result.fit.params[["z", "standardized"]], plain.fit.params[["z", "standardized"]], rtol=1e-7)


def test_only_rules_that_bring_a_trend_and_a_scale_suit_a_standardised_index():
    with pytest.raises(InputError, match="Standardising takes the trend") as refusal:
        run(STANDARDISED.with_calibration(rule="scaled_growth"))
    assert "standardised_index" not in topics(run(refusal.value.remedy.change(STANDARDISED)))
    assert "standardised_index" in topics(run(STANDARDISED.with_calibration(rule="shifted_growth")))
    line, plain = (run(one.with_form("log").with_calibration(rule="line")) for one in (STANDARDISED, US))
    assert "standardised_index" not in topics(line)
    assert_allclose(line.share, plain.share, rtol=1e-7)


@pytest.mark.parametrize("kind", ["mimic", "error_correction"])
def test_no_draw_fails_for_having_lost_a_dummy(kind):
    dummies = Dummy("span", "2009Q1"), Dummy("span", "2001Q3"), Dummy("span", "2013"), Dummy("step", "2019Q2")
    result = run(with_dummies(*dummies).with_model(kind=kind).with_calibration(benchmarks=()))
    draws = result.estimate.draws(US.resampling)
    assert all(np.isfinite(table).all() for table in draws.estimates.values())
    assert bands(result).failed_fits == 0


@pytest.mark.parametrize("kind", ["mimic", "error_correction"])
def test_nor_for_a_dummy_that_came_as_a_series(kind):
    step = TimeSeries("step", "1990Q1", (0.0,) * 76 + (1.0,) * 50)
    analysis = US.with_series([step]).with_variable(Variable("Step", ("step",), "difference"))
    assert bands(run(analysis.with_model(kind=kind, causes=[*US.model.causes, "Step"]))).failed_fits == 0


def test_a_window_without_the_dummys_periods_is_fitted_without_the_dummy():
    found, plain = (stability(one, window=40) for one in (with_dummies(Dummy("span", "2009")), US))
    early = found.coefficients.loc["Rolling"][:"2008"]
    assert early.pop("Effect of Dummy 2009").isna().all()
    assert_allclose(early, plain.coefficients.loc["Rolling"][:"2008"], rtol=1e-7)
    assert "nan" not in found.finding


def test_the_checks_the_curve_and_the_pretests_take_dummies():
    analysis = with_dummies(Dummy("span", "2009"), Dummy("trend"))
    assert pretests(analysis).orders == pretests(US).orders
    assert not scorecard(analysis).table().astype(str).map(lambda cell: "nan" in cell.split()).any(axis=None)
    curve = specification_curve(analysis, Candidates.of(analysis, limit=60))
    assert any("Trend" in specification.causes for specification in curve.specifications)


def test_in_a_forecast_dummies_follow_the_calendar():
    analysis = with_dummies(Dummy("span", "2019Q4"), Dummy("trend"), Dummy("season", season=2))
    causes = forecast(run(analysis.with_model(kind="kalman").with_calibration(benchmarks=())), periods=3).causes
    assert causes.iloc[:, -3:].to_numpy().tolist() == [[0, 100, 0], [0, 101, 1], [0, 102, 0]]


def test_a_lone_dummy_is_not_to_be_judged_by_robust_errors():
    frame = design_of(with_dummies(Dummy("span", "2009Q1"))).frame
    fit = fit_mimic(frame, ["Direct taxes", "Dummy 2009Q1"], ["GDP", "M1"], std_errors="robust")
    assert "“Dummy 2009Q1” rests on too few periods" in pd.Series({n.topic: n.text for n in fit.notes})["lone_dummy"]


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        (with_dummies(Dummy("span", "1980")), "“Dummy 1980” is constant"),
        (with_dummies(Dummy("step", "1980")), "“From 1980” is constant"),
        (with_dummies(Dummy("span", "2009-03")), "finer than the quarterly data"),
        (with_dummies(Dummy("span", "2009", "2005")), "ends before it starts"),
        (with_dummies(Dummy("season", season=7)), "no season 7"),
        (with_dummies(Dummy("span")), "with its first period"),
        (with_dummies(*seasons("quarterly"), Dummy("season", season=1)), "are collinear"),
        (with_dummies(Dummy("trend")).with_model(causes=US.model.causes, indicators=["GDP", "Trend"]), "a cause"),
    ],
)
def test_refusals_name_the_cause(analysis, words):
    with pytest.raises(InputError, match=words):
        run(analysis)
