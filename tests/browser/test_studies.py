"""What published studies need, set up by clicks."""

from shadowecon_core import us_example
from shadowecon_core.comparison import compare
from tests.browser.test_compare import method
from tests.dashboard.scenes import MATRIX


def test_dummies_and_errors_go_into_a_table_of_models_and_a_pin_comes_back(visit):
    visitor = visit("compare").tab("Table of models").click("Pin this estimate").go("Data").tab("Variables")
    visitor.click("Add a dummy or trend").choose("variables.dummy.first", "2009").click("Dummy").click("Trend")
    visitor.page.keyboard.press("Escape")
    assert "1 in 2009, and otherwise 0" in visitor.settle().text
    visitor.click("Expert options").choose("model.std_errors", "Newey-West: autocorrelated too")
    visitor.enter("model.hac_lags", 4).click("Form, sample and GDP").click("Standardise all variables")
    visitor.go("Estimate")
    assert "Standard errors: Newey-West, 4 lags." in visitor.tab("Coefficients").text

    visitor.go("Compare").tab("Table of models").click("Pin this estimate")
    for words in ("(2) Pin 2", "Dummies and trend", "Growth, standardised", "Newey-West, 4 lags"):
        assert words in visitor.text
    assert b"Dummy 2009" in visitor.download("Download for LaTeX")
    assert visitor.download("Download for Excel").startswith(b"PK")
    assert "“Pin 1” is restored, and gives its pinned figures again." in visitor.click("Restore").text
    assert "Dummy 2009" not in visitor.control("model.causes").inner_text()
    assert "Dummy 2009" in visitor.click("Undo").control("model.causes").inner_text()


def test_an_own_equation_starts_from_tanzis(visit):
    visitor = method(visit("compare").tab("Other methods"), "Own cash equation").click("Start from Tanzi's")
    assert f"Own cash equation: {compare(us_example()).in_year('2019')['Currency demand']:.2f}" in visitor.text
    assert "depends on the unit of “Tax rate”" in visitor.choose("regressor.form", "Logarithm").text
    visitor.choose("regressor.reference", "Yes, above its lowest value")
    assert "depends on the unit" not in visitor.text
    visitor.click("New regressor").choose("regressor.series", "Unemployment rate")
    visitor.choose("compare.cash_equation.estimator", "ARDL").enter("compare.cash_equation.orders", "2 0 1 1 0")
    assert "ARDL(2, 0, 1, 1, 0), with classical standard errors." in visitor.text
    assert "The bounds test" in visitor.text
    assert "log(Unemployment rate)" in visitor.text


def test_labour_input_and_dge_run_on_uploaded_series(visit, tmp_path):
    rows = [f"{2010 + t},{110 + t},{100 + t},{500 + 9 * t},{1500 + 30 * t},{100 + 2 * t}" for t in range(8)]
    (tmp_path / "made up.csv").write_text("\n".join(["year,survey,register,output,capital,state", *rows]))
    visitor = visit("data").upload(tmp_path / "made up.csv").go("Compare").tab("Other methods")
    method(visitor, "Labour input").choose("industry.0.supplied", "survey").choose("industry.0.registered", "register")
    assert "Needs series for Value added." in visitor.text
    visitor.choose("industry.0.value_added", "output").enter("industry.0.productivity", 0.5)
    assert f"Labour input: {5 / 1.07:.2f}" in visitor.choose("compare.year", "2017").text
    assert "Labour supplied of “Industry 2”" in visitor.click("Add an industry").text

    method(visitor, "DGE method")
    for role, series in {
        "output": "output",
        "employment": "register",
        "government": "state",
        "capital": "capital",
    }.items():
        visitor.choose(f"compare.growth_model.{role}", series)
    assert "Needs a benchmark" in visitor.text
    visitor.choose("compare.growth_model.base", "2017").enter("compare.growth_model.base_share", 12)
    assert "DGE method: 12.00" in visitor.text


def test_a_pasted_matrix_is_refitted_and_joins_the_table(visit):
    visitor = visit("compare").tab("Check a paper")
    visitor.paste("paper.matrix", MATRIX).choose("paper.causes", "Tax").choose("paper.causes", "Jobless")
    visitor.choose("paper.indicators", "Cash").choose("paper.indicators", "GDP").enter("paper.n", 120)
    assert "on 1 degree of freedom" in visitor.text
    assert "(1) Paper 1" in visitor.click("Add to the table of models").tab("Table of models").text
