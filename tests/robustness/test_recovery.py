import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_app.figures.recovery import errors, one_draw
from shadowecon_core import Benchmark, InputError, run, us_example
from shadowecon_core.robustness.recovery import Experiment, Recovery, Trial, experiment_like, recover, trial
from shadowecon_core.robustness.recovery.scores import LINE, about_draw, scores
from shadowecon_core.robustness.recovery.worlds import simulate
from tests.support import ROOT, by_plotly

QUICK = Experiment(models=("mimic",), draws=10)
WORLDS = ["mimic", "dynamic", "dsge"]


def economies(count=40, **choices):
    return [simulate(Experiment(quarters=400, **choices), np.random.default_rng(seed)) for seed in range(count)]


def explained(target, regressors):
    design = np.column_stack([np.ones(len(target)), *regressors])
    return 1 - (target - design @ np.linalg.lstsq(design, target)[0]).var() / target.var()


def growth(levels):
    return 100 * (levels[1:] / levels[:-1] - 1)


@pytest.mark.parametrize(("noise", "unexplained"), [(20, 60), (70, 10)])
def test_the_mimic_world_has_the_noise_that_was_asked_for(noise, unexplained):
    found = [
        (
            explained(growth(e.indicators["Electricity"]), [growth(e.share * e.gdp)]),
            explained(growth(e.share * e.gdp), map(growth, e.causes.values())),
        )
        for e in economies(noise=noise, unexplained=unexplained)
    ]
    assert_allclose(100 - 100 * np.mean(found, axis=0), [noise, unexplained], atol=2)


def test_the_dynamic_world_has_the_noise_and_persistence_that_it_claims():
    found = []
    for economy in economies(world="dynamic", noise=20, unexplained=60):
        share, regressors = economy.share, np.column_stack([np.ones(400), *economy.causes.values()])
        coefficients = np.linalg.lstsq(np.column_stack([share[:-1], regressors[1:]]), share[1:])[0]
        caused = pd.Series(regressors @ coefficients[1:] / 0.3).ewm(alpha=0.3, adjust=False).mean()
        noise = 1 - explained(np.diff(economy.indicators["Currency"]), [np.diff(share)])
        found.append([coefficients[0], noise, np.diff(share - caused)[20:].var() / np.diff(share)[20:].var()])
    assert_allclose(np.mean(found, axis=0), [0.7, 0.2, 0.6], atol=0.02)


def test_the_dsge_world_moves_around_the_models_steady_state():
    drawn = economies(10, world="dsge", noise=1)
    assert np.mean([np.log(economy.share) for economy in drawn]) == pytest.approx(np.log(18), abs=0.05)
    assert np.mean([economy.causes["Corporate tax"] for economy in drawn]) == pytest.approx(25, abs=0.1)
    assert [*drawn[0].indicators] == ["Official output", "Consumption", "Official hours"]


@pytest.mark.parametrize("world", WORLDS)
def test_estimators_get_true_benchmarks_and_nothing_else_of_the_truth(world):
    drawn = trial(replace(QUICK, world=world), 2)
    gdp = drawn.analysis.workspace["GDP"].to_pandas()
    assert [benchmark.period for benchmark in drawn.analysis.calibration.benchmarks] == ["2000", "2009"]
    for benchmark in drawn.analysis.calibration.benchmarks:
        year = benchmark.period
        assert benchmark.value == pytest.approx((drawn.truth * gdp)[year].sum() / gdp[year].sum())
        assert drawn.estimates[LINE][year].mean() == pytest.approx(benchmark.value)
    assert_allclose(np.diff(drawn.estimates[LINE], 2), 0, atol=1e-10)
    for series in drawn.analysis.workspace.values():
        assert series.source == "Synthetic"
        assert abs(np.corrcoef(np.diff(series.array), np.diff(drawn.truth))[0, 1]) < 0.95
    assert_allclose(run(drawn.analysis).share, drawn.estimates["MIMIC"])


def test_benchmarks_are_off_by_no_more_than_their_range():
    offsets = []
    for draw in range(1, 11):
        exact, rough = (trial(replace(QUICK, benchmark_error=error), draw) for error in (0, 2))
        assert exact.truth.equals(rough.truth)
        for true, given in zip(*(t.analysis.calibration.benchmarks for t in (exact, rough)), strict=True):
            assert given.range == pytest.approx((given.value - 2, given.value + 2))
            offsets.append(given.value - true.value)
    assert -2 <= min(offsets) < -1 < 1 < max(offsets) <= 2


@pytest.mark.parametrize(("world", "model"), [("mimic", "mimic"), ("dynamic", "kalman")])
def test_in_its_own_world_with_little_noise_an_estimator_finds_the_truth(world, model):
    summary = recover(Experiment(world=world, models=(model,), noise=1, unexplained=0, draws=10)).summary
    assert summary["error"].iloc[0] < summary.loc[LINE, "error"] / 20
    assert summary["correlation"].iloc[0] > 0.99
    assert summary["beats_line"].iloc[0] == 100


def test_errors_grow_with_what_is_unexplained_and_with_the_benchmarks_errors():
    def error(**changes):
        return recover(replace(QUICK, **changes)).summary.loc["MIMIC", "error"]

    assert error(unexplained=5) < error() < error(unexplained=80) < error(unexplained=80, benchmark_error=3)
    assert error(share=30) == pytest.approx(2 * error())


def test_a_draw_is_the_same_alone_among_others_and_with_other_models():
    done = []
    recovery = recover(QUICK, progress=done.append)
    assert_allclose(done, np.arange(1, 11) / 10)
    with_all = trial(Experiment(), 7)
    assert_allclose(recovery.scores.loc[7], scores(with_all).loc[["MIMIC", LINE]])
    assert not trial(replace(QUICK, seed=2), 7).truth.equals(with_all.truth)
    names = [trace.name for trace in by_plotly(one_draw(with_all, band="Kalman")).data]
    assert names == ["90% band", "Truth", "MIMIC", "Error correction", "Kalman", LINE, "Benchmarks"]
    assert_allclose(by_plotly(errors(recovery)).data[0].x, recovery.scores.xs("MIMIC", level="estimator")["error"])


def test_a_draw_scored_by_hand():
    truth = pd.Series([10.0, 12, 11, 14])
    drawn = Trial(
        analysis=us_example(),
        truth=truth,
        estimates={"Kalman": pd.Series([11.0, 15, 13, 19]), LINE: pd.Series([10.0, 11, 12, 13])},
        bands={"Kalman": pd.DataFrame({"lower": [9.0, 13, 10, 15], "upper": [12.0, 16, 10.5, 20]})},
        failures={"MIMIC": "No admissible calibration."},
    )
    assert_allclose(scores(drawn), [[np.nan] * 4, [2.75, 5, 1, 25], [0.75, 1, np.nan, np.nan]])
    assert about_draw(drawn) == "In this simulation MIMIC fails, and a straight line is off by 0.75 points of GDP"


def made_up(errors, coverage=90.0):
    """The line is always off by 2."""
    rows = {}
    for draw, error in enumerate(errors):
        rows[draw, "MIMIC"] = [error, error, 0.5, coverage] if np.isfinite(error) else [np.nan] * 4
        rows[draw, LINE] = [2, 2, np.nan, np.nan]
    index = pd.MultiIndex.from_tuples(rows, names=["draw", "estimator"])
    table = pd.DataFrame(rows.values(), index=index, columns=["error", "latest_error", "correlation", "coverage"])
    return Recovery(replace(QUICK, draws=len(errors)), table)


def test_failures_are_counted_and_lose_to_the_line():
    recovery = made_up([1.0] * 30 + [3.0] * 10 + [np.nan] * 60, coverage=40)
    assert recovery.summary.loc["MIMIC"].tolist() == [1, 3, 1, 0.5, 40, 30, 60, 0]
    assert recovery.verdict == (
        "The line beats MIMIC. The 90% bands hold the truth too seldom: MIMIC 40%. "
        "Of 100 simulations, MIMIC fails in 60."
    )
    assert made_up([np.nan] * 10).finding.startswith("With 48 quarters, MIMIC always fails")


def test_the_verdict_claims_no_more_than_the_draws_show():
    assert made_up([1.0] * 58 + [3.0] * 42).verdict == "These simulations cannot separate the line from MIMIC."
    assert made_up([1.0] * 62 + [3.0] * 38).verdict == "The line loses to MIMIC."


def test_matching_an_analysis_finds_the_world_that_made_it():
    made = replace(QUICK, quarters=400, noise=35, unexplained=60, benchmark_error=1.5)
    matched = experiment_like(trial(made).analysis)
    assert (matched.quarters, matched.benchmark_error) == (400, 1.5)
    assert_allclose([matched.noise, matched.unexplained], [35, 60], atol=8)  # about two standard errors


def test_matching_does_not_take_a_negative_variance_for_a_perfect_model():
    assert experiment_like(us_example()) == Experiment(quarters=100, share=8, noise=78)
    in_levels = us_example().with_form("log").with_calibration(benchmarks=[Benchmark("2000", 90)])
    assert experiment_like(in_levels) == Experiment(quarters=100, share=50, noise=78)


@pytest.mark.parametrize(
    "choice", [{"world": "moon"}, {"quarters": 8}, {"quarters": 48.5}, {"noise": np.nan}, {"models": ()}, {"seed": -1}]
)
def test_an_experiment_out_of_range_is_refused(choice):
    with pytest.raises(InputError):
        Experiment(**choice)


def test_the_manuals_default_table_is_what_the_test_gives():
    """For the rows that are quick to remake."""
    manual = (ROOT / "docs" / "recovery.md").read_text(encoding="utf-8")
    papers, bayesian = (recover(Experiment(models=("mimic",), rule=rule)).summary for rule in (None, "bayesian"))
    cells = [f"{t.loc['MIMIC', 'error']:.2f} | {t.loc['MIMIC', 'beats_line']:.0f}" for t in (bayesian, papers)]
    line, failed = papers.loc[LINE, "error"], papers.loc["MIMIC", "failed"]
    assert f"| MIMIC | {line:.2f} | MIMIC | {' | '.join(cells)} | {failed} |" in manual
    covers = [f"{table.loc['MIMIC', 'coverage']:.0f}" for table in (bayesian, papers)]
    assert re.findall(r"\| MIMIC¹ \| (\d+), ", manual) == covers


def test_bands_cover_as_they_claim_when_the_causes_explain_everything():
    coverage = recover(replace(QUICK, unexplained=0, draws=60)).summary.loc["MIMIC", "coverage"]
    assert coverage == pytest.approx(90, abs=8)  # about two standard errors


def test_the_command_prints_the_summary(capsys):
    assert main(["recover", "--world", "dsge", "--models", "mimic", "--draws", "10", "--benchmark-error", "1"]) == 0
    printed = capsys.readouterr()
    expected = recover(replace(QUICK, world="dsge", benchmark_error=1))
    assert_allclose(pd.read_csv(io.StringIO(printed.out), index_col="estimator"), expected.summary)
    assert f"Synthetic data. {expected.finding}" in printed.err
    assert main(["recover", "--quarters", "4"]) == 2
    assert "Quarters is 4. Give a whole number from 24 to 400." in capsys.readouterr().err


@pytest.mark.parametrize("world", WORLDS)
def test_the_bayesian_rule_beats_the_line_and_never_fails(world):
    summary = recover(replace(QUICK, world=world, rule="bayesian", draws=30)).summary
    assert summary["error"].iloc[0] < summary.loc[LINE, "error"]
    assert summary["beats_line"].iloc[0] > 50
    assert summary["failed"].iloc[0] == summary["no_band"].iloc[0] == 0


def test_a_rule_that_does_not_suit_the_world_is_not_swapped_for_another():
    drawn = trial(replace(QUICK, rule="line"))
    assert [*drawn.estimates] == [LINE]
    assert "Line does not suit" in drawn.failures["MIMIC"]


def test_the_command_takes_a_rule(capsys):
    assert main(["recover", "--rule", "bayesian", "--models", "mimic", "--draws", "10"]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="estimator")
    assert_allclose(printed, recover(replace(QUICK, rule="bayesian")).summary)
    assert main(["recover", "--rule", "guess"]) == 2
    assert "There is no rule 'guess'" in capsys.readouterr().err


def test_the_smoother_that_knows_the_dsge_world_is_the_best_there_and_its_band_covers():
    summary = recover(replace(QUICK, world="dsge")).summary
    assert summary["error"].idxmin() == "DSGE smoother"
    assert summary.at["DSGE smoother", "coverage"] == pytest.approx(90, abs=6)  # 480 quarters, which are correlated
