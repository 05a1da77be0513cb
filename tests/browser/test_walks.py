"""Visits tried as a new user would, from the opening screen. Each counts its actions, so that none grows unseen."""

import io
import re

import pandas as pd
import pytest

from shadowecon_core import Benchmark, fit_mimic, load_analysis, run
from shadowecon_core.analysis.summary import finding
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.robustness import scorecard
from shadowecon_core.robustness.verdicts import verdict
from shadowecon_core.text import number
from tests.support import ROOT, shared

US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period").loc["1995Q1":"2019Q4"]
US.index = pd.PeriodIndex(US.index, freq="Q")
CONTROLS_IN_RELEASE_1 = 42  # by `Visitor.controls`, on commit 794c561

# A student's paper, as its columns are named there. The last cause is dropped in its second model.
PAPER = {"Taxes": "personal_current_taxes", "Contributions": "social_contributions", "Jobless": "unemployment_rate"}
CAUSES, INDICATORS = [*PAPER], ["Output", "Cash"]
LEVELS = US[[*PAPER.values(), "real_gdp", "currency"]].set_axis([*CAUSES, *INDICATORS], axis=1)
GROWTH = 100 * LEVELS.pct_change().dropna()


def test_the_opening_screen_has_no_more_controls_than_the_first_release(visit):
    controls = visit().controls
    assert {"Causes", "Coefficients", "Sensitivity"} <= {*controls}
    assert len(controls) <= CONTROLS_IN_RELEASE_1, controls


@pytest.mark.main_job
def test_an_analyst_with_official_figures_leaves_with_this_quarters_figure_and_a_report(visit, tmp_path):
    mexico = pd.read_csv(ROOT / "data" / "oecd_quarterly.csv", index_col=["country", "period"]).loc["Mexico"]
    accounts, treasury = tmp_path / "accounts.xlsx", tmp_path / "treasury.csv"
    mexico[["nominal_gdp", "real_gdp", "household_consumption"]].to_excel(accounts, startrow=2)
    mexico[["taxes_on_products", "government_consumption"]].T.to_csv(treasury, sep=";", decimal=",")
    official = ROOT / "data" / "mexico_informal_share.csv"

    analyst = visit().click("Use your own data").upload(accounts, treasury, official, key="upload")
    assert "Bring to one frequency" not in analyst.text
    headline = analyst.click("Propose a model").click("Confirm and estimate").click("Use as official figures").headline
    report = tmp_path / "report.html"
    report.write_bytes(analyst.go("Save and share").download("Report"))
    assert analyst.actions == 7

    result = run(load_analysis(report))
    assert headline == finding(result) and "in 2025Q4 (90% interval" in headline
    figures = pd.read_csv(official)["informal_share"].tolist()
    assert result.annual_share["2003":"2023"].tolist() == pytest.approx(figures)
    analyst.page.set_content(report.read_text(encoding="utf-8"))
    assert headline in analyst.text


def row_of(latex, name):
    return next(line for line in latex.decode().splitlines() if re.match(rf"\W*(Effect of )?{name}\b", line))


def test_a_student_redoes_a_papers_table_from_its_data(visit, tmp_path):
    LEVELS.to_csv(tmp_path / "paper.csv")
    student = visit().click("Use your own data").upload(tmp_path / "paper.csv", key="upload")
    for role, names in (("causes", CAUSES), ("indicators", INDICATORS)):
        for name in names:
            student.choose(f"model.{role}", name)
    student.click("See the estimate").tab("Coefficients").click("Add to the table of models")
    latex = student.drop("model.causes", "Jobless").click("Add to the table of models").download("Download for LaTeX")
    assert student.actions == 13

    _, *cells = row_of(latex, "Taxes").split("&")
    for cell, causes in zip(cells, (CAUSES, CAUSES[:-1]), strict=True):
        assert number(fit_mimic(GROWTH, causes, INDICATORS).params.loc["shadow~Taxes", "estimate"]) in cell


def test_a_student_redoes_it_from_the_printed_matrix(visit):
    printed = GROWTH.cov().to_csv(sep="\t", float_format="%.6f") + f"N\t{len(GROWTH)}"
    student = visit().go("Compare").tab("Check a paper").paste("paper.matrix", printed)
    student.choose("paper.indicators", "Output").choose("paper.indicators", "Cash")
    latex = student.click("Add to the table of models").download("Download for LaTeX")
    assert student.actions == 7

    fit = fit_mimic(GROWTH, CAUSES, INDICATORS)
    assert f"Chi-square is {fit.stats['chisq']:.2f} on 2 degrees" in student.text
    assert number(fit.params.loc["shadow~Taxes", "estimate"]) in row_of(latex, "Taxes")


def test_a_researcher_ranks_the_world_banks_countries(visit):
    panel, shares = shared("data/world_panel.csv"), shared("data/world_bank_informal.csv")
    researcher = visit().click("Use your own data").upload(panel, shares, key="upload")
    researcher.click("Propose a model").click("Confirm and estimate").click("Use as outside estimates")
    ranking = pd.read_csv(io.BytesIO(researcher.download("Download CSV")), index_col="Unit")
    assert researcher.actions == 6

    assert len(ranking) > 80
    assert ranking.index[0] in researcher.headline
    codes = pd.read_csv(panel).groupby("country")["code"].first()
    published = pd.read_csv(shares).dropna(subset="mimic").groupby("code")["mimic"].last()
    theirs = codes.map(published).reindex(ranking.index)
    assert ranking["Share in 2023, %"].corr(theirs) > 0.98  # five years on from the last benchmark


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


def test_an_analyst_builds_a_model_by_hand_from_files_at_three_frequencies(visit, agency_files, tmp_path):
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
    presenter.choose("benchmark.1.period", "2010")
    assert chart.bounding_box() == place, "the chart has jumped"
    assert in_view(chart)
    moved = [Benchmark.outside("1995", 8.91), Benchmark.outside("2010", 7.0)]
    analysis = analysis.with_model(sign=-1).with_calibration(benchmarks=moved)
    assert presenter.headline == finding(run(analysis))

    card = scorecard(analysis)
    assert presenter.go("Sensitivity").headline == verdict(run(analysis), card).headline
    assert in_view(presenter.page.locator("dl.statements"))

    presenter.go("Underground economy", "Theory").choose("underground.shock", "Income tax")
    assert "income tax" in presenter.headline
    assert presenter.traces()["Underground output"][0] > 0
    assert in_view(chart)
    assert presenter.actions == 6

    assert card.summary.startswith(presenter.go("Sensitivity").tab("Scorecard").headline)
    assert in_view(presenter.page.get_by_text("9. ").first)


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
