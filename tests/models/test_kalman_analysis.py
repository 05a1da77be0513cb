"""The Kalman model within an analysis: gaps, other states, forecasts, revisions and groups."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shadowecon_app.reports.tables import csv_text
from shadowecon_core import InputError, Resampling, run, us_example
from shadowecon_core.dynamic import GroupModel, fit_groups, forecast, revisions, synthetic_enterprises
from shadowecon_core.models.kalman.groups import by_group, usual_groups
from shadowecon_core.reading import read_bytes
from shadowecon_core.robustness.forecasts import filtered_beside_smoothed, with_state
from shadowecon_core.robustness.uncertainty import bands

US = us_example().with_model(kind="kalman")
FEW = Resampling(draws=200)


@pytest.fixture(scope="module")
def result():
    return run(US)


@pytest.fixture(scope="module")
def example():
    return synthetic_enterprises()


def test_the_example_meets_its_benchmarks_inside_a_seeded_band(result):
    assert result.annual_share[["1995", "2015"]].tolist() == pytest.approx([8.91, 7.0])
    assert (result.share - run(us_example()).share).abs().max() < 0.3
    drawn = bands(result)
    assert drawn.failed_fits == drawn.failed_calibrations == 0
    assert result.share.between(drawn.share["lower"], drawn.share["upper"]).all()
    assert drawn.share.equals(bands(result).share)


def test_a_ragged_edge_and_a_gap_keep_their_periods(result):
    m1 = US.workspace["m1"]
    cut = m1.span.labels.index("2019Q3")
    values = tuple(None if position == cut - 40 else value for position, value in enumerate(m1.values[:cut]))
    ragged = run(US.with_series([replace(m1, values=values)]))
    assert ragged.design.sample == result.design.sample
    assert "4 values of “M1”" in " ".join(note.text for note in ragged.notes)
    assert (ragged.share - result.share).abs().max() < 0.05


@pytest.mark.parametrize("state", ["filtered", "causes"])
def test_another_state_needs_no_refit(result, state):
    pd.testing.assert_series_equal(with_state(result, state).share, run(US.with_model(state=state)).share)


def test_a_misspelt_state_is_refused_not_taken_for_the_smoothed(result):
    for asking in (result.fit.path, result.fit.state, result.fit.draw):
        with pytest.raises(InputError, match="not 'filter'"):
            asking("filter")


def test_the_filtered_path_is_set_beside_the_smoothed(result):
    assert filtered_beside_smoothed(result, result.share, result.share).endswith("are the same here.")
    assert "at most 0.25 points of GDP" in filtered_beside_smoothed(result, result.share + 0.25, result.share)


def test_a_group_model_takes_lists_and_single_names():
    given = GroupModel(indicators=["a", "b"], fine=["p", "f"], groups="Trade")
    assert {given} == {GroupModel(indicators=("a", "b"), fine=("p", "f"), groups=("Trade",))}


def test_choices_follow_a_renamed_or_removed_variable():
    chosen = US.with_model(lagged=("M1",), controls=(("M1", "Total hours"), ("GDP", "Currency")), orders=(("M1", 2),))
    model = chosen.model.renamed("M1", "Money").renamed("Currency", None)
    assert (model.lagged, model.controls, model.orders) == (("Money",), (("Money", "Total hours"),), (("Money", 2),))
    assert "Total hours" in chosen.model.variables
    assert "Total hours" not in chosen.with_model(kind="mimic").model.variables
    assert "Total hours" not in chosen.with_model(indicators=("GDP", "Participation rate")).model.variables


def test_a_forecast_carries_the_calibration_on(result):
    made = forecast(result, {"Indirect taxes": [2, 1, 0]}, periods=3, gdp_growth=4, resampling=FEW)
    index = result.fit.forecast(made.causes)["estimate"]
    expected = result.share.iloc[-1] * np.cumprod((1 + result.calibrated.slope * index / 100) / 1.04**0.25)
    pd.testing.assert_series_equal(made.path["estimate"], expected)
    assert made.path.index.astype(str).tolist() == ["2020Q1", "2020Q2", "2020Q3"]
    assert made.causes["Direct taxes"].tolist() == pytest.approx([result.design.columns["Direct taxes"].mean()] * 3)
    assert made.path["estimate"].between(made.path["lower"], made.path["upper"]).all()


def test_a_forecast_in_levels_holds_the_causes_and_needs_no_benchmark():
    levels = run(US.with_form("log").with_calibration(benchmarks=()))
    made = forecast(levels, periods=2, resampling=FEW)
    assert not made.is_share
    assert made.causes.iloc[-1].tolist() == levels.design.frame[list(US.model.causes)].iloc[-1].tolist()
    assert "an index of" in made.finding


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"causes": {"GDP": 1}}, "“GDP” is not a cause"),
        ({"causes": {"Direct taxes": [1, 2]}}, "one for each of the 8 quarters"),
        ({"causes": {"Direct taxes": np.nan}}, "“Direct taxes” has no value in 2020Q1"),
        ({"causes": {"Indirect taxes": 900}}, "leaves the range"),
        ({"periods": 0}, "1 to 40 periods"),
        ({"gdp_growth": -100}, "cannot grow"),
    ],
)
def test_a_scenario_that_cannot_be_used_is_refused(result, options, message):
    with pytest.raises(InputError, match=message):
        forecast(result, **options)


def test_each_window_is_what_an_analyst_would_have_seen_then():
    early, steps = run(replace(US, end="2016Q1")), []
    found = revisions(early, windows=3, progress=steps.append)
    then = run(replace(US, end="2015Q4"))
    assert found.table.loc["2015Q4", "First estimate"] == then.share.iloc[-1]
    assert found.table.loc["2015Q4", "Revision"] == early.share["2015Q4"] - then.share.iloc[-1]
    assert found.estimates.loc["2015Q4"].tolist() == then.fit.params["estimate"].tolist()
    assert found.index.columns.astype(str).tolist() == ["2015Q3", "2015Q4", "2016Q1"]
    assert found.share.columns.astype(str).tolist() == ["2015Q4", "2016Q1"]  # 2015 must be whole for its benchmark
    assert steps == pytest.approx([0, 1 / 3])


def test_revisions_are_bounded_and_need_the_kalman_model(result):
    with pytest.raises(InputError, match="2 to 60 windows"):
        revisions(result, windows=1000)
    with pytest.raises(InputError, match="No shorter sample"):
        revisions(run(replace(US.with_calibration(benchmarks=()), end="1999")))
    with pytest.raises(InputError, match="needs the Kalman model"):
        revisions(run(us_example()))


def test_groups_from_a_file_sum_to_the_synthetic_truth(example):
    series = read_bytes(csv_text(example.table).encode(), "survey.csv").series
    fits, truth = fit_groups(series, example.model, resampling=FEW), example.truth.sum(axis=1)
    assert sorted(fits.paths) == sorted(example.truth)
    assert fits.total["estimate"].to_numpy() == pytest.approx(sum(path["estimate"] for path in fits.paths.values()))
    for name, path in fits.paths.items():
        assert path["estimate"].corr(example.truth[name]) > 0.98
    assert fits.total["estimate"].to_numpy() == pytest.approx(truth.to_numpy(), rel=0.1)
    assert fits.table.loc["All groups"].iloc[0] == fits.total["estimate"].iloc[-1]


def test_groups_share_common_series_and_are_summed_over_common_periods(example):
    groups = by_group(example.series)
    series = [replace(one, name=name) for name, one in groups["Trade"].items() if name in example.model.causes]
    series += [one for name, one in groups["Trade"].items() if name not in example.model.causes]
    series += [replace(one, name=f"Total | {name}") for name, one in groups["Trade"].items()]
    series += [replace(one, values=one.values[:-8]) for one in groups["Services"].values()]
    assert usual_groups(by_group(series), "Revenue") == ("Trade", "Services")
    assert usual_groups({name: {"y": None} for name in ("All", "All other", "Alloys")}, "y") == ("All other", "Alloys")
    fits = fit_groups(series, example.model, resampling=FEW)
    assert (len(fits.paths["Trade"]), len(fits.total)) == (100, 92)
    assert {"groups_left_out", "total_shortened"} <= {note.topic for note in fits.notes}


def test_no_total_is_given_without_one_of_its_groups(example):
    with pytest.raises(InputError, match=r"“Trade” cannot be fitted, so there is no total. It has no “Fine”"):
        fit_groups([one for one in example.series if one.name != "Trade | Fine"], example.model)
    with pytest.raises(InputError, match="There are 0 groups"):
        fit_groups(US.workspace.series, example.model)
