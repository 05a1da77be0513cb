import io

import pandas as pd
import pytest

from shadowecon_core.analysis.file import read_analysis
from shadowecon_core.panels import run_panel
from tests.support import shared


@pytest.mark.long
def test_from_the_worlds_files_to_a_ranking_and_a_report(visit):
    visitor = visit("data").upload(shared("data/world_panel.csv"), key="upload")
    assert "200 countries or regions" in visitor.text
    for role, names in (
        ("causes", ["government_share", "unemployment"]),
        ("indicators", ["real_gdp", "participation"]),
    ):
        for name in names:
            visitor.choose(f"model.{role}", name)
    visitor.upload(shared("data/world_bank_informal.csv"), key="upload")
    assert "The file has nothing for 38 units" in visitor.text

    assert "a ranking needs benchmarks" in visitor.go("Estimate").headline
    visitor.click("Add a benchmark").choose("new.series", "mimic")
    visitor.choose("new.periods", "2000").choose("new.periods", "2015").click("Add the benchmarks")
    assert "not established" in visitor.text
    ranking, headline = pd.read_csv(io.BytesIO(visitor.download("Download CSV")), index_col="Unit"), visitor.headline
    assert len(ranking) > 140
    assert ranking.index[0] in headline

    assert "of Poland" in visitor.choose("panel.in_view", "Poland").headline
    report = visitor.go("Save and share").download("Report")
    assert headline.encode() in report
    assert [*run_panel(read_analysis(report, "report.html")).ranking().shares.index] == [*ranking.index]


def test_a_world_bank_file_asks_for_a_country_and_then_shows_nothing_of_panels(visit):
    visitor = visit("data").upload(shared("agency-files/worldbank_wdi_gdp.csv"), key="upload")
    assert "212 countries or regions: pick yours" in visitor.text
    assert "convert" not in visitor.text.lower()
    visitor.choose("units.only", "Croatia")
    assert visitor.headline.startswith("1 annual series")
    assert "Pooling" not in visitor.text


def test_one_economy_is_asked_which_unit_it_is_and_any_part_of_the_names_can_be_the_unit(visit, tmp_path):
    (tmp_path / "own.csv").write_text("year,gdp\n2001,5\n2002,6\n")
    (tmp_path / "many.csv").write_text("country,year,tax\nChile,2001,1\nChile,2002,2\nPeru,2001,3\nPeru,2002,4\n")
    visitor = visit("data").upload(tmp_path / "own.csv", key="upload").upload(tmp_path / "many.csv", key="upload")
    assert visitor.headline.startswith("1 annual series")
    visitor.page.get_by_placeholder("Pick a country or region").click()
    visitor.page.get_by_role("option", name="Peru").click()
    assert visitor.settle().headline.startswith("2 annual series")

    visitor.page.get_by_role("tab", name="Overrides").first.click()
    box = visitor.settle().page.locator('[class*="st-key-override-units"] input')
    box.scroll_into_view_if_needed()  # scrolling with the list open would close it
    box.click()
    visitor.page.get_by_role("option", name="None: one economy").click()
    assert visitor.settle().headline.startswith("3 annual series")
