"""The two DSGE pages, as a lecturer would use them."""

import pytest

from shadowecon_core import run
from shadowecon_core.analysis.dsge_fit import fit_dsge
from shadowecon_core.dsge import UNDERGROUND_PRESETS, solve_two_country, solve_underground
from shadowecon_core.examples import us_bayesian_example


def slide(visitor, key, steps):
    for _ in range(abs(steps)):
        visitor.control(key).get_by_role("slider").press("ArrowRight" if steps > 0 else "ArrowLeft")
    visitor.page.wait_for_timeout(400)  # a slider waits for more keys before it reports
    return visitor.settle()


def answer_fits_the_screen(visitor):
    box = visitor.page.get_by_test_id("stPlotlyChart").first.bounding_box()
    return box["y"] + box["height"] <= 720


def test_a_seminar_on_the_underground_economy(visit):
    visitor = visit("underground")
    wide = solve_underground(UNDERGROUND_PRESETS["wide"])
    assert visitor.headline.startswith("A 1% rise in official productivity raises official output by 2.8%")
    assert answer_fits_the_screen(visitor)

    visitor.choose("underground.shock", "Income tax").click("Pin")
    slide(visitor, "underground.tau_h_bar", 4)
    visitor.go("Estimate").go("Underground economy", "Theory")
    shown = visitor.traces()
    for name, solution in (("Tax evasion", wide.after({"tau_h_bar": 0.12})), ("Tax evasion (pinned)", wide)):
        assert shown[name] == pytest.approx(solution.irf("e_tau_h", size=1)["TE"].tolist(), abs=1e-6)
    assert "with income tax 12%" in visitor.text and answer_fits_the_screen(visitor)

    visitor.click("Calibrate to my estimate")
    assert (
        f"is {run(us_bayesian_example()).share.iloc[-1]:.1f}% of official output"
        in visitor.tab("Steady state").headline
    )
    assert "income tax from 12% to 14%" in visitor.tab("Policy experiment").text
    assert "Pinned receipts" in visitor.tab("Laffer curves").traces()
    assert "in the model and 1.1% in the data" in visitor.tab("Moments").headline
    assert "in the data" not in visitor.choose("underground.observed.ym", "None").headline
    assert "of the variance of underground output" in visitor.tab("Variance").headline

    visitor.click("The paper’s").tab("What replicates")
    assert "21 of the paper's 29" in visitor.headline and "Table 2 does not replicate" in visitor.text
    visitor.click("More parameters").enter("underground.rebate", 1)
    assert "29 of the paper's 29" in visitor.headline

    visitor.tab("Responses")
    assert "no longer credible" in slide(visitor, "underground.size", 10).text
    assert slide(visitor, "underground.tau_h_bar", -4).headline == "At these settings the underground sector is empty."
    visitor.click("Reset").click("Unpin").choose("underground.shock", "Oil income")
    assert set(visitor.traces()["Official output (oil moves only the budget)"]) == {0}


def test_a_seminar_on_two_countries(visit):
    visitor = visit("two_countries", scheme="dark")
    assert "the investment puzzle is solved" in visitor.text and "investment 8.29" in visitor.text
    assert answer_fits_the_screen(visitor)

    slide(visitor, "two_countries.b_c", -8)
    expected = solve_two_country({"b_c": 0.4, "rel_i_target": 3.24}).irf()["i2"]
    assert visitor.traces()["Foreign investment"] == pytest.approx(expected.tolist(), abs=1e-6)
    assert "model has these parameters" in visitor.tab("Moments").text
    assert "which you have changed" in slide(visitor, "two_countries.cost", 2).text
    assert not visitor.control("two_countries.calibrated").locator("input").is_checked()

    assert "does not replicate" in visitor.choose("two_countries.preset", "No frictions").text
    assert "0.8 / 0.4" in visitor.tab("Sensitivity").click("Leisure habits (Table 5)").text
    assert "233 of the paper’s 252" in visitor.tab("What replicates").headline
    visitor.tab("Nonlinear solution").click("Solve by parameterized expectations")
    assert "iterations on 100,000 points" in visitor.text
    assert "iterations" not in slide(visitor, "two_countries.b_l", 1).text


@pytest.mark.long
def test_fitting_the_model_to_the_examples_series(visit):
    visitor = visit("underground").tab("Your economy")
    assert visitor.traces()["Underground share"] == pytest.approx(fit_dsge(us_bayesian_example()).path.share)
    assert answer_fits_the_screen(visitor) and "persistences assumed" in visitor.text
    assert b"varobs ym_obs c_obs x_obs" in visitor.download("Dynare file")

    visitor.tab("Series").choose("underground.fit.trend", "Mean only")
    assert "has a trend" in visitor.text and not visitor.page.get_by_test_id("stPlotlyChart").count()
    visitor.click("Remove an HP trend").tab("Priors and posteriors")
    visitor.page.get_by_role("button", name="Estimate the shocks").click()
    visitor.page.get_by_text("have mixed").wait_for(timeout=600_000)
    assert "persistences estimated" in visitor.settle().text

    assert "Underground output band" in visitor.tab("Responses").traces()
    assert "Underground DSGE" in visitor.go("Compare").traces()
