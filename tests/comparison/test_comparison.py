import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_app.figures.compare import paths
from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.report import report
from shadowecon_core import Analysis, Benchmark, InputError, TimeSeries, run, us_example
from shadowecon_core.analysis.comparison import Comparison
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.comparison import compare, with_benchmark, with_pin, with_published
from shadowecon_core.comparison.edits import typed_series, without
from shadowecon_core.comparison.pins import MOST_PINS
from shadowecon_core.methods import Adjustments, CashRatio, Exhaustiveness
from shadowecon_core.reading import read_file
from tests.support import ROOT, by_plotly, shared

EXAMPLE = us_example()
COMPARED = compare(EXAMPLE)
QUICK = EXAMPLE.with_comparison(left_out=["Error correction", "Kalman", "Currency demand"])
RESULT = run(EXAMPLE)


def published(analysis, text, name="Study", source="Author (2020)"):
    return with_published(analysis, typed_series(text), name=name, source=source)


def test_the_example_sets_three_models_beside_two_cash_methods():
    assert [*COMPARED.entries] == ["MIMIC", "Error correction", "Kalman", "Cash ratio", "Currency demand"]
    assert COMPARED.absent["Electricity"] == "Needs series for Electricity use and Real GDP."
    assert_allclose(COMPARED.annual["Kalman"], run(EXAMPLE.with_model(kind="kalman")).annual_share)
    assert_allclose(COMPARED.in_year("2015")[COMPARED.models], 7.0)
    annual = pd.read_csv(ROOT / "data" / "us_annual.csv", index_col="period")
    ratio = annual["currency"] / (annual["m1"] - annual["currency"])
    gutmann = 100 * (ratio - ratio[1959]) / (1 + ratio[1959])
    assert_allclose(COMPARED.annual["Cash ratio"], gutmann.loc[1995:2019], rtol=1e-4)  # the files' own rounding
    assert COMPARED.finding() == "5 estimates for 2019 range from 2.11% to 40.29% of GDP"
    assert "share their benchmarks" in COMPARED.basis()
    assert any(note.text.startswith("Cash ratio: In 2007Q4") for note in COMPARED.notes)
    assert any(note.text.startswith("Currency demand: The tax coefficient") for note in COMPARED.notes)


def test_the_range_spans_the_methods_that_cover_each_year():
    compared = compare(published(QUICK, "1990 9\n2015 3.5"))
    table = compared.table()
    assert_allclose(table.loc["2015", ["Lowest", "Highest", "Range"]], [3.5, 39.671, 36.171], atol=1e-3)
    assert table.loc["1990"].dropna().to_dict() == {"Study": 9}
    assert compare(published(QUICK, "2015 7")).basis("2015") == "Lowest: MIMIC and Study. Highest: Cash ratio."
    assert compared.fullest_year == "2015"
    assert compared.finding("1990") == "Only Study gives a share for 1990: 9.00% of GDP"


def test_coefficients_stand_side_by_side():
    table = COMPARED.coefficients()
    assert table.loc["Effect of Indirect taxes", "MIMIC"] == RESULT.fit.params.loc["shadow~Indirect taxes", "estimate"]
    assert {"Error correction: long run", "Error correction: short run", "Kalman", "Currency demand"} < {*table}
    assert table.loc["Loading of GDP"].dropna().tolist() == [1] * 4
    text = COMPARED.coefficients_with_errors()["MIMIC"]
    assert [*text[["Loading of GDP", "Loading of M1", "Constant"]]] == ["1.00", "-0.826 (0.445)", "–"]


def test_with_nothing_to_compare_everything_still_answers():
    compared = compare(Analysis())
    assert not compared.entries
    assert len(compared.sources()) == 11
    assert compared.table().empty
    assert compared.coefficients_with_errors().empty
    assert compared.finding().startswith("No method")
    assert not paths(compared)["data"]


def test_a_model_that_fails_does_not_hide_the_others():
    compared = compare(QUICK.with_calibration(benchmarks=[Benchmark("1900", 5), Benchmark("2015", 7)]))
    assert [*compared.entries] == ["Cash ratio"]
    assert "outside the sample" in compared.absent["MIMIC"]


def test_a_value_becomes_a_benchmark_with_its_source():
    benchmark = COMPARED.benchmark("Currency demand", "2015")
    assert benchmark.range == pytest.approx((0.75 * benchmark.value, 1.25 * benchmark.value))
    assert benchmark.value == round(COMPARED.in_year("2015")["Currency demand"], 2)
    assert "Currency demand method, from Currency, M1, M2" in benchmark.source
    assert "nothing would be hidden at zero tax" in benchmark.source
    analysis = with_benchmark(EXAMPLE, benchmark)
    assert analysis.calibration.benchmarks == (EXAMPLE.calibration.benchmarks[0], benchmark)
    assert run(analysis).annual_share["2015"] == pytest.approx(benchmark.value)


def test_the_report_cites_a_benchmarks_method_even_after_the_method_is_dropped():
    analysis = with_benchmark(QUICK, COMPARED.benchmark("Currency demand", "2015")).with_comparison(
        **vars(Comparison())
    )
    text = report(Contents(analysis, run(analysis), InputError("No band."))).decode()
    assert "<td>Currency demand method, from Currency, M1, M2" in text


def test_under_a_rule_for_one_benchmark_the_new_one_is_the_one_used():
    analysis = with_benchmark(EXAMPLE.with_calibration(rule="chained_growth"), Benchmark("2005", 12))
    assert run(analysis).annual_share["2005"] == pytest.approx(12)
    assert len(analysis.calibration.benchmarks) == 3


def test_each_year_of_the_exhaustiveness_table_cites_its_own_source():
    years = (Adjustments(year, (1.0,) * 8, source=f"Inventory {year}") for year in ("2000", "2010"))
    compared = compare(Analysis().with_comparison(exhaustiveness=Exhaustiveness().with_years(*years)))
    expected = Benchmark("2010", 3, "Exhaustiveness table: Inventory 2010. Shadow economy, T4 to T6.")
    assert compared.benchmark("Exhaustiveness table", "2010") == expected


@pytest.mark.parametrize(
    ("name", "year", "message"),
    [
        ("Study", "2000", "gives -1% for 2000"),
        ("Study", "2001", "no share for 2001"),
        ("Study", "1990", "outside the sample"),
        ("Electricity", "2000", "Needs series"),
        ("Guess", "2000", "The methods are “MIMIC”"),
    ],
)
def test_a_value_that_cannot_be_a_benchmark_is_refused(name, year, message):
    compared = compare(published(QUICK, "1990 9\n2000 -1"))
    with pytest.raises(InputError, match=message):
        with_benchmark(EXAMPLE, compared.benchmark(name, year))


def test_a_pin_keeps_its_figures_whatever_changes():
    pinned = with_pin(QUICK, RESULT, "Before")
    compared = compare(pinned.with_model(causes=["Direct taxes", "Indirect taxes"]))
    assert_allclose(compared.annual["Before"], RESULT.annual_share)
    assert_allclose(compared.entries["Before"].by_period, RESULT.share)
    assert not np.allclose(compared.annual["MIMIC"], RESULT.annual_share)
    assert_allclose(
        compared.coefficients()["Before"].dropna().sort_index(), COMPARED.coefficients()["MIMIC"].dropna().sort_index()
    )
    assert compared.entries["Before"].warnings == COMPARED.entries["MIMIC"].warnings
    assert without(pinned, "Before") == QUICK


def test_pins_are_small_do_not_nest_and_are_limited():
    analysis, sizes = QUICK, [len(analysis_bytes(QUICK))]
    for number in range(MOST_PINS):
        analysis = with_pin(analysis, run(analysis), f"Pin {number:02}")
        sizes.append(len(analysis_bytes(analysis)))
    assert max(np.diff(sizes)) < 12_000  # the figures and the choices, but none of the series
    assert len({*np.diff(sizes)[1:]}) == 1
    assert analysis.essentials == EXAMPLE.essentials
    with pytest.raises(InputError, match="Remove one"):
        with_pin(analysis, RESULT, "One more")


@pytest.mark.parametrize("name", ["MIMIC", "Cash ratio", "Range", "Before", " "])
def test_a_name_must_be_free(name):
    pinned = with_pin(QUICK, RESULT, "Before")
    with pytest.raises(InputError, match="name"):
        with_pin(pinned, RESULT, name)
    with pytest.raises(InputError, match="name"):
        published(pinned, "2000 5", name=name)


def test_published_estimates_need_a_source_and_percentages():
    with pytest.raises(InputError, match="needs its source"):
        published(QUICK, "2000 5", source=" ")
    with pytest.raises(InputError, match="is 850 in 2000"):
        published(QUICK, "2000 850")
    assert [note.topic for note in compare(published(QUICK, "2000 0.15")).notes][-1] == "fractions"
    replaced = published(published(QUICK, "2000 5"), "2000Q1 4\n2000Q2 6\n2000Q3 6\n2000Q4 8\n2001Q1 9")
    assert compare(replaced).annual["Study"].dropna().to_dict() == {pd.Period("2000"): 6}


def test_a_country_of_a_published_panel_gives_the_examples_own_benchmarks():
    panel = read_file(shared("data/medina_schneider_2018.csv")).series
    (us,) = [series for series in panel if "United States" in series.name]
    compared = compare(with_published(QUICK, us, name="IMF", source="Medina and Schneider (2018)"))
    assert [compared.benchmark("IMF", year).value for year in ("1995", "2015")] == [8.91, 7.0]


def everything():
    table = Exhaustiveness().with_years(Adjustments("2000", (1.0, None) * 4, source="Inventory"))
    return published(with_pin(QUICK, RESULT, "Before"), "2000 5\n2003 6").with_comparison(exhaustiveness=table)


def test_the_comparison_is_saved_with_the_analysis():
    assert read_analysis(analysis_bytes(everything()), "saved.json") == everything()


def test_what_rests_on_no_series_outlives_new_data():
    before = everything().comparison
    after = everything().starting_from([TimeSeries("currency", "2000", (1.0,))]).comparison
    fresh = Comparison()
    assert after == replace(before, cash_ratio=CashRatio(), currency_demand=fresh.currency_demand, dsge=fresh.dsge)


@pytest.mark.parametrize("swap", [Analysis.with_data, Analysis.starting_from])
def test_no_method_mixes_new_series_with_old(swap):
    given = [EXAMPLE.workspace[name] for name in (*EXAMPLE.series_in_use, "currency")]
    comparison = swap(EXAMPLE, given).comparison
    assert comparison.cash_ratio == EXAMPLE.comparison.cash_ratio
    assert comparison.currency_demand == Comparison().currency_demand


def test_the_chart_shows_every_entry_and_keeps_names_as_text():
    compared = compare(published(everything(), "2010 4", name="<b>Bold</b>"))
    traces = {trace.name: trace for trace in by_plotly(paths(compared)).data}
    assert [*traces][-3:] == ["Study", "&lt;b&gt;Bold&lt;/b&gt;", "Before"]
    assert traces["Study"].mode == "lines+markers"  # its two years have no neighbours
    assert_allclose(traces["MIMIC"].y, RESULT.annual_share)
    by_period = {trace.name: trace for trace in by_plotly(paths(compared, annual=False)).data}
    assert_allclose(by_period["MIMIC"].y, RESULT.share)
    assert_allclose(by_period["Study"].y, [5] * 4 + [np.nan] * 8 + [6] * 4)


@pytest.mark.parametrize("annual", [True, False])
def test_one_line_far_above_the_rest_is_named_and_does_not_set_the_scale(annual):
    chart = by_plotly(paths(compare(us_example()), annual=annual))
    assert [trace.name for trace in chart.data if trace.visible == "legendonly"] == ["Cash ratio"]
    assert max(np.nanmax(trace.y) for trace in chart.data if not trace.visible) < 10
    assert chart.layout.yaxis.type != "log"
    assert chart.layout.xaxis.title.text.startswith("Cash ratio is off the scale, at up to 7")


def test_the_command_prints_the_table(capsys):
    assert main(["compare"]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out), index_col="Year")
    assert [*table] == [*COMPARED.table()]
    assert_allclose(table, COMPARED.table())
    assert "Discrepancy gives no estimate. Needs series" in printed.err
