"""A panel in the checks, the backtest, the exports and the command line."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_core import load_analysis, run, save_analysis
from shadowecon_core.examples import five_economies_example
from shadowecon_core.panels import backtest_panel, run_panel
from shadowecon_core.robustness import Candidates, backtest, scorecard, specification_curve, stability
from tests.panels.worlds import analysis_of, benchmarked, synthetic
from tests.support import rscript

TABLE = synthetic(units=6, holes=0.003)
PANEL = benchmarked(analysis_of(TABLE, "within"))


@pytest.fixture
def saved(tmp_path):
    save_analysis(PANEL, tmp_path / "panel.json")
    return str(tmp_path / "panel.json")


def printed(capsys, *arguments):
    main([*map(str, arguments)])
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


def test_run_gains_a_unit_column_for_panels_only(capsys, saved):
    table = printed(capsys, "run", saved)
    assert [*table.columns] == [*printed(capsys, "run").columns, "unit"]
    for unit, own in table.groupby("unit"):
        assert_allclose(own["share"], run(PANEL.for_unit(unit)).share, rtol=1e-12)
    one = printed(capsys, "run", saved, "--unit", "place 0004", "--pooling", "separate")
    assert_allclose(one["share"], run(PANEL.keeping_units(["Place 0004"])).share, rtol=1e-12)


def test_new_data_join_on_the_unit(capsys, saved, tmp_path):
    revised = synthetic(units=6, seed=2)
    revised[::-1].to_csv(tmp_path / "new.csv", index=False)
    expected = run_panel(benchmarked(analysis_of(revised, "within"))).table()
    assert_allclose(
        printed(capsys, "run", saved, "--data", tmp_path / "new.csv")["share"], expected["share"], rtol=1e-9
    )


def test_the_exports_carry_every_unit(saved, tmp_path):
    files = {suffix: tmp_path / f"out{suffix}" for suffix in (".html", ".xlsx", ".csv", ".R")}
    main(["export", saved, *(part for path in files.values() for part in ("-o", str(path)))])
    ranking = run_panel(PANEL).ranking()
    assert load_analysis(files[".html"]) == PANEL
    assert ranking.caution in files[".html"].read_text()
    sheets = pd.read_excel(files[".xlsx"], sheet_name=None, engine="calamine")
    assert sheets["Ranking"]["Unit"].tolist() == [*ranking.shares.index]
    assert set(pd.read_csv(files[".csv"])["Unit"]) == set(sheets["Benchmarks by unit"]["Unit"]) == {*PANEL.panel.names}
    assert "agree to three digits" in rscript(files[".R"], package="lavaan")


def test_a_report_is_made_though_the_unit_in_view_fails(tmp_path):
    broken = benchmarked(analysis_of(TABLE.assign(x1=TABLE["x1"].mask(TABLE["region"] == "Place 0002"))))
    save_analysis(broken.for_unit("Place 0002"), tmp_path / "panel.json")
    main(["export", str(tmp_path / "panel.json"), "-o", str(tmp_path / "out.xlsx")])
    units = pd.read_excel(tmp_path / "out.xlsx", "Units", index_col="Unit", engine="calamine")
    assert "has no values" in units.loc["Place 0002", "Reason"]


def test_leaving_out_each_unit_finds_the_one_that_decides_the_fit():
    table = synthetic(units=8)
    odd = table["region"] == "Place 0005"
    planted = table.assign(x2=table["x2"].mask(odd, 20 + 8 * (table["y1"] - 20)))
    sound, swayed = (
        scorecard(benchmarked(analysis_of(one, "within"), rule="shift")).checks[-1] for one in (table, planted)
    )
    assert (sound.number, sound.verdict, swayed.verdict) == (10, "Passes", "Concern")
    assert "Without Place 0005" in swayed.sentence
    assert len(scorecard(PANEL.with_pooling("separate"), refit=False).checks) == 9


def test_the_checks_change_every_unit_alike():
    units = scorecard(benchmarked(analysis_of(synthetic(units=4, holes=0.003)))).checks[1]
    assert max(variant.move for variant in units.variants) < 1e-6


def test_the_curve_and_the_windows_use_the_pooled_fit():
    analysis = five_economies_example().for_unit("Italy")
    curve = specification_curve(analysis, Candidates.of(analysis, limit=4))
    share = run(analysis).share
    assert np.isclose(curve.paths[share.index[-1]], share.iloc[-1], rtol=1e-7).any()
    assert_allclose(stability(analysis, window=90).latest["Expanding"].iloc[-1], share.iloc[-1], rtol=0.02)


def test_the_backtest_runs_over_all_units(capsys, tmp_path):
    analysis = benchmarked(analysis_of(synthetic(units=5)), periods=("2000", "2005", "2010", "2015"))
    found = backtest_panel(analysis)
    own = [backtest(unit, models=()).summary["each"] for unit in analysis.by_unit().values()]
    assert_allclose(found.summary["each"], pd.concat(own, axis=1).mean(axis=1)[found.summary.index])
    assert "of 5 units" in found.basis
    save_analysis(analysis, tmp_path / "panel.json")
    assert printed(capsys, "backtest", tmp_path / "panel.json", "--predictions")["unit"].nunique() == 5
