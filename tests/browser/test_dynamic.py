import pytest

from shadowecon_core import run
from shadowecon_core.analysis.groups import GroupModel, fit_groups
from shadowecon_core.dynamic import equilibrium, forecast
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.reading import read_file


def test_error_correction_warns_shows_both_stages_and_obeys_an_overruled_order(visit):
    visitor, analysis = visit().click("Error correction"), us_bayesian_example().with_model(kind="error_correction")
    assert f"{run(analysis).share.iloc[-1]:.1f}% of GDP" in visitor.headline
    assert visitor.text.index("No cointegration with the causes") < visitor.text.index("What it rests on")

    visitor.tab("Pre-tests").click("Overrule an order")
    assert "use growth rates or differences" in visitor.text
    visitor.control("order.Unemployment rate").get_by_text("I(0)").click()
    assert "Overruled; the tests give I(1)" in visitor.settle().text
    assert "Effect of Δ Unemployment rate" not in visitor.tab("Coefficients").text
    assert "Effect of Δ Direct taxes" in visitor.text

    visitor.tab("Long and short run").control("equilibrium.short_run_sign").get_by_text("−1").click()
    expected = equilibrium(run(analysis.with_model(orders=(("Unemployment rate", 0),), short_run_sign=-1)))
    assert visitor.settle().traces(1)["Gap"] == pytest.approx(expected["Gap"].tolist())


def test_the_kalman_model_takes_lags_and_controls_and_looks_ahead_and_back(visit):
    visitor = visit().click("Kalman").click("Expert options")
    visitor.control("model.drifting").scroll_into_view_if_needed()  # scrolling later would close an open list
    visitor.settle().choose("model.lagged", "M1").choose("model.controls.GDP", "Total hours")
    visitor.click("The controls' effects drift")
    choices = {"lagged": ("M1",), "controls": (("GDP", "Total hours"),), "drifting": True}
    result = run(us_bayesian_example().with_model(kind="kalman", **choices))
    assert visitor.tab("Filter").traces(1)["Smoothed"] == pytest.approx(result.share.tolist())
    assert "Effect of Total hours on GDP" in visitor.tab("Coefficients").text
    assert "Ljung-Box" in visitor.tab("Fit").text

    visitor.tab("Forecast").enter("forecast.growth.Indirect taxes.first", 2)
    expected = forecast(result, {"Indirect taxes": 2}).path["estimate"]
    assert visitor.traces(1)["Your scenario"][1:] == pytest.approx(expected.tolist())

    visitor.tab("Over time").control("revisions.windows").get_by_role("slider").press("Home")
    visitor.settle().click("Refit as the sample grows")
    assert "revised by" in visitor.text
    assert "Effect of Total hours on GDP" in visitor.traces(3)


def test_groups_are_fitted_on_the_synthetic_example_and_on_a_file(visit, tmp_path):
    visitor = visit().click("Kalman").tab("By group").click("Fit every group")
    assert "Synthetic example. Over 4 groups" in visitor.text
    assert "Truth (synthetic)" in visitor.traces(1)

    path = tmp_path / "survey.csv"
    path.write_bytes(visitor.download("Download the synthetic file"))
    visitor.go("Data").upload(path).go("Estimate")
    model = GroupModel(indicators=("Revenue", "Own-account costs"), causes=("Tax burden",))
    for name in model.indicators:
        visitor.choose("groups.indicators", name)
    visitor.choose("groups.causes", "Tax burden").click("Fit every group")
    assert fit_groups(read_file(path).series, model).finding in visitor.text
