from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.bench_verdicts import concerns
from shadowecon_app.figures.sensitivity import chart_figure, check_figure
from shadowecon_core import Benchmark, InputError, TimeSeries, fit_mimic, run, us_example
from shadowecon_core.reading import read_file
from shadowecon_core.robustness import scorecard
from shadowecon_core.robustness.checks.structure import explained, placebo_causes
from shadowecon_core.robustness.signs import sign_key, usual_sign
from tests.robustness.synthetic import analysis_of, autoregression, sound
from tests.support import REFERENCE, ROOT, by_plotly

EXAMPLE, SOUND = us_example(), sound()
CARD = scorecard(EXAMPLE)
EARLY, LATE = SOUND.calibration.benchmarks
ONE_BENCHMARK = EXAMPLE.with_calibration(benchmarks=EXAMPLE.calibration.benchmarks[:1])
UNCALIBRATED = EXAMPLE.with_calibration(benchmarks=())


def variants(check):
    return {variant.label: variant for variant in check.variants}


def unrelated():
    rng = np.random.default_rng(1)
    indicators = autoregression(rng, (120, 1), 0.5) + 0.3 * rng.normal(size=(120, 2))
    return analysis_of(autoregression(rng, (120, 3), 0.5), indicators, {"2000": 15.0}, rule="shift")


def collinear():
    rng = np.random.default_rng(0)
    causes = autoregression(rng, (120, 1), 0.5) + 0.25 * rng.normal(size=(120, 3))
    return analysis_of(causes, causes.mean(axis=1)[:, None] + 0.05 * rng.normal(size=(120, 2)), {})


def ragged(analysis):
    m1 = analysis.workspace["m1"]
    gaps = [m1.span.labels.index(period) for period in ("2003Q2", "2019Q4")]
    values = tuple(None if position in gaps else value for position, value in enumerate(m1.values))
    return analysis.with_series([replace(m1, values=values)])


def test_a_sound_analysis_passes_every_check_that_can_be_tested():
    card = scorecard(SOUND)
    assert [check.verdict for check in card.checks] == ["Passes"] * 7 + ["Cannot be tested", "Passes"]
    assert card.summary.startswith("None of 8 checks raises a concern.")


def standardised(analysis):
    return replace(analysis, variables=tuple(replace(v, standardised=True) for v in analysis.variables)).with_settings(
        {"sensitivity.threshold": 0.5}
    )


def half_constructed():
    series = SOUND.workspace["x1"]
    return SOUND.with_series([replace(series, constructed=series.span.labels[:60])])


# Each of these raised a concern about a model that is true, or about a mistake that the analyst had not made.
INNOCENT = {
    "unequal spreads": (1, lambda: sound(spreads=(1, 1, 20), weights=(10, 10, 0.3))),
    "a ratio of centred data": (1, lambda: SOUND.with_calibration(rule="ratio")),
    "a cause that the path needs": (6, lambda: sound(spreads=(1.5, 1.5, 1.5))),
    "a trend": (7, lambda: sound(trend=15)),
    "a path that hardly moves": (
        7,
        lambda: SOUND.with_calibration(benchmarks=[replace(EARLY, value=15.05), replace(LATE, value=15)]),
    ),
}


@pytest.mark.parametrize(("number", "make"), INNOCENT.values(), ids=INNOCENT)
def test_a_true_model_is_not_blamed(number, make):
    check = scorecard(make()).checks[number - 1]
    assert check.verdict == "Passes" and check.charts


@pytest.mark.long
@pytest.mark.parametrize("rule", [None, "bayesian"])
def test_true_causes_raise_few_concerns_and_foreign_ones_many(rule):
    true, foreign = (concerns(8, foreign=foreign, rule=rule).sum(axis=1).mean() for foreign in (False, True))
    assert true <= 1 and foreign >= true + 1.5


@pytest.mark.parametrize("factor", [0.25, 4])
def test_the_verdicts_do_not_depend_on_the_benchmarks_level(factor):
    scaled = EXAMPLE.with_calibration(benchmarks=[b.moved_to(b.value * factor) for b in EXAMPLE.calibration.benchmarks])
    assert [check.verdict for check in scorecard(scaled).checks] == [check.verdict for check in CARD.checks]


FIRING = {
    "standardised data": (1, "Standardising matters", lambda: standardised(SOUND.with_calibration(rule="shift"))),
    "constructed data": (1, "50% of the periods", half_constructed),
    "shift takes the indicator's units": (2, "y1 ÷ 100", lambda: SOUND.with_calibration(rule="shift")),
    "a ratio of logarithms": (2, "move the path", lambda: SOUND.with_form("log").with_calibration(rule="ratio")),
    "another form": (3, "“Differences”", lambda: EXAMPLE.with_settings({"sensitivity.threshold": 0.5})),
    "shift follows the sign": (4, "at −1” would move", lambda: SOUND.with_calibration(rule="shift")),
    "benchmarks against the sign": (4, "upside down", lambda: SOUND.with_model(sign=-1)),
    "a sign against theory": (4, "x2 has an unexpected", lambda: SOUND.with_settings({sign_key("x2"): -1})),
    "a wide range": (5, "“20% in", lambda: SOUND.with_calibration(benchmarks=[replace(EARLY, high=20), LATE])),
    "benchmarks that the index misses": (
        5,
        "matters",
        lambda: SOUND.with_calibration(benchmarks=[replace(EARLY, value=20), LATE]),
    ),
    "one heavy cause": (6, "x3 makes 9", lambda: sound(weights=(1, 1, 8))),
    "causes that are all alike": (6, "their correlation", collinear),
    "unrelated causes": (7, "Placebo", unrelated),
    "a sign that nothing settles": (4, "Nothing settles", unrelated),
    "two factors": (9, "rejects", lambda: sound(second=lambda share, causes, rng: causes[:, 0])),
    "an idle indicator": (9, "y2 is not", lambda: sound(second=lambda share, causes, rng: rng.normal(size=120))),
}


@pytest.mark.parametrize(("number", "words", "make"), FIRING.values(), ids=FIRING)
def test_each_check_fires_for_each_of_its_reasons(number, words, make):
    check = scorecard(make()).checks[number - 1]
    assert (check.number, check.verdict) == (number, "Concern")
    assert words in check.sentence


def test_a_move_is_the_distance_to_what_run_gives():
    changed = {
        (3, "Levels"): EXAMPLE.with_form("level"),
        (3, "Error correction"): EXAMPLE.with_model(kind="error_correction"),
        (4, "M1 at −1, Shifted growth"): EXAMPLE.with_model(normalize="M1", sign=-1).with_calibration(
            rule="shifted_growth"
        ),
        (5, "Without the 2015 benchmark"): ONE_BENCHMARK,
        (5, "7% in 2013, not 2015"): EXAMPLE.with_calibration(
            benchmarks=[Benchmark("1995", 8.91), Benchmark("2013", 7)]
        ),
        (6, "Without Direct taxes"): EXAMPLE.with_model(causes=EXAMPLE.model.causes[1:]),
    }
    for (number, label), analysis in changed.items():
        gaps, variant = (run(analysis).share - run(EXAMPLE).share).abs(), variants(CARD.checks[number - 1])[label]
        assert (variant.move, variant.period) == (pytest.approx(gaps.max()), str(gaps.idxmax()))


def test_the_summary_names_the_largest_move_that_counts():
    counted = [v for check in CARD.checks for v in check.variants if v.choice and not (v.illustrative or v.refusal)]
    largest = max(counted, key=lambda variant: abs(variant.latest))
    assert largest.latest == pytest.approx(largest.path.iloc[-1] - run(EXAMPLE).share.iloc[-1])
    assert f"“{largest.label}” moves it by {abs(largest.latest):.2f} points of GDP" in CARD.summary
    assert max(variant.move for variant in CARD.checks[3].variants) > largest.move  # under a rule not in use


def test_misapplied_coefficients_are_those_of_a_fit_to_standardised_data():
    analysis = sound(spreads=(0.5, 1, 2)).with_calibration(rule="shift")
    frame, model = run(analysis).design.frame, analysis.model
    gamma = fit_mimic((frame - frame.mean()) / frame.std(), model.causes, model.indicators).params["estimate"][2:5]
    index = frame[list(model.causes)] @ gamma.to_numpy()
    found, first = variants(scorecard(analysis).checks[0]), analysis.calibration.benchmarks[0]
    assert_allclose(
        found["Standardised coefficients on raw data"].path, index - index[first.period].mean() + first.value
    )
    assert found["Centred data"].move < 1e-10  # Shift takes no notice of the index's mean


def test_the_examples_figures_match_plain_formulas():
    data, result = pd.read_csv(REFERENCE / "us_growth.csv"), run(EXAMPLE)
    terms = data[["direct", "indirect", "social", "unemployment"]] * result.fit.params["estimate"][2:6].to_numpy()
    assert_allclose(CARD.checks[5].charts[0].values, 100 * terms.cov().sum() / terms.sum(axis=1).var(), atol=1e-5)

    import statsmodels.api as sm

    us = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period").loc["1995Q1":"2019Q4"]
    common = sm.add_constant(np.column_stack([np.arange(100), np.log(us["nominal_gdp"]), np.log(us["cpi"])]))
    assert CARD.checks[6].value == pytest.approx(100 * sm.OLS(result.share.to_numpy(), common).fit().rsquared_adj)
    line = CARD.checks[6].charts[0].paths["Straight line through the benchmarks"]
    assert_allclose([line["1995"].mean(), line["2015"].mean()], [8.91, 7], atol=1e-3)  # quarters weigh by their GDP
    assert_allclose(np.diff(line, 2), 0, atol=1e-12)


def test_series_that_are_summed_are_rescaled_together():
    assert "Corporate income taxes + Personal current taxes × 1,000" in variants(CARD.checks[1])
    assert max(variant.move for variant in CARD.checks[1].variants) < 1e-9


@pytest.mark.parametrize("rows", [47, 60])
def test_placebos_keep_the_causes_trends_and_covariances_at_every_lag(rows):
    time = np.linspace(-1, 1, rows)
    causes = autoregression(np.random.default_rng(0), (rows, 2), 0.8) + np.outer(time, [3, -1])
    trend = np.polynomial.polynomial.polyval(time, np.polynomial.polynomial.polyfit(time, causes, 1)).T
    real, placebos = causes - trend, placebo_causes(causes, 3, seed=1) - trend
    for lag in (0, 1, 5):
        assert_allclose(placebos.mT @ np.roll(placebos, lag, axis=1), [real.T @ np.roll(real, lag, axis=0)] * 3)
    assert np.abs(placebos - real).max(axis=(1, 2)).min() > 0.5


def test_unrelated_random_walks_seldom_beat_their_placebos():
    def beats(seed):
        causes, indicators = np.hsplit((np.random.default_rng(seed).normal(size=(60, 5)) + 0.3).cumsum(axis=0), [3])
        shares = explained(
            np.concatenate([causes[None], placebo_causes(causes, 39, seed)]), indicators, nonnegative=False
        )
        return (shares >= shares[0]).mean() <= 0.05

    assert 0.02 < np.mean([beats(seed) for seed in range(300)]) < 0.11  # nominally 5%, give or take 2.5


def test_the_threshold_decides_the_verdict():
    strict = scorecard(EXAMPLE.with_settings({"sensitivity.threshold": 0.5})).checks[2]
    assert (CARD.checks[2].verdict, strict.verdict) == ("Passes", "Concern")
    assert "0.50 points of GDP" in strict.threshold
    assert scorecard(EXAMPLE.with_settings({"sensitivity.threshold": "many"})).summary == CARD.summary
    with pytest.raises(InputError, match="threshold is nan"):
        scorecard(EXAMPLE, threshold=float("nan"))


def test_signs_are_expected_only_of_plainly_named_variables():
    names = ["Direct taxes", "unemployment_rate", "M1", "Tax morale", "Currency exchange rate", "Taxi fares", "GDP"]
    assert [usual_sign(name) for name in names] == [1, 1, 1, 0, 0, 0, 0]


ANALYSES = {
    "annual": lambda: EXAMPLE.with_data(read_file(ROOT / "data" / "us_annual.csv").series),
    "no benchmark": lambda: UNCALIBRATED,
    "no benchmark or GDP": lambda: replace(UNCALIBRATED.with_form("annual_growth"), gdp=None),
    "a quarter's benchmark": lambda: EXAMPLE.with_calibration(benchmarks=[Benchmark("2005Q2", 8.0, low=7.0)]),
    "a growth rate": lambda: ONE_BENCHMARK.with_calibration(rule="shifted_growth", growth_rate=0.5),
    "three benchmarks": lambda: EXAMPLE.with_calibration(
        benchmarks=[*EXAMPLE.calibration.benchmarks, Benchmark("2005", 7.9)]
    ),
    "equal benchmarks": lambda: SOUND.with_calibration(benchmarks=[replace(EARLY, value=15), replace(LATE, value=15)]),
    "one cause": lambda: EXAMPLE.with_model(causes=["Indirect taxes"]),
    "levels without GDP": lambda: replace(EXAMPLE.with_form("level"), gdp=None),
    "mixed forms": lambda: EXAMPLE.with_variable(
        replace(EXAMPLE.variable("Unemployment rate"), form="difference", lag=1)
    ),
    "five indicators": lambda: EXAMPLE.with_model(
        indicators=["GDP", "M1", "Currency", "Participation rate", "Total hours"]
    ),
    "bounded factor scores": lambda: EXAMPLE.with_model(nonnegative=True, factor_scores=True, likelihood="wishart"),
    "eleven periods": lambda: replace(ONE_BENCHMARK, end="1997Q3"),
    "error correction": lambda: EXAMPLE.with_model(kind="error_correction"),
    "Kalman with gaps and a control": lambda: ragged(EXAMPLE).with_model(
        kind="kalman", causes=["Indirect taxes", "Unemployment rate"], controls=(("GDP", "Total hours"),)
    ),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_any_analysis_gets_nine_answers(name):
    card = scorecard(ANALYSES[name]())
    unanswered = [check.number for check in card.checks if check.verdict not in ("Concern", "Passes")]
    if 3 in unanswered:  # no other form in changes gives a path, and those in levels would be spurious
        assert all(variant.refusal or variant.illustrative for variant in card.checks[2].variants)
        unanswered.remove(3)
    assert unanswered == ([5, 8] if name.startswith("no benchmark") else [8])
    for check in card.checks:
        assert "nan" not in f"{check.figure} {check.sentence}".replace("%", " ").split()
        assert check.sentence.endswith(".") and "{" not in check.threshold
        assert (check_figure(check) is None) == (not check.charts)
        assert all(by_plotly(chart_figure(chart)).data for chart in check.charts)


def test_a_check_that_does_not_apply_says_why():
    assert "no benchmark" in scorecard(UNCALIBRATED).checks[4].sentence
    assert "standard deviations of the index" in scorecard(UNCALIBRATED).summary


def test_a_variant_keeps_the_sample_when_the_shortest_series_is_left_out():
    without = variants(scorecard(replace(EXAMPLE, start=None)).checks[5])["Without Indirect taxes"]
    assert str(without.path.index[0]) == "1995Q1"


def test_without_refits_the_other_checks_wait_and_progress_only_rises():
    quick, done = scorecard(EXAMPLE, refit=False), []
    assert [check.number for check in quick.checks if check.verdict == "Not run"] == [1, 3, 4, 6]
    assert "4 more have not run" in quick.summary and "so far" in quick.summary
    assert quick.table().loc[[2, 5, 7, 9]].equals(scorecard(EXAMPLE, progress=done.append).table().loc[[2, 5, 7, 9]])
    assert done == sorted(done) and done[-1] == 1 and len(done) > 9


def test_names_stay_text_in_charts():
    hostile = "<a href='x'>tax</a>"
    analysis = SOUND.with_series([TimeSeries("x1", "2000Q1", SOUND.workspace["x1"].values, title=hostile)])
    analysis = analysis.with_variable(replace(analysis.variable("x1"), name=hostile), replacing="x1")
    drawn = str([chart_figure(chart) for check in scorecard(analysis).checks for chart in check.charts])
    assert "&lt;a href" in drawn and "<a href" not in drawn
