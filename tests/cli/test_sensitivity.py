import io

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_core import Resampling, run, us_example
from shadowecon_core.analysis.file import save_analysis
from shadowecon_core.robustness import bands, scorecard, stability
from tests.support import ROOT

EXAMPLE = us_example()


@pytest.fixture
def printed(capsys):
    def command(*arguments):
        assert main([*map(str, arguments)]) == 0
        output = capsys.readouterr()
        return pd.read_csv(io.StringIO(output.out)), output.err

    return command


def test_check_prints_the_scorecard(printed):
    card, (table, notes) = scorecard(EXAMPLE, threshold=0.5), printed("check", "--threshold", 0.5)
    assert list(table["verdict"]) == [check.verdict for check in card.checks] and card.summary in notes
    listed, _ = printed("check", "--variants")
    assert_allclose(listed["move"], [variant.move for check in card.checks for variant in check.variants], atol=1e-12)


def test_bands_prints_the_band(printed):
    drawn = bands(run(EXAMPLE), resampling=Resampling(draws=200, seed=4, block=8), level=0.8)
    options = ["bands", "--draws", 200, "--seed", 4, "--block", 8, "--level", 0.8]
    for more, interval in (
        ([], drawn.share),
        (["--annual"], drawn.annual_share),
        (["--coefficients"], drawn.coefficients["Coefficients"]),
    ):
        table, notes = printed(*options, *more)
        assert_allclose(table[["lower", "upper"]], interval)
        assert "200 bootstrap refits in blocks of 8" in notes


def test_a_saved_analysis_brings_its_choices(printed, tmp_path):
    path = tmp_path / "analysis.json"
    save_analysis(EXAMPLE.with_calibration(benchmarks=()).with_settings({"sensitivity.window": 90}), path)
    assert list(printed("bands", path)[0].columns) == ["period", "index", "lower", "upper"]
    assert "20 windows of 90 periods" in printed("stability", path)[1]


def test_curve_prints_every_specification_with_the_failures_last(printed):
    command = ["curve", "--cause", "Indirect taxes", "--form", "level", "--rule", "line", "--rule", "shift"]
    assert printed(*command)[0]["rank"].count() == 2  # the current path and Line's; Shift misses a benchmark
    table, notes = printed(*command, "--every-path")
    assert len(table) == 9 and table["current"].sum() == 1
    assert table["failure"].notna().tolist() == table["rank"].isna().tolist()
    assert f"9 were run; {table['failure'].count()} failed" in notes
    assert printed("curve", "--only", "proper", "--period", "average", "--sign", "-1")[0]["proper"].all()


def test_stability_prints_each_window(printed):
    table, _ = printed("stability", "--window", 80)
    assert_allclose(table["share"], stability(EXAMPLE, window=80).latest)
    assert printed("stability", "--data", ROOT / "data" / "us_annual.csv")[0]["end"].max() == 2019


@pytest.mark.parametrize(
    "arguments",
    [
        "check --threshold -1",
        "bands --draws 3",
        "curve --period 1900",
        "curve --only pretty",
        "curve --rule x",
        "stability --window 0",
    ],
)
def test_a_refusal_is_one_line_and_no_table(capsys, arguments):
    assert main(arguments.split()) == 2
    output = capsys.readouterr()
    assert not output.out and output.err.startswith("shadowecon: ") and output.err.count("\n") == 1
