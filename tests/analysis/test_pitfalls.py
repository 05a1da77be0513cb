"""Each mistake gets its warning, and the warning's remedy ends it."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shadowecon_app.cli import main
from shadowecon_core import InputError, TimeSeries, Variable, fit_mimic, run, save_analysis, us_example
from shadowecon_core.models import MODELS
from shadowecon_core.models.mimic.inference import chisq_p_value
from shadowecon_core.series.dummies import Dummy
from shadowecon_core.series.measures import Measure
from shadowecon_core.series.preparing import Aggregate
from tests.analysis import traps
from tests.analysis.traps import topics
from tests.models.dynamic_worlds import analysis_of, cointegrated_sample

US = us_example()
INDEX_ONLY = US.with_calibration(benchmarks=())
RNG = np.random.default_rng(0)


def with_variable(analysis, name, **changes):
    return analysis.with_variable(replace(analysis.variable(name), **changes))


def rescaled(series, factor, drift=0.0):
    values = series.array * factor * np.exp(drift * np.arange(len(series.values)))
    return replace(series, values=tuple(None if np.isnan(value) else value for value in values.tolist()))


def two_factors():
    """Synthetic: x3 moves y2 alone."""
    x, noise = np.random.default_rng(1).normal(size=(2, 200, 3))
    common = x[:, 0] + x[:, 1] + noise[:, 0]
    columns = [common + noise[:, 1], common + 1.5 * x[:, 2] + noise[:, 2], *x.T]
    return pd.DataFrame(np.column_stack(columns), columns=["y1", "y2", "x1", "x2", "x3"])


OTHER_ECONOMY = [rescaled(series, 0.03, -0.004) for series in US.workspace.series]
UNDEFLATED = replace(US, variables=tuple(replace(variable, deflator=None) for variable in US.variables))
IN_YEARS = [Aggregate(name, "sum" if name == "nominal_gdp" else "mean", "annual") for name in US.series_in_use]
MISTAKES = {
    "undeflated GDP": ("mixed_prices", US.with_gdp(deflator=None)),
    "undeflated variables": ("mixed_prices", UNDEFLATED),
    "real GDP and undeflated variables": ("mixed_prices", UNDEFLATED.with_gdp(series="real_gdp", deflator=None)),
    "one undeflated variable": ("mixed_prices", with_variable(US, "M1", deflator=None)),
    "a deflated tax over GDP": ("mixed_prices", with_variable(INDEX_ONLY, "Direct taxes", ratio_to="nominal_gdp")),
    "deflated twice": ("deflated_twice", US.with_gdp(series="real_gdp")),
    "a price index as GDP": ("gdp_not_money", INDEX_ONLY.with_gdp(series="cpi", deflator=None)),
    "an annual rate as quarterly": ("annual_rate", US.with_gdp(annual_rate=False)),
    "annual rates summed": ("annual_rate", US.with_steps(*IN_YEARS)),
    "another economy": ("inherited", US.with_data(OTHER_ECONOMY).with_calibration(rule="bayesian")),
    "other units": ("inherited", US.with_data(rescaled(series, 1000) for series in US.workspace.series)),
    "an indicator as guide": ("borrowed_quarters", traps.with_random_tax(INDEX_ONLY, RNG, "nominal_gdp")),
    "its twin as guide": ("borrowed_quarters", traps.with_random_tax(INDEX_ONLY, RNG, "real_gdp")),
    "Ratio on logarithms": ("units_set_the_path", US.with_form("log").with_calibration(rule="ratio")),
    "two factors": ("model_rejected", analysis_of(two_factors(), **traps.ROLES)),
    "a sign that is overruled": ("sign_overruled", US.with_model(sign=-1)),
    "a rule for another form": ("rule_replaced", US.with_calibration(rule="line")),
    "a sample beyond the data": ("sample_shortened", replace(US, start="1990Q1")),
    "mixed forms": ("mixed_forms", with_variable(INDEX_ONLY, "Unemployment rate", form="level")),
    **{f"levels in {kind}": ("no_cointegration", traps.walks(RNG, 80).with_model(kind=kind)) for kind in MODELS},
}
REFUSED = {
    "too_few_benchmarks": US.with_calibration(rule="scaled_growth", benchmarks=US.calibration.benchmarks[:1]),
    "empty_sample": replace(INDEX_ONLY, start="1960", end="1970"),
    "collinear": US.with_variable(replace(US.variable("M1"), name="Copy")).with_model(
        causes=[*US.model.causes, "Copy"]
    ),
    "not_positive": with_variable(INDEX_ONLY, "Unemployment rate", series=("gap",)).with_series(
        [TimeSeries("gap", "1990Q1", tuple(RNG.normal(size=130).tolist()))]
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_warned_of_and_its_remedy_ends_it(mistake):
    topic, analysis = MISTAKES[mistake]
    (note,) = (note for note in run(analysis).notes if note.topic == topic)
    assert note.level == "warning"
    assert topic not in topics(pickle.loads(pickle.dumps(note.remedy.change))(analysis))


@pytest.mark.parametrize("topic", REFUSED)
def test_a_refusals_remedy_gives_an_estimate(topic):
    with pytest.raises(InputError) as refusal:
        run(REFUSED[topic])
    assert refusal.value.topic == topic
    assert len(run(refusal.value.remedy.change(REFUSED[topic])).index)


@pytest.mark.parametrize("mistake", [*MISTAKES][::4])
def test_the_command_line_warns_too(mistake, tmp_path, capsys):
    topic, analysis = MISTAKES[mistake]
    save_analysis(analysis, tmp_path / "analysis.json")
    assert main(["run", str(tmp_path / "analysis.json")]) == 0
    assert f"warning: {next(n.text for n in run(analysis).notes if n.topic == topic)}" in capsys.readouterr().err


def test_sound_analyses_get_no_such_warning():
    revised = US.with_data(rescaled(series, 1.02, 1e-4) for series in US.workspace.series)
    assert not topics(US) | topics(revised)
    assert "mixed_prices" not in topics(UNDEFLATED.with_gdp(deflator=None))
    assert "borrowed_quarters" not in topics(traps.with_random_tax(INDEX_ONLY, RNG, None))
    assert "no_cointegration" not in topics(analysis_of(cointegrated_sample(1, 200), **traps.ROLES))
    assert "no_cointegration" not in topics(analysis_of(two_factors(), **traps.ROLES))


def test_a_warning_changes_no_number_and_its_remedy_gives_the_sound_one():
    result = run(US.with_gdp(deflator=None))
    assert result.share.iloc[-1] == pytest.approx(7.50, abs=0.005)
    assert_allclose(run(result.notes[0].remedy.change(result.analysis)).share, run(US).share)


def test_other_units_keep_the_benchmarks_and_another_economy_does_not():
    for mistake, benchmarks, unit in ("other units", US.calibration.benchmarks, "$m"), ("another economy", (), ""):
        analysis = MISTAKES[mistake][1]
        mended = next(note for note in run(analysis).notes if note.topic == "inherited").remedy.change(analysis)
        assert (mended.calibration.benchmarks, mended.gdp.unit) == (benchmarks, unit)


def test_nearly_every_fit_of_random_walks_is_called_spurious():
    assert sum("no_cointegration" in topics(traps.walks(RNG, 60)) for _ in range(40)) >= 38


def test_a_rejection_names_the_residual_that_causes_it():
    frame = two_factors()
    largest = fit_mimic(frame, **traps.ROLES).misfit.residuals[0]
    assert largest.other == "x3"
    assert largest.observed == pytest.approx(frame["x3"].corr(frame[largest.indicator]))


def test_a_confirmed_rate_outweighs_a_hint_but_not_a_proof():
    assert "annual_rate" in topics(US.with_measures({"nominal_gdp": Measure("nominal")}))
    hinted = MISTAKES["another economy"][1].with_gdp(annual_rate=False)
    assert "annual_rate" in topics(hinted)
    assert "annual_rate" not in topics(hinted.with_measures({"nominal_gdp": Measure("nominal")}))


@pytest.mark.parametrize("df", [1, 2, 3, 8, 41, 400])
def test_the_chi_square_tail_is_scipys(df):
    points = df * np.array([1e-6, 0.3, 1, 2, 9])
    assert_allclose([chisq_p_value(point, df) for point in points], stats.chi2.sf(points, df), rtol=1e-9, atol=1e-300)


def test_a_dummy_is_no_money_and_no_trend():
    crisis = Variable("Crisis", (), "level", dummy=Dummy("span", "2008Q3", "2009Q2"))
    assert "no_cointegration" not in topics(
        INDEX_ONLY.with_variable(crisis).with_model(causes=[*US.model.causes, "Crisis"])
    )
