from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from shadowecon_core import Benchmark, Calibration, InputError, run, us_example
from shadowecon_core.calibration.calibrated import calibrate, calibrate_stack
from shadowecon_core.calibration.targets import place
from shadowecon_core.robustness.uncertainty import draws_for
from tests.support import REFERENCE

EXAMPLE = us_example()
GROWTH, LOGS = run(EXAMPLE), run(EXAMPLE.with_form("log"))


def example(rule, **model):
    form = "growth" if rule.endswith("growth") else "log"
    return run(EXAMPLE.with_form(form).with_calibration(rule=rule).with_model(**model))


def income_growth(result):
    income = result.share.to_numpy() * result.design.gdp
    return (income[1:] / income[:-1] - 1) * 100


def topics(result):
    return {note.topic: note.text for note in result.notes}


def yearly(share, design, year):
    inside = design.sample.index.year == year
    return (share * design.gdp)[inside].sum() / design.gdp[inside].sum()


def test_the_example_is_the_reference_path():
    expected = pd.read_csv(REFERENCE / "us_example_share.csv", index_col="period")["share"]
    assert list(GROWTH.share.index.astype(str)) == list(expected.index)
    assert_allclose(GROWTH.share, expected, atol=1e-8, rtol=0)  # the file has eight decimals
    assert round(GROWTH.calibrated.slope, 3) == 1.317
    assert_allclose(GROWTH.annual_share[["1995", "2015"]], [8.91, 7.0], rtol=1e-12)
    assert "is set aside" in topics(GROWTH)["other_roots"]


def test_each_growth_rule_follows_its_formula():
    scaled, chained, shifted = map(example, ["scaled_growth", "chained_growth", "shifted_growth"])
    assert_allclose(income_growth(scaled), scaled.index * scaled.calibrated.slope, atol=1e-10)
    assert_allclose(income_growth(chained), chained.index, atol=1e-10)
    assert_allclose(income_growth(shifted), shifted.index + shifted.calibrated.shift, atol=1e-10)
    assert_allclose(shifted.annual_share[["1995", "2015"]], [8.91, 7.0])
    assert chained.annual_share["1995"] == pytest.approx(8.91)
    assert "in 2015 against 7%" in topics(chained)["benchmarks_missed"]


def test_each_levels_rule_follows_its_formula():
    ratio, shift, line = map(example, ["ratio", "shift", "line"])
    index = ratio.index.to_numpy()
    base, later = (yearly(index, ratio.design, year) for year in (1995, 2015))
    assert_allclose(ratio.share, 8.91 * index / base)
    assert_allclose(shift.share, 8.91 + index - base)
    assert_allclose(line.share, 8.91 + (index - base) * (7 - 8.91) / (later - base))


def test_shifted_growth_from_one_benchmark_and_a_growth_rate():
    result = run(EXAMPLE.with_calibration(rule="shifted_growth", benchmarks=[Benchmark("2005Q2", 8)], growth_rate=0.4))
    assert result.share["2005Q2"] == pytest.approx(8)
    assert pd.Series(income_growth(result), result.index.index)["2005Q2"] == pytest.approx(0.4)


@pytest.mark.parametrize(("form", "periods"), [("difference", 1), ("annual_difference", 4)])
def test_differences_are_cumulated(form, periods):
    benchmarks = [Benchmark("1997", 8.9), Benchmark("2015", 7)]
    result = run(EXAMPLE.with_form(form).with_calibration(benchmarks=benchmarks))
    assert result.calibrated.rule == "line"
    assert_allclose(np.diff(result.share), result.index * result.calibrated.slope / periods, atol=1e-12)


def test_growth_on_the_previous_year_is_spread_over_its_quarters():
    result = run(EXAMPLE.with_form("annual_growth").with_calibration(benchmarks=[Benchmark("1997", 8.9)]))
    assert_allclose((1 + income_growth(result) / 100) ** 4, 1 + result.index / 100)


@pytest.mark.parametrize("rule", ["scaled_growth", "line", "ratio"])
def test_rules_that_rescale_ignore_the_sign_and_the_normalising_indicator(rule):
    plain, flipped, on_m1 = example(rule), example(rule, sign=-1), example(rule, normalize="M1")
    assert_allclose(flipped.share, plain.share, rtol=1e-10)
    assert_allclose(on_m1.share, plain.share, rtol=1e-10)
    assert flipped.calibrated.slope == pytest.approx(-plain.calibrated.slope)
    warning = "index_inverted" if rule == "ratio" else "sign_overruled"
    assert (warning in topics(plain)) == (plain.calibrated.slope < 0) != (warning in topics(flipped))


def test_the_sign_inverts_growth_swings_or_the_path():
    assert_allclose(income_growth(example("chained_growth", sign=-1)), -income_growth(example("chained_growth")))
    plain, flipped = income_growth(example("shifted_growth")), income_growth(example("shifted_growth", sign=-1))
    assert_allclose(flipped - flipped.mean(), plain.mean() - plain, atol=1e-10)
    assert_allclose(example("shift", sign=-1).share - 8.91, 8.91 - example("shift").share, atol=1e-12)


@pytest.mark.parametrize("rule", ["chained_growth", "shifted_growth", "shift"])
def test_elsewhere_the_normalising_indicator_scales_the_swings_by_its_loading(rule):
    plain, on_m1 = example(rule), example(rule, normalize="M1")
    loading = plain.fit.params.loc["shadow=~M1", "estimate"]
    swings = (lambda result: result.share.to_numpy()) if rule == "shift" else income_growth
    assert_allclose(np.diff(swings(on_m1)), loading * np.diff(swings(plain)), atol=1e-9)


@given(st.floats(0.2, 3), st.floats(-6, 6), st.lists(st.integers(1995, 2019), min_size=3, max_size=5, unique=True))
def test_scaled_growth_recovers_a_known_path_in_any_units(c, exponent, years):
    design, index = GROWTH.design, GROWTH.estimate.index
    truth = 9 * np.cumprod([1, *(1 + c * index / 100)]) * design.gdp[0] / design.gdp
    benchmarks = tuple(Benchmark(str(year), yearly(truth, design, year)) for year in years)
    found = calibrate(design, Calibration(benchmarks=benchmarks), index * 10**exponent)
    assert_allclose(found.share, truth, rtol=1e-8)


def test_beyond_two_benchmarks_the_fit_is_least_squares_in_logs():
    from scipy.optimize import least_squares

    values = {1995: 8.91, 2005: 8.4, 2015: 7.0}
    design, index = GROWTH.design, GROWTH.estimate.index

    def path(parameters):
        return parameters[0] * np.cumprod([1, *(1 + parameters[1] * index / 100)]) * design.gdp[0] / design.gdp

    def misses(parameters):
        return [np.log(yearly(path(parameters), design, year) / value) for year, value in values.items()]

    best = least_squares(misses, [9, 1], xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    result = run(EXAMPLE.with_calibration(benchmarks=[Benchmark(str(year), value) for year, value in values.items()]))
    assert_allclose(result.share, path(best), rtol=1e-7)  # the peer differentiates numerically


def test_of_two_admissible_roots_the_smaller_is_taken_and_the_other_named():
    design = replace(GROWTH.design, gdp=np.ones(100))
    index = np.zeros(99)
    index[:2] = 10, -5  # (1 + 0.1c)(1 - 0.05c) = 1.08 at c = 2 and c = 8
    found = calibrate(design, Calibration(benchmarks=(Benchmark("1995Q1", 10), Benchmark("1995Q3", 10.8))), index)
    assert found.slope == pytest.approx(2)
    assert "the index times 8.00" in topics(found)["other_roots"]
    with pytest.raises(InputError, match="cannot join the benchmarks for 1995Q1 and 1995Q3"):  # the peak is 1.125
        calibrate(design, Calibration(benchmarks=(Benchmark("1995Q1", 10), Benchmark("1995Q3", 11.3))), index)


@pytest.mark.parametrize("rule", ["scaled_growth", "shifted_growth"])
@pytest.mark.parametrize("more", [(), (Benchmark("2005", 8.4),)])
def test_a_stack_is_calibrated_as_each_index_alone(rule, more):
    indices = draws_for(GROWTH, replace(EXAMPLE.resampling, draws=400)).index
    indices[::2] -= indices[::2].mean(axis=1, keepdims=True) * 0.8  # weak trends, for which roots are awkward
    targets = place(GROWTH.design, Calibration(rule=rule, benchmarks=EXAMPLE.calibration.benchmarks + more))
    together = calibrate_stack(GROWTH.design, targets, indices).shares
    alone = [calibrate_stack(GROWTH.design, targets, index[None]).shares[0] for index in indices[:120]]
    assert_allclose(together[:120], alone, rtol=1e-8)


def test_a_short_run_is_added_without_leaving_the_benchmarks():
    cycle = np.sin(np.arange(100) / 3) / 50
    found = calibrate(LOGS.design, EXAMPLE.calibration, LOGS.estimate.index, cycle)
    assert_allclose([yearly(found.share, LOGS.design, year) for year in (1995, 2015)], [8.91, 7.0])
    assert_allclose(found.long_run, LOGS.share)
    assert_allclose(np.diff(found.share - found.long_run)[-10:], abs(found.slope) * np.diff(cycle)[-10:])


def test_ratio_refuses_an_index_that_crosses_zero():
    with pytest.raises(InputError, match="crosses zero in 2007Q3"):
        calibrate(LOGS.design, replace(EXAMPLE.calibration, rule="ratio"), np.arange(100) - 49.5)


def test_without_a_benchmark_there_is_only_the_index():
    result = run(EXAMPLE.with_calibration(benchmarks=[]))
    assert result.share is None
    assert_allclose(result.index, GROWTH.index)


def test_a_rule_that_does_not_suit_the_form_gives_way_and_says_so():
    result = run(EXAMPLE.with_calibration(rule="ratio"))
    assert_allclose(result.share, GROWTH.share)
    assert "Ratio does not suit" in topics(result)["rule_replaced"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"benchmarks": [Benchmark("1990", 9)]}, "1990 lies outside the sample, 1995Q1 to 2019Q4"),
        ({"benchmarks": [Benchmark("2000-03", 9)]}, "finer than the quarterly data"),
        ({"benchmarks": [Benchmark("soon", 9)]}, "'soon' is not a period"),
        ({"benchmarks": [Benchmark("2000", 0)]}, "2000 is 0"),
        ({"benchmarks": [Benchmark("2000", float("nan"))]}, "2000 is nan"),
        ({"benchmarks": [Benchmark("2000", 9, low=9.5)]}, "must hold its value"),
        ({"benchmarks": [Benchmark("2000", 9), Benchmark("2000", 8)]}, "two benchmarks for 2000"),
        ({"benchmarks": [Benchmark("2000", 9)], "rule": "scaled_growth"}, "needs two benchmarks"),
        ({"benchmarks": [Benchmark("2000", 9)], "rule": "shifted_growth"}, "give a growth rate"),
        ({"benchmarks": [Benchmark("2019", 95)]}, r"path reaches 1\d\d% of GDP in 1995Q1"),
        ({"benchmarks": [Benchmark("1995", 5), Benchmark("1996", 60)]}, "cannot join"),
        ({"rule": "guess"}, "no rule 'guess'"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        run(EXAMPLE.with_calibration(**changes))


def test_a_source_does_not_vouch_for_a_changed_figure():
    original = Benchmark("2015", 7.0, "IMF")
    moved = replace(original, period="2010").credited_as_changed_from(original)
    assert moved.source == "Changed from 7% in 2015: IMF"
    assert replace(moved, value=8.0).credited_as_changed_from(moved).source == moved.source
    assert replace(moved, period="2015").credited_as_changed_from(moved) == original
