import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import Benchmark, InputError, Resampling, Workspace, fit_mimic, run, us_example
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.calibration.rules import rules_for
from shadowecon_core.examples import five_economies_example
from shadowecon_core.panels import Panel, Ranking, Unit, run_panel
from shadowecon_core.robustness import bands
from shadowecon_core.series.preparing import FillGaps
from tests.panels.evidence import coverage
from tests.panels.worlds import (
    CAUSES,
    GAMMA,
    INDICATORS,
    WORLD_BANK,
    analysis_of,
    benchmarked,
    synthetic,
    world_bank_look_alike,
)
from tests.support import REFERENCE, rscript, shared

UNBALANCED = synthetic(holes=0.01)
POOLINGS = ("separate", "pooled", "within")


def test_pooled_and_within_fits_and_their_clustered_errors_are_lavaans(tmp_path):
    UNBALANCED.to_csv(tmp_path / "panel.csv", index=False)
    printed = rscript(REFERENCE / "pooled_lavaan.R", tmp_path / "panel.csv", package="lavaan")
    cases = pd.read_csv(io.StringIO(printed), index_col="parameter").groupby(["pooling", "standardised"])
    assert len(cases) == 4
    for (pooling, standardised), theirs in cases:
        fit = run(analysis_of(UNBALANCED, pooling, standardised=bool(standardised))).fit
        assert fit.stats["ntotal"] == len(UNBALANCED.dropna())
        columns = ["estimate", "std_error"]  # to within where lavaan's optimiser stops
        assert_allclose(fit.params[columns], theirs.loc[fit.params.index, columns], atol=2e-5)
        assert_allclose(fit.stats["chisq"], theirs["chisq"].iloc[0], atol=1e-5)
        # lavaan scales the test by the observed information, which agrees with ours only in large samples.
        assert_allclose(fit.stats["pvalue"], theirs["scaled_p"].iloc[0], atol=0.01 if pooling == "within" else 0.15)


@pytest.mark.parametrize("pooling", POOLINGS)
def test_the_order_of_rows_and_units_changes_nothing(pooling):
    shuffled = UNBALANCED.sample(frac=1, random_state=1)
    analyses = [benchmarked(analysis_of(table, pooling)) for table in (UNBALANCED, shuffled)]
    backwards = replace(analyses[0].whole_panel, units=analyses[0].whole_panel.units[::-1])
    analyses.append(analyses[0].with_panel(backwards).for_unit("Place 0007"))
    first, *others = (run_panel(analysis) for analysis in analyses)
    for other in others:
        pd.testing.assert_frame_equal(other.paths_table(), first.paths_table(), check_exact=True)
        drawn = (bands(one.results["Place 0003"], resampling=Resampling(draws=40)).index for one in (first, other))
        pd.testing.assert_frame_equal(*drawn)


def test_no_lag_or_difference_crosses_a_unit_or_a_gap():
    changes = UNBALANCED.groupby("region")[[*CAUSES, *INDICATORS]].diff()
    changes[[*CAUSES]] = changes.groupby(UNBALANCED["region"])[[*CAUSES]].shift(2)
    expected = fit_mimic(changes.dropna(), CAUSES, INDICATORS)
    fit = run(analysis_of(UNBALANCED, form="difference", lag=2)).fit
    assert fit.stats["ntotal"] == expected.stats["ntotal"]
    assert_allclose(fit.params["estimate"], expected.params["estimate"], rtol=1e-7)


@pytest.mark.parametrize("pooling", POOLINGS)
def test_a_panel_of_one_gives_one_economys_numbers(pooling):
    alone = us_example()
    panel = replace(alone, panel=Panel((Unit("Here"), Unit("There", kept=False)), "Here", pooling))
    assert not panel.is_panel
    for analysis in (alone, panel):
        (result,) = run_panel(analysis).results.values()
        assert result.share.equals(run(alone).share)
        assert result.fit.params.equals(run(alone).fit.params)


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize("factor_scores", [False, True])
def test_twins_have_one_economys_path(pooling, factor_scores):
    alone = us_example().with_model(factor_scores=factor_scores)
    twin = Unit("Twin", alone.workspace.series, alone.calibration.benchmarks)
    found = run_panel(replace(alone, panel=Panel((Unit("Here"), twin), "Here", pooling)))
    for result in found.results.values():
        assert_allclose(result.share, run(alone).share, rtol=1e-8)


def test_a_pooled_index_is_the_common_fits_own():
    found = run_panel(analysis_of(synthetic(), standardised=True).with_model(factor_scores=True))
    for unit, result in found.results.items():
        assert_allclose(result.index, result.fit.scores[unit], atol=1e-8)
        assert_allclose(result.estimate.contributions.sum(axis=1), result.index, atol=1e-12)


def test_within_is_blind_to_each_units_own_level():
    table = synthetic()
    moved = table.assign(y1=table["y1"] + 30 * table.groupby("region").ngroup() % 7)
    before, after = (run(analysis_of(one, "within")).fit.params for one in (table, moved))
    assert_allclose(after["estimate"], before["estimate"], atol=1e-8)
    assert_allclose(before.loc[["shadow~x1", "shadow~x2"], "estimate"], GAMMA, atol=0.15)


def test_the_bootstrap_draws_whole_units_and_agrees_with_clustered_errors():
    result = run(analysis_of(synthetic(units=120)))
    drawn = result.estimate.draws(Resampling(draws=600))
    assert "whole units" in drawn.method
    assert_allclose(drawn.estimates["Coefficients"].std(axis=0), result.fit.params["std_error"], rtol=0.2, atol=1e-12)


def test_the_fit_test_passes_true_pooled_models_and_rejects_a_false_one():
    assert coverage(40, 25, within=False, samples=40)[2] <= 0.15
    table = synthetic(units=40)
    assert run(analysis_of(table.assign(y2=table["y2"] + table["x1"]))).estimate.rejections


def test_few_units_get_blocks_of_periods_and_are_told_so():
    result = run(five_economies_example())
    assert "few_units" in {note.topic for note in result.notes}
    assert result.fit.dependence.cluster_count > 15
    assert "blocks" in result.estimate.draws(Resampling(draws=20)).method


@pytest.mark.parametrize("pooling", ["pooled", "within"])
def test_refits_without_a_unit_or_on_a_window_are_fresh_runs(pooling):
    analysis = analysis_of(synthetic(units=6), pooling)
    estimate = run(analysis).estimate
    names, without = estimate.without_each_unit()
    gone = next(name for name in names if name != analysis.panel.in_view)
    assert_allclose(without.index[names.index(gone)], run(analysis.keeping_units(set(names) - {gone})).index, rtol=1e-7)
    window = estimate.refits(np.arange(5, 20)[None]).estimates["Coefficients"][0]
    assert_allclose(window, run(replace(analysis, start="2000", end="2014")).fit.params["estimate"], rtol=1e-6)


def test_a_unit_that_fails_is_named_and_the_rest_go_on():
    table = synthetic(units=5)
    table.loc[table["region"] == "Place 0001", "x2"] = np.nan
    table.loc[(table["region"] == "Place 0002") & (table["year"] == 2003), "y1"] = -1
    table.loc[(table["region"] == "Place 0003") & (table["year"] == 2004), "y2"] = np.nan
    analysis = benchmarked(analysis_of(table, form="growth")).for_unit("Place 0004").with_calibration(benchmarks=())
    found = run_panel(analysis)
    assert "“x2” has no values" in found.failures["Place 0001"]
    assert "2003" in found.failures["Place 0002"]
    units = found.units_table()
    assert units["Gives"].tolist() == ["Share", "Nothing", "Nothing", "Share", "Index only"]
    assert units.loc["Place 0003", ["Periods", "Rows used", "Rows left out", "Benchmarks"]].tolist() == [
        "2005 to 2019",
        22,
        2,
        1,
    ]
    assert {"unit_gaps", "benchmarks_set_aside"} <= {note.topic for note in found.results["Place 0003"].notes}
    with pytest.raises(InputError, match="Place 0001: “x2” has no values"):
        run(analysis.for_unit("Place 0001"))


def test_a_step_is_defined_once_and_applies_to_every_unit():
    analysis = analysis_of(UNBALANCED)
    filled = replace(analysis, workspace=Workspace(analysis.workspace.series, [*map(FillGaps, analysis.workspace)]))
    assert run_panel(analysis).units_table()["Rows left out"].sum() > 0
    assert run_panel(filled).units_table()["Rows left out"].sum() == 0


def test_other_models_fit_each_unit_alone_and_say_so():
    analysis = five_economies_example().with_model(kind="error_correction", indicators=("Trade", "Construction"))
    with pytest.raises(InputError, match="cannot be pooled") as refusal:
        run(analysis)
    assert len(run_panel(refusal.value.remedy.change(analysis)).results) == 5


@pytest.mark.parametrize("rule", rules_for("difference"))
def test_each_unit_gets_its_path_and_interval_under_any_rule(rule):
    analysis = five_economies_example().with_calibration(rule=rule)
    found = run_panel(analysis)
    assert len(found.calibrated) + len(found.failures) == 5
    assert found.calibrated
    for unit, result in found.calibrated.items():
        assert result.share.equals(run(analysis.for_unit(unit)).share)
        assert (result.interval()["lower"] < result.interval()["upper"]).all()


def test_an_edit_to_the_unit_in_view_stays_with_it_and_survives_the_file():
    example, own = five_economies_example(), (Benchmark("2010", 15.0),)
    edited = example.for_unit("Japan").with_calibration(benchmarks=own).for_unit("ES")
    reopened = read_analysis(analysis_bytes(edited), "panel.json")
    assert reopened == edited
    assert reopened.for_unit("Japan").calibration.benchmarks == own
    assert reopened.calibration.benchmarks == example.for_unit("Spain").calibration.benchmarks


@pytest.mark.parametrize(("old", "new"), [('"in_view": "', '"in_view": "No'), ('"name": "Italy"', '"name": "Spain"')])
def test_a_file_whose_units_contradict_each_other_is_refused(old, new):
    with pytest.raises(InputError, match="damaged"):
        read_analysis(analysis_bytes(five_economies_example()).replace(old.encode(), new.encode()), "panel.json")


def test_a_ranking_says_which_differences_are_not_established():
    shares = pd.DataFrame({"share": [30, 20, 16, 5], "lower": [27, 17, 12, 4], "upper": [34, 24, 19.2, 6]}, [*"ABCD"])
    ranking = Ranking("2015", 0.9, shares)
    assert ranking.alike("B") == ["C"]  # in logarithms, a gap of 0.29 against the root of 0.17² + 0.23²
    assert ranking.table()[["Could rank from", "Could rank to"]].to_numpy().tolist() == [[1, 1], [2, 3], [2, 3], [4, 4]]
    assert "1 is not established" in ranking.caution


def test_equal_shares_are_told_apart_at_the_stated_rate():
    random = np.random.default_rng(1)
    spread = random.uniform(0.05, 0.25, 600)
    share = 20 * np.exp(spread * random.normal(size=600))
    table = pd.DataFrame(
        {"share": share, "lower": share / np.exp(1.645 * spread), "upper": share * np.exp(1.645 * spread)}
    )
    assert 0.07 < Ranking("2015", 0.9, table).above.sum() / (600 * 599 / 2) < 0.13


def test_the_look_alike_of_the_world_banks_model_is_a_fit_to_the_files_complete_rows():
    table = pd.read_csv(shared("data/world_panel.csv")).set_index(["code", "year"])
    before = table["gdp_per_head"].rename(lambda year: year + 1, level="year")
    table = table.assign(growth=table["gdp_per_head"] / before)[[*WORLD_BANK]].dropna().query("1993 < year <= 2018")
    table = (table - table.mean()) / table.std()
    expected = fit_mimic(table, [*WORLD_BANK][:4], [*WORLD_BANK][4:], std_errors="clustered", clusters="code")
    columns = ["estimate", "std_error"]
    assert_allclose(run(world_bank_look_alike()).fit.params[columns], expected.params[columns], atol=1e-5)
