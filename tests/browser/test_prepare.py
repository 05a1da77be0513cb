"""The Data page, as an analyst with files at three frequencies works it."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from shadowecon_core import us_example
from tests.series.synthetic import example, seasons, wandering

ODD_NAME = "![x](/x.png) <b>tax</b> $1$"


@pytest.fixture
def files(tmp_path):
    """US GDP by quarter and taxes by year, and synthetic seasonal cash by month."""
    taxes = example("personal_current_taxes").array.reshape(-1, 4).mean(axis=1)
    tables = {
        "gdp.csv": pd.DataFrame({"GDP": example("nominal_gdp").to_pandas()}),
        "taxes.csv": pd.DataFrame({"Taxes": taxes}, index=range(1995, 2020)),
        "cash.csv": pd.DataFrame(
            {"Cash": wandering(302) * seasons(302, 12)}, index=pd.period_range("1995-01", periods=302, freq="M")
        ),
    }
    for name, table in tables.items():
        table.to_csv(tmp_path / name, index_label="period")
    return [tmp_path / name for name in tables]


def test_three_frequencies_become_an_estimate(visit, files):
    visitor = visit("data").upload(*files)
    assert visitor.headline == "3 series at 3 frequencies"
    visitor.choose("model.causes", "Taxes").choose("model.indicators", "GDP").choose("model.indicators", "Cash")
    visitor.go("Estimate").click("Convert the series")
    assert visitor.page.url.endswith("/data")

    visitor.choose("convert.indicator.Taxes", "GDP").click("Convert 2 series")
    assert visitor.headline == "3 quarterly series, 1995Q1 to 2019Q4"
    assert "seasonal pattern in “Cash”" in visitor.text
    assert "seasonal pattern" not in visitor.click("Adjust 1 series").text
    assert len(visitor.choose("prepare.series", "Taxes").traces()["Constructed"]) == 100

    download = visitor.tab("Series").click("Download").download("3 quarterly series (CSV)")
    rows = [*csv.DictReader(io.StringIO(download.decode("utf-8-sig")))]
    # US GDP is at an annual rate, so the taxes that are set beside it keep that rate.
    assert sum(float(row["Taxes"]) for row in rows[:4]) / 4 == pytest.approx(pd.read_csv(files[1])["Taxes"][0])
    assert {row["Taxes (note)"] for row in rows} == {"constructed"}
    visitor.page.keyboard.press("Escape")
    assert "rest on constructed values of “Taxes”" in visitor.go("Estimate").text

    steps = visitor.go("Data").tab("Steps").text
    assert "Denton’s method, in proportion to “GDP”" in steps
    assert "Left out as incomplete: 2020Q1" in steps
    assert visitor.click("Undo all 3").headline == "3 series at 3 frequencies"


def test_a_break_is_flagged_mended_and_undone(visit):
    visitor = visit("data", scheme="dark").tab("Prepare").choose("prepare.series", "M1")
    assert "break in 2020Q2" in visitor.text
    mended = visitor.click("Apply").traces()
    assert np.diff(np.log(mended["Prepared"])).max() < 0.1 < np.diff(np.log(mended["As read"])).max()
    assert visitor.click("Undo").traces()["M1"] == [*us_example().workspace["m1"].values]

    visitor.enter("prepare.title", ODD_NAME).click("Apply").tab("Steps")
    assert f"{ODD_NAME} · Break removed" in visitor.text
    assert ODD_NAME in visitor.tab("Variables").text


def test_hundreds_of_series_are_searched_converted_and_removed(visit, tmp_path):
    table = pd.DataFrame({f"Region {n:03} tax": wandering(20, n) for n in range(300)}, index=range(2000, 2020))
    table["Too short"] = pd.Series({2000: 1.0})
    table.to_csv(tmp_path / "regions.csv", index_label="period")
    visitor = visit("data").tab("Series").click("Remove").click("All").click("Remove 25 series")
    assert visitor.headline == "There are no series to work with"
    visitor.tab("Add data").upload(tmp_path / "regions.csv")
    visitor.tab("Prepare").click("Convert several series at once").click("Convert 301 series")
    assert "Prepared 300 series" in visitor.text
    assert "“Too short” cannot be made quarterly" in visitor.text

    visitor.tab("Series").enter("series.search", "tax 29").click("Charts")
    assert len(visitor.traces()) == 13 + 1  # and the rings of constructed values
    visitor.click("Remove").click("Not found").click("Remove 288 series")
    assert visitor.headline == "13 quarterly series, 2000Q1 to 2019Q4"
    assert visitor.click("Undo").headline == "301 series at 2 frequencies"
    assert visitor.choose("series.example", "United States").headline == "25 quarterly series, 1959Q1 to 2022Q2"
