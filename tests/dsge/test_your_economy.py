"""From an analysis's series to the fitted model, and from there to its file, Compare, the report and the page."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter
from streamlit.testing.v1 import AppTest

from shadowecon_app.figures import theory
from shadowecon_app.reports.report import report
from shadowecon_core import Analysis, Benchmark, InputError, TimeSeries, us_example
from shadowecon_core.analysis.dsge_fit import TITLE, fit_dsge, matches_of, with_dsge
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.comparison import compare
from shadowecon_core.dsge import UNDERGROUND_PRESETS, calibrate_underground, solve_underground
from shadowecon_core.dsge.underground.estimation import sample_posterior
from shadowecon_core.dsge.underground.matching import TRENDS, Match
from shadowecon_core.dsge.underground.parameters import SHOCKS
from shadowecon_core.timeseries import stored_values
from tests.analysis.cases import contents_of, quick
from tests.support import ROOT, by_plotly, shared

US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period").loc["1995Q1":"2019Q4"]
WIDE = UNDERGROUND_PRESETS["wide"]
OUTPUT = Match("ym", "real_gdp")
ONE_SHOCK = {**WIDE, **{f"sd_{name}": 0.0 for name in SHOCKS.values() if name != "A"}}


def analysis_of(frame, benchmark=10.0):
    series = [TimeSeries(name, frame.index[0], stored_values(frame[name])) for name in frame]
    return Analysis().with_series(series).with_calibration(benchmarks=[Benchmark("2010", benchmark)])


def observed(fitted, variable):
    return next(one.array for one in fitted.problem.observed if one.variable == variable)


def test_the_example_needs_no_set_up_and_its_series_are_those_that_would_be_proposed():
    fitted = fit_dsge(us_example())
    assert matches_of(with_dsge(us_example(), matches=None)) == matches_of(us_example())
    assert fitted.problem.solve({}).steady_state["ratio"] == pytest.approx((8.91 + 7) / 200)
    assert (fitted.share["lower"] < fitted.share["share"]).all() and not fitted.notes
    assert fitted.contributions.sum(axis=1).tolist() == pytest.approx((fitted.share["share"] - 7.955).tolist())
    assert "Oil income" not in fitted.contributions and "sd_oil" not in fitted.problem.priors
    real = US["personal_consumption"] * US["real_gdp"] / US["nominal_gdp"]
    assert observed(fitted, "c") == pytest.approx(hpfilter(100 * np.log(real), 1600)[0].to_numpy(), abs=1e-6)


def test_the_models_own_accounts_give_back_its_tax_rates_and_its_share():
    """Synthetic money series with growth and inflation, from an economy whose rates are not the calibration's."""
    rates = {"tau_h_bar": 0.2, "tau_c_bar": 0.12, "tau_s_bar": 0.3}
    v = solve_underground(
        calibrate_underground({**WIDE, **rates, "sd_oil": 0, "sd_A": 0.003, "sd_B": 0.003}, ratio=0.1)
    ).simulate(160, seed=1, levels=True)
    wages, growth, prices = v.wm * v.hm, 1.006 ** np.arange(160), 1.01 ** np.arange(160)
    money = {
        "Nominal GDP": v.ym,
        "Household consumption": v.c,
        "Gross fixed capital formation": v.x,
        "Personal income tax": v.tau_h * (wages + v.rm * v.km),
        "Corporate tax": v.tau_c * (v.ym - wages),
        "Social contributions": v.tau_s * wages,
    }
    frame = pd.DataFrame(money).mul(growth * prices, axis=0).assign(**{"Real GDP": v.ym * growth, "Hours worked": v.hm})
    frame.index = pd.period_range("1980Q1", periods=160, freq="Q").astype(str)
    fitted = fit_dsge(with_dsge(analysis_of(frame), trend="linear", error=5.0))
    assert {name: fitted.data.parameters[name] for name in rates} == pytest.approx(rates, abs=0.003)
    assert np.corrcoef(fitted.share["share"], v["ratio"])[0, 1] > 0.9


@pytest.mark.parametrize("trend", ["hp", "linear", "growth"])
def test_every_trend_allows_gaps_and_ignores_units(trend):
    frame = US[["real_gdp", "total_hours_index"]].copy()
    frame.iloc[:20, 1] = frame.iloc[50:53, 0] = np.nan
    fitted, rescaled = (fit_dsge(with_dsge(analysis_of(data), trend=trend)) for data in (frame, 1000 * frame))
    assert np.isfinite(fitted.share).all(axis=None) and np.isnan(observed(fitted, "ym")[50:53]).all()
    pd.testing.assert_frame_equal(fitted.share, rescaled.share, atol=1e-5)
    assert TRENDS[trend] in fitted.series_sentence and np.isfinite(fitted.series_table().iloc[:, 1:]).all(axis=None)
    by_plotly(theory.detrending(fitted))


def test_a_tax_as_receipts_as_a_share_of_gdp_and_as_a_rate():
    share = 100 * US["social_contributions"] / US["nominal_gdp"]

    def rate(name, values):
        analysis = analysis_of(US[["real_gdp", "nominal_gdp"]].assign(**{name: values}))
        return fit_dsge(analysis).data.parameters["tau_s_bar"]

    assert rate("Social contributions, % of GDP", share) == pytest.approx(
        rate("Social contributions", US["social_contributions"])
    )
    assert rate("Social contribution rate", share) == pytest.approx(share.mean() / 100)
    assert rate("Social contribution rate", share / 100) == pytest.approx(share.mean() / 100)
    constant = fit_dsge(analysis_of(US[["real_gdp"]].assign(corporate_tax_rate=21.0)))
    assert dict(constant.problem.calibration)["tau_c_bar"] == 0.21 and "sd_tau_c" not in constant.problem.priors


def test_oil_is_on_only_with_a_series_of_it():
    fitted = fit_dsge(analysis_of(US[["real_gdp", "nominal_gdp"]].assign(oil_revenue=US["proprietors_income"])))
    steady = fitted.problem.solve({}).steady_state
    assert steady["oil"] / steady["ym"] == pytest.approx((US["proprietors_income"] / US["nominal_gdp"]).mean())
    assert "sd_oil" in fitted.problem.priors


@pytest.mark.parametrize("country", ["Germany", "Italy", "Japan", "Mexico", "Spain"])
def test_other_countries_by_the_default_route_are_warned_of_the_lockdown(country):
    accounts = pd.read_csv(shared("data/oecd_quarterly.csv"), index_col="period")
    analysis = analysis_of(accounts[accounts["country"] == country].drop(columns="country"), 20)
    assert [match.series for match in matches_of(analysis)] == [
        "real_gdp",
        "household_consumption",
        "investment",
        "nominal_gdp",
    ]
    (note,) = fit_dsge(analysis).notes
    mended = fit_dsge(note.remedy.change(analysis))
    assert np.isnan(observed(mended, "ym")[mended.data.span.labels.index("2020Q2")])
    assert mended.share["share"].between(15, 27).all()


@pytest.mark.parametrize(
    ("analysis", "topic"),
    [
        (with_dsge(us_example(), trend="mean"), "trending"),
        (replace(us_example(), start="2012Q1"), "too_short"),
        (replace(us_example(), start="2030", end="2031"), "too_short"),
        (with_dsge(us_example(), error=0.0), "too_few_shocks"),
        (with_dsge(us_example(), matches=()), "unmatched"),
        (with_dsge(us_example(), matches=(OUTPUT, Match("tau_h", "personal_current_taxes", "current"))), "unmatched"),
        (
            with_dsge(us_example(), matches=(OUTPUT, Match("tau_h", "personal_current_taxes", "rate"))),
            "impossible_rate",
        ),
        (analysis_of(US[["real_gdp"]].mul(np.tile([1.03, 1, 0.98, 1], 25), axis=0)), "seasonal"),
        (analysis_of(US[["real_gdp"]].diff()), "not_positive"),
        (analysis_of(US[["real_gdp"]].assign(hours=40.0)), "no_cycle"),
        (
            with_dsge(us_example().with_series([TimeSeries("y", "1990", (1.0, 2.0))]), matches=[Match("ym", "y")]),
            "not_quarterly",
        ),
    ],
)
def test_refusals(analysis, topic):
    with pytest.raises(InputError) as refusal:
        fit_dsge(analysis)
    assert refusal.value.topic == topic
    if refusal.value.remedy and refusal.value.remedy.change:
        assert fit_dsge(refusal.value.remedy.change(analysis)).finding


def test_money_that_cannot_be_deflated_and_a_level_without_a_benchmark_are_said_to_be_so():
    fitted = fit_dsge(analysis_of(US[["nominal_gdp"]]).with_calibration(benchmarks=()))
    assert [note.topic for note in fitted.notes] == ["not_deflated"]
    assert "18.0%, is the calibration’s" in fitted.basis


@pytest.fixture(scope="module")
def estimated():
    """With one shock, to be quick."""
    analysis = with_dsge(quick(), matches=[OUTPUT]).with_settings(
        {f"underground.{name}": 0.0 for name in ONE_SHOCK if name not in WIDE}
    )
    return with_dsge(analysis, posterior=sample_posterior(fit_dsge(analysis, ONE_SHOCK).problem, 250))


def test_the_posterior_is_saved_and_joins_compare_and_the_report(estimated):
    opened = read_analysis(analysis_bytes(estimated), "saved.json")
    fitted = fit_dsge(opened)
    assert opened == estimated and fitted.posterior == estimated.comparison.dsge.posterior
    assert compare(opened).annual[TITLE]["2019"] == pytest.approx(fitted.share["share"][-4:].mean())
    text = report(contents_of(opened)).decode()
    assert fitted.finding in text and "Persistence of official productivity" in text
    by_plotly(theory.priors_and_posteriors(fitted.problem.priors, fitted.posterior))


def test_a_posterior_that_does_not_fit_its_data_is_a_damaged_file(estimated):
    document = json.loads(analysis_bytes(estimated))
    document["analysis"]["comparison"]["dsge"]["posterior"]["path"]["share"].pop()
    with pytest.raises(InputError, match="damaged"):
        read_analysis(json.dumps(document).encode(), "saved.json")


def test_a_posterior_is_never_shown_for_other_data_or_parameters(estimated):
    assert fit_dsge(estimated, ONE_SHOCK | {"rho_A": 0.3, "B_bar": 2.0}).posterior  # each draw replaces these
    assert fit_dsge(estimated, ONE_SHOCK | {"p": 0.2}).posterior is None
    for changed in (
        replace(estimated, end="2018Q4"),
        estimated.with_calibration(benchmarks=[Benchmark("2010", 12)]),
        with_dsge(estimated, trend="linear"),
        with_dsge(estimated, also=["B1"]),
    ):
        assert fit_dsge(changed).posterior is None
    assert "Estimate it again" in compare(changed).absent[TITLE]


def test_new_data_are_not_mixed_with_the_examples():
    example = us_example()
    swapped = example.with_data([example.workspace[name] for name in example.series_in_use])
    assert {match.series for match in matches_of(swapped)} <= set(example.series_in_use)


def test_the_page_with_a_posterior(estimated):
    page = AppTest.from_file(ROOT / "pages" / "underground.py", default_timeout=120)
    page.session_state["analysis"] = estimated

    def text():
        assert not page.run().exception and not page.error
        return " ".join(element.proto.body for element in page.get("html"))

    assert "Fitted to your series, with 90% bands" in text()
    page.toggle("underground.fitted").set_value(False)
    assert "Fitted to your series" not in text()
    for tab in ("Shocks", "Series", "Priors and posteriors"):
        page.session_state["underground.tabs"], page.session_state["underground.fit.tabs"] = "Your economy", tab
        assert "persistences estimated" in text()


def test_series_that_are_removed_leave_the_matches():
    example = us_example()
    fewer = replace(example, workspace=example.workspace.without_series(["private_investment"]))
    assert "x" not in fit_dsge(fewer).data.levels
    own = replace(example, workspace=analysis_of(US[["real_gdp"]].add_suffix(" of ours")).workspace, gdp=None)
    assert matches_of(own) == (Match("ym", "real_gdp of ours"),)
