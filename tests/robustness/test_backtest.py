"""The backtest. Benchmarks put on the US example here are synthetic."""

import html
import io

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks import bench_real_series as real
from benchmarks.bench_bayesian import earning, synthetic_worlds
from shadowecon_app.cli import main
from shadowecon_app.figures.backtest import predictions
from shadowecon_core import Benchmark, InputError, run, save_analysis, us_example
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.models import MODELS
from shadowecon_core.robustness import backtest
from shadowecon_core.robustness.backtesting import LAST_VALUE, LINE, NO_INDEX, REAL_SERIES
from tests.support import by_plotly, shared

FIVE = {"2000Q1": 8.0, "2002Q1": 9.0, "2004Q1": 8.0, "2008Q1": 10.0, "2010Q1": 11.0}


def given(figures, rule="bayesian"):
    return us_example().with_calibration(rule=rule, benchmarks=[Benchmark(*pair) for pair in figures.items()])


def predicted(found, method, test="each"):
    return found.predictions.query("method == @method and test == @test").set_index("period")["predicted"]


def test_the_rivals_by_hand_whatever_the_order_of_the_benchmarks():
    found = backtest(given(dict(reversed(FIVE.items()))), models=())
    assert_allclose(predicted(found, LINE), [8.5, 8, 9 + 1 / 3, 10, 10.5])
    assert_allclose(predicted(found, LINE, "latest_3"), [10, 12, 13])
    assert_allclose(predicted(found, LAST_VALUE), [9, 8, 9, 8, 10])
    assert_allclose(found.summary.loc[LAST_VALUE, "each":"latest_3"], [1.2, 1, 2.5, 4 / 3])


@pytest.mark.parametrize("rule", ["bayesian", "shifted_growth"])
def test_a_prediction_is_a_run_without_the_hidden_benchmarks(rule):
    found = backtest(given(FIVE, rule), models=())
    assert found.own == f"MIMIC, {RULES[rule].title}"
    without = run(given({period: value for period, value in FIVE.items() if period != "2004Q1"}, rule))
    assert predicted(found, found.own)["2004Q1"] == pytest.approx(without.share["2004Q1"])
    early = run(given(dict(list(FIVE.items())[:3]), rule))
    assert_allclose(predicted(found, found.own, "latest_2"), early.share[["2008Q1", "2010Q1"]])


def test_a_years_quarters_do_not_give_it_away():
    quarters = {f"2006Q{quarter}": 20.0 for quarter in (1, 2, 3, 4)}
    found = backtest(given(FIVE | quarters | {"2006": 20.0}), models=())
    assert predicted(found, found.own)["2006"] < 11
    assert len(by_plotly(predictions(found)).data[0].x) == 10


def test_every_model_is_tried_and_progress_reaches_one():
    done = []
    found = backtest(given(FIVE), progress=done.append)
    assert {f"{title}, Bayesian" for title in MODELS.titles.values()} | {LINE, NO_INDEX} < set(found.summary.index)
    assert done == sorted(done) and done[-1] == pytest.approx(1)


@pytest.mark.parametrize("count", range(5))
def test_too_few_benchmarks_get_no_verdict(count):
    found = backtest(given(dict(list(FIVE.items())[:count])), models=())
    assert (found.outcome, found.basis) == ("too_few", REAL_SERIES)
    assert "too few" in found.verdict
    assert found.table().empty == (count < 3)


def test_a_rule_that_gives_no_path_is_counted_and_explained():
    found = backtest(given(FIVE | {"2000Q1": 99.0}, "chained_growth"), models=())
    assert found.outcome == "does_not_earn" and "cannot predict 4 of 5" in found.verdict
    assert "outside 0 to 100" in found.refusals[found.own]
    assert found.summary.loc[found.own, "failed"] == 10


def test_a_benchmark_outside_the_sample_is_named():
    with pytest.raises(InputError, match="1980"):
        backtest(given(FIVE | {"1980": 9.0}))


def test_outside_estimates_are_not_taken_for_the_truth():
    outside = us_example().with_calibration(rule="bayesian", benchmarks=[Benchmark.outside(*p) for p in FIVE.items()])
    found = backtest(outside, models=())
    assert "outside estimates" in found.basis and found.summary["coverage"].isna().all()


def test_a_model_earns_its_place_only_if_its_index_follows_the_share():
    fitted = run(us_example())
    assert earning(synthetic_worlds(fitted, 13, 0.97, 4), fitted) >= 75
    assert earning(synthetic_worlds(fitted, 13, 0.0, 6), fitted) == 0
    distrusted = next(synthetic_worlds(fitted, 13, 0.97)).with_calibration(trust="none")
    assert backtest(distrusted, models=()).outcome == "does_not_earn"


def test_the_command(tmp_path, capsys):
    assert main(["backtest"]) == 0
    assert "too few" in capsys.readouterr().err
    save_analysis(given(FIVE), tmp_path / "five.json")
    assert main(["backtest", str(tmp_path / "five.json"), "--models", "mimic"]) == 0
    printed, expected = capsys.readouterr(), backtest(given(FIVE), models=())
    assert_allclose(pd.read_csv(io.StringIO(printed.out), index_col="method"), expected.summary)
    assert expected.verdict in printed.err


@pytest.mark.parametrize("figures", [{}, FIVE])
def test_the_report_has_the_verdict(figures, tmp_path):
    save_analysis(given(figures), tmp_path / "analysis.json")
    assert main(["export", str(tmp_path / "analysis.json"), "-o", str(tmp_path / "report.html")]) == 0
    report = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert backtest(given(figures), models=()).verdict in report
    assert ("(yours)" in report) == bool(figures)


@pytest.mark.parametrize("design", real.DESIGNS)
def test_on_real_series_the_bayesian_rule_matches_a_line_and_its_interval_holds(design):
    table = real.scores(design, "bayesian", shared("data/world_panel.csv"))
    assert len(table) == 38 and table.notna().all(axis=None)
    assert table["error"].mean() <= 1.05 * table["line"].mean()
    assert 0.85 <= table["covered"].mean() <= 0.95
