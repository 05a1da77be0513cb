from dataclasses import replace

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import Analysis, Calibration, InputError, Model, TimeSeries, Workspace, run, us_example
from shadowecon_core.analysis import summary
from shadowecon_core.analysis.summary import demonstration
from shadowecon_core.reading import read_file
from tests.support import ROOT

EXAMPLE = us_example()
RESULT = run(EXAMPLE)


def test_money_is_the_share_of_nominal_gdp():
    quarterly = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period")["nominal_gdp"]
    annual = pd.read_csv(ROOT / "data" / "us_annual.csv", index_col="period")["nominal_gdp"]
    assert RESULT.table().loc["2015Q2", "income"] == pytest.approx(RESULT.share["2015Q2"] * quarterly["2015Q2"] / 100)
    assert RESULT.table(annual=True).loc["2015", "income"] == pytest.approx(0.07 * annual[2015])
    as_flows = run(replace(EXAMPLE, gdp=replace(EXAMPLE.gdp, annual_rate=False)))
    assert as_flows.table(annual=True).loc["2015", "income"] == pytest.approx(0.07 * annual[2015] * 4)


def test_annual_data_run_too():
    result = run(EXAMPLE.with_data(read_file(ROOT / "data" / "us_annual.csv").series))
    assert str(result.design.sample) == "1995 to 2019"
    assert_allclose(result.share[["1995", "2015"]], [8.91, 7.0])
    assert_allclose(result.annual_share, result.share)


def test_the_sentences_carry_the_numbers():
    assert (
        summary.finding(RESULT) == "The shadow economy is estimated at 6.9% of GDP in 2019Q4 (90% interval: 6.0 to 8.5)"
    )
    assert "8.91% in 1995 and 7.00% in 2015, by Scaled growth (the index times 1.317)" in summary.basis(RESULT)
    assert ("M1", "M1; deflated by Consumer prices; growth on the previous period, %.") in summary.steps_applied(RESULT)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_signs_demonstration_is_what_the_other_rule_gives(sign):
    paths = demonstration(run(EXAMPLE.with_model(sign=sign))).paths
    chained = EXAMPLE.with_calibration(rule="chained_growth")
    assert_allclose(paths["Chained growth, sign +1"], run(chained).share)
    assert_allclose(paths["Chained growth, sign −1"], run(chained.with_model(sign=-1)).share)
    assert demonstration(run(chained)) is None


def test_renaming_or_removing_a_variable_keeps_the_model_whole():
    renamed = EXAMPLE.with_variable(replace(EXAMPLE.variable("GDP"), name="Output"), replacing="GDP")
    assert_allclose(run(renamed).share, RESULT.share)
    assert renamed.model.normalize == "Output"
    assert EXAMPLE.without_variable("GDP").model.normalising == "M1"
    assert EXAMPLE.with_model(indicators=["M1", "Currency"]).model.normalising == "M1"
    with pytest.raises(InputError, match="already a variable named “M1”"):
        EXAMPLE.with_variable(EXAMPLE.variable("M1"), replacing="GDP")


def test_new_data_must_hold_every_series_in_use():
    with pytest.raises(InputError, match="no series “cpi”"):
        EXAMPLE.with_data(series for series in EXAMPLE.workspace.series if series.name != "cpi")


def test_starting_afresh_keeps_the_model_only_if_its_series_are_all_there():
    assert EXAMPLE.starting_from(EXAMPLE.workspace[name] for name in EXAMPLE.series_in_use).model == EXAMPLE.model
    fresh = EXAMPLE.starting_from(TimeSeries(name, "2000", (1.0,)) for name in ("real_gdp", "m1", "nominal_gdp"))
    assert (fresh.model.causes, fresh.calibration.benchmarks, fresh.gdp.series) == ((), (), "nominal_gdp")


def test_page_settings_do_not_touch_the_essentials():
    assert EXAMPLE.with_settings({"a": 1}).essentials == EXAMPLE.essentials
    assert EXAMPLE.with_settings({"a": 1}).with_settings({"a": None}) == EXAMPLE


def test_new_data_match_names_but_for_case_spaces_and_underscores():
    example = us_example()
    retyped = [replace(series, name=series.name.replace("_", " ").title()) for series in example.workspace.series]
    assert run(example.with_data(retyped)).share.equals(run(example).share)


def test_names_that_differ_only_in_case_stay_apart():
    lower, upper = TimeSeries("m", "2000", (1.0,)), TimeSeries("M", "2000", (2.0,))
    assert Analysis().with_series([lower]).with_series([lower, upper]).workspace.series == (lower, upper)


def test_one_name_at_two_frequencies_keeps_both_and_updates_each():
    annual, quarterly = TimeSeries("taxes", "2000", (1.0,)), TimeSeries("taxes", "2000Q1", (2.0,))
    analysis = Analysis().with_series([annual]).with_series([quarterly])
    updated = analysis.with_data([replace(quarterly, values=(3.0,))])
    assert {name: s.values for name, s in updated.workspace.items()} == {"taxes": (1.0,), "taxes (quarterly)": (3.0,)}


def test_a_break_inside_the_sample_is_a_warning():
    assert not [note for note in run(us_example()).notes if note.topic == "break"]
    longer = replace(us_example(), end="2021Q4").with_calibration(benchmarks=[])
    assert any("M1" in note.text and "2020Q2" in note.text for note in run(longer).notes if note.topic == "break")


def test_lists_and_single_names_give_the_same_analysis_as_tuples():
    example = us_example().with_model(controls=(("GDP", "Total hours"),))
    rebuilt = replace(
        example,
        workspace=Workspace(list(example.workspace.series)),
        variables=[replace(v, series=v.series[0] if len(v.series) == 1 else [*v.series]) for v in example.variables],
        model=Model(
            causes=[*example.model.causes], indicators=["GDP", "M1"], normalize="GDP", controls=[["GDP", "Total hours"]]
        ),
        calibration=Calibration(benchmarks=[*example.calibration.benchmarks]),
    )
    assert {rebuilt} == {example}
    assert run(rebuilt).share.equals(run(example).share)
