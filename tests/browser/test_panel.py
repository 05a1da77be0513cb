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
