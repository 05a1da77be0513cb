"""The Bayesian rule within an analysis. `test_posterior.py` has its mathematics."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_core import Benchmark, InputError, TimeSeries, mexico_example, run, us_example
from shadowecon_core.analysis import summary
from shadowecon_core.analysis.result import with_benchmarks
from shadowecon_core.calibration.calibrated import calibrate, calibrate_stack
from shadowecon_core.calibration.entering import pasted_benchmarks, series_benchmarks
from shadowecon_core.calibration.targets import straight_line
from shadowecon_core.dynamic import equilibrium, forecast
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.models import MODELS
from shadowecon_core.resources import DATA
from shadowecon_core.robustness import bands

EXACT = us_example().with_calibration(rule="bayesian")


def topics(result):
    return {note.topic: note for note in result.notes}


@pytest.mark.parametrize("kind", list(MODELS))
def test_mexico_meets_all_21_official_figures_and_runs_to_2025(kind):
    official = pd.read_csv(DATA / "mexico_informal_share.csv")["informal_share"]
    result = run(mexico_example().with_model(kind=kind))
    assert_allclose(result.annual_share[:21], official, atol=1e-8)
    assert_allclose(result.interval(annual=True)[:21], np.c_[official, official], atol=1e-6)
    assert str(result.share.index[-1]) == "2025Q4" and "not concealment" in summary.basis(result)
    assert "informal economy" in summary.finding(result) and "of value added" in summary.finding(result)
    assert_allclose(result.parts.sum(axis=1), result.share, rtol=1e-10)


def test_the_interval_is_the_band_and_is_narrowest_at_the_benchmarks():
    result = run(EXACT)
    pd.testing.assert_frame_equal(bands(result).share, result.interval())
    width = result.interval()["upper"] - result.interval()["lower"]
    assert width["2015Q2"] < width["2017Q2"] < width["2019Q4"] and width["1995Q2"] < width["2005Q2"] / 3


def test_a_range_widens_the_interval_to_about_that_range():
    lower, upper = run(us_bayesian_example()).interval(annual=True).loc["2015"]
    assert 5.25 < lower < 6 and 8 < upper < 9.1
    assert "a quarter of the value" in topics(run(us_bayesian_example()))["default_range"].text


def test_with_two_benchmarks_the_other_sign_mirrors_the_swings():
    one, other = run(EXACT), run(EXACT.with_model(sign=-1))
    swings = [result.share - result.parts["Benchmarks alone"] for result in (one, other)]
    assert np.corrcoef(*swings)[0, 1] < -0.99 and (one.share - other.share).abs().max() > 0.5
    assert one.posterior.sign_odds * other.posterior.sign_odds == pytest.approx(1)
    assert "cannot tell" in topics(one)["sign_odds"].text


def test_many_benchmarks_overrule_a_wrong_sign_and_the_remedy_flips_it():
    index = run(EXACT).index
    truth = 8 * np.exp(0.02 * (index - index.mean()).cumsum() / index.std())
    benchmarks = [Benchmark(str(period), value) for period, value in truth[::4].items()]
    wrong = EXACT.with_calibration(benchmarks=benchmarks).with_model(sign=-1)
    note = topics(run(wrong))["sign_overruled"]
    assert note.level == "warning" and "the other sign" in topics(run(wrong))["sign_odds"].text
    assert_allclose(run(note.remedy.change(wrong)).share[1:], truth, rtol=0.01)


def test_units_the_normalising_indicator_and_deflating_gdp_do_not_set_the_swings():
    in_differences = EXACT.with_form("difference")
    series = [replace(one, values=tuple(v and v * 1000 for v in one.values)) for one in EXACT.workspace.series]
    assert_allclose(run(in_differences.with_series(series)).share, run(in_differences).share, rtol=1e-8)
    sign = int(np.sign(run(EXACT).fit.params.loc["shadow=~M1", "estimate"]))
    assert_allclose(run(EXACT.with_model(normalize="M1", sign=sign)).share, run(EXACT).share, rtol=1e-8)
    assert_allclose(run(replace(EXACT, gdp=None)).share, run(EXACT).share, atol=0.005)


def test_a_stack_gives_what_one_index_gives():
    result = run(us_bayesian_example().with_model(kind="error_correction"))
    estimate = result.estimate
    paths = calibrate_stack(result.design, result.calibrated.targets, estimate.index[None], cycle=estimate.cycle[None])
    assert_allclose(paths.shares[0], result.share, rtol=1e-10)
    assert_allclose(equilibrium(result)["Gap"], result.parts["Short run"], atol=0.005)


def test_a_constant_index_gives_the_benchmarks_own_path_and_says_so():
    design = run(EXACT).design
    constant = calibrate(design, EXACT.calibration, np.full(len(design.rows), 0.7))
    assert_allclose(constant.share, run(EXACT.with_calibration(trust="none")).share, rtol=1e-10)
    assert "constant_index" in [note.topic for note in constant.notes]


def test_a_forecast_leaves_the_past_alone_and_its_interval_widens():
    result = run(us_bayesian_example().with_model(kind="kalman"))
    ahead = forecast(result, {"Unemployment rate": 10.0})
    assert_allclose(ahead.past["estimate"], result.share, rtol=1e-9)
    assert np.all(np.diff(ahead.path["upper"] / ahead.path["lower"]) > 0)


def test_under_another_rule_the_honest_interval_stands_beside_the_sampling_error():
    result = run(us_example())
    pd.testing.assert_frame_equal(result.interval(), run(EXACT).interval())
    assert "6.9% of GDP in 2019Q4 (90% interval: 6.0 to 8.5)" in summary.finding(result)
    assert bands(result).name == "Coefficients’ sampling error"
    far = us_example().with_calibration(rule="chained_growth").with_model(sign=-1)
    assert topics(run(far))["path_outside_interval"].remedy.change(far).calibration.rule == "bayesian"


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ([Benchmark(f"2015Q{q}", 9.0) for q in "1234"], "7% in 2015, 9% in 2015Q1, .* contradict each other"),
        ([Benchmark("2015", 7.5)], "two benchmarks for 2015"),
        ([Benchmark("2024", 7.0)], "2024 lies outside the sample"),
        ([Benchmark("2005", 0.0)], "benchmark for 2005 is 0"),
        ([Benchmark("2005", float("nan"))], "benchmark for 2005 is nan"),
    ],
)
def test_bad_benchmarks_are_named(added, message):
    with pytest.raises(InputError, match=message):
        run(EXACT.with_calibration(benchmarks=[*EXACT.calibration.benchmarks, *added]))


def test_ranges_that_cannot_all_hold_are_named():
    benchmarks = [*(Benchmark(f"2015Q{q}", 7.0) for q in "1234"), Benchmark.outside("2015", 20.0)]
    note = topics(run(EXACT.with_calibration(benchmarks=benchmarks)))["contradictory_benchmarks"]
    assert "7.0% in 2015, outside 15 to 25" in note.text


@pytest.mark.parametrize(
    "text",
    ["2015 7.5\n2016q2 8", "Year\tShare\n2015\t7,5\n2016 Q2\t8\t", "2015,7.5%\n\n2016-Q2;8", "2015: 7,5\n2016Q2, 8"],
)
def test_pasted_lines_are_read_as_spreadsheets_give_them(text):
    assert pasted_benchmarks(text, official=True) == [Benchmark("2015", 7.5), Benchmark("2016Q2", 8)]


@pytest.mark.parametrize("typed", [8.0, 150.0, -1.0])
def test_a_range_moves_with_its_value_even_past_a_mistyped_one(typed):
    assert replace(Benchmark.outside("2015", 8.0), value=typed).moved_to(12.0) == Benchmark.outside("2015", 12.0)


def test_a_pasted_range_is_kept_and_a_missing_one_is_a_quarter_each_way():
    assert [b.range for b in pasted_benchmarks("2015,7.5,7,9\n2016 8", official=False)] == [(7, 9), (6, 10)]


@pytest.mark.parametrize(
    ("text", "named"), [("2015 7\n2015 8", "2015"), ("2015 seven", "2015 seven"), ("2015 7\n2016 -1", "-1 in 2016")]
)
def test_a_bad_pasted_line_is_named(text, named):
    with pytest.raises(InputError, match=named):
        pasted_benchmarks(text, official=True)


def test_a_series_gives_its_observed_values_and_those_outside_the_sample_are_named():
    series = TimeSeries("official", "2015", (7.1, None, 7.3, 7.4, 7.5, 7.6), constructed=("2018",))
    analysis, notes = with_benchmarks(EXACT, series_benchmarks(series, official=True))
    assert [(b.period, b.value) for b in analysis.calibration.benchmarks[1:]] == [
        ("2015", 7.1),
        ("2017", 7.3),
        ("2019", 7.5),
    ]
    assert "2020" in notes[0].text and "2015" in notes[1].text


def test_the_straight_line_joins_neighbours_and_goes_on_at_the_overall_slope():
    assert_allclose(straight_line(np.eye(7)[:, [1, 3, 5]], np.array([1.0, 5, 3])), [0.5, 1, 3, 5, 4, 3, 3.5])


def test_the_command_line_takes_a_rule_and_an_example(capsys):
    assert main(["run", "--rule", "bayesian"]) == 0
    assert float(capsys.readouterr().out.splitlines()[-1].split(",")[1]) == run(EXACT).share.iloc[-1]
    assert main(["run", "--example", "mexico"]) == 0
    assert "not concealment" in capsys.readouterr().err
