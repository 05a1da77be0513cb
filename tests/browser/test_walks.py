"""Three visits, each tried as a new user would: an analyst, a presenter and a colleague with a link."""

import pandas as pd
import pytest

from shadowecon_core import Benchmark, load_analysis, run
from shadowecon_core.analysis.summary import finding
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.robustness import scorecard
from tests.support import ROOT

US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period").loc["1995Q1":"2019Q4"]
US.index = pd.PeriodIndex(US.index, freq="Q")


@pytest.fixture
def agency_files(tmp_path):
    """US data laid out as three agencies might. The months of money are synthetic: each repeats its quarter."""
    taxes, money, gdp = tmp_path / "taxes.csv", tmp_path / "money.csv", tmp_path / "gdp.xlsx"
    annual = US[["personal_current_taxes", "social_contributions"]].groupby(US.index.year).mean()
    rows = annual.set_axis(["Income taxes", "Contributions"], axis=1).T.to_csv(sep=";", decimal=",")
    taxes.write_text(f"Government revenue\nBillions\n\n{rows}\nSource: Treasury\n", encoding="utf-16")
    months = US["currency"].resample("M").ffill().to_timestamp()
    months.rename("Currency").to_csv(money, index_label="observation_date")
    labels = [f"Q{period.quarter} {period.year}" for period in US.index]
    US["nominal_gdp"].set_axis(labels).rename("GDP").to_excel(gdp, startrow=2, index_label="Quarter")
    return taxes, money, gdp


@pytest.mark.main_job
def test_an_analyst_brings_three_files_and_leaves_with_a_report(visit, agency_files, tmp_path):
    analyst = visit().go("Data").upload(*agency_files)
    assert analyst.headline == "4 series at 3 frequencies"
    analyst.click("Bring to one frequency").click("Convert 3 series").go("Estimate")
    analyst.choose("model.causes", "Income taxes").choose("model.causes", "Contributions")
    analyst.choose("model.indicators", "GDP").choose("model.indicators", "Currency")
    headline = analyst.add_benchmark("1995", 8.91).add_benchmark("2015", 7.0).headline
    assert "of GDP in 2019Q4" in headline

    report = tmp_path / "report.html"
    report.write_bytes(analyst.go("Save and share").download("Report"))
    assert finding(run(load_analysis(report))) == headline
    analyst.page.set_content(report.read_text(encoding="utf-8"))
    assert headline in analyst.text
    assert "Denton" in analyst.text


def test_a_presenter_flips_moves_checks_and_shocks_without_scrolling(visit):
    presenter, analysis = visit(), us_bayesian_example()

    def in_view(locator):
        box = locator.bounding_box()
        return box["y"] >= 0 and box["y"] + box["height"] <= 720

    chart = presenter.page.get_by_test_id("stPlotlyChart").first
    place = chart.bounding_box()
    assert all(in_view(presenter.control(key)) for key in ("model.sign", "benchmark.1.period", "calibration.rule"))
    presenter.click("−1")
    assert "Before your last change" in presenter.text
    presenter.choose("benchmark.0.period", "2000").choose("benchmark.1.period", "2010")
    assert chart.bounding_box() == place, "the chart has jumped"
    assert in_view(chart)
    moved = [Benchmark.outside("2000", 8.91), Benchmark.outside("2010", 7.0)]
    analysis = analysis.with_model(sign=-1).with_calibration(benchmarks=moved)
    assert presenter.headline == finding(run(analysis))

    assert scorecard(analysis).summary.startswith(presenter.go("Sensitivity").tab("Scorecard").headline)
    assert in_view(presenter.page.get_by_text("9. ").first)

    presenter.go("Underground economy", "Theory").choose("underground.shock", "Income tax")
    assert "income tax" in presenter.headline
    assert presenter.traces()["Underground output"][0] > 0
    assert in_view(chart)


def test_a_colleague_opens_a_link_on_a_phone_and_leaves_the_saved_version_as_it_was(visit, dashboard):
    author = visit().click("Kalman").enter("benchmark.1.value", 7.5)
    headline, path = author.headline, author.traces()["Estimate"]
    author.go("Save and share").enter("office.name", "For review").enter("office.author", "Accounts")
    link = author.click("Save to library").control("office.link").locator("code").inner_text()

    address = link.removeprefix(f"{dashboard}/")
    on_a_phone = visit(address, width=390, height=844)
    assert on_a_phone.headline == headline
    assert on_a_phone.page.locator("h1.headline").bounding_box()["x"] >= 0
    assert "“For review”" in on_a_phone.text

    colleague = visit(address)
    assert colleague.traces()["Estimate"] == path
    assert colleague.enter("benchmark.1.value", 9).headline != headline
    assert visit(address).headline == headline
