import re

import pytest

from shadowecon_core import run
from shadowecon_core.comparison import compare
from shadowecon_core.examples import us_bayesian_example

HOSTILE = "![x](x.png) <b>:smile:"


def method(visitor, title):
    visitor.control("compare.method").get_by_text(title).click()
    return visitor.settle()


def fill(visitor, **fields):
    for key, text in fields.items():
        visitor.control(key).locator("input, textarea").first.fill(str(text))
    return visitor


def test_an_assumption_moves_a_method_and_its_value_becomes_a_sourced_benchmark(visit):
    visitor = visit("compare")
    compared = compare(us_bayesian_example())
    assert visitor.headline == compared.finding()
    assert visitor.traces().keys() == {"Range", *compared.entries}
    assert "Needs series for Electricity use and Real GDP." in visitor.tab("Sources and warnings").text

    method(visitor.tab("Other methods"), "Currency demand").enter("compare.currency_demand.velocity_ratio", 3)
    visitor.choose("compare.year", "2015")
    tripled = f"{3 * compared.in_year('2015')['Currency demand']:.2f}"
    visitor.click(f"Currency demand: {tripled}")
    assert f"The benchmark for 2015 is now {tripled}%, from Currency demand, in place of 7%." in visitor.text
    assert float(visitor.control("benchmark.1.value").locator("input").input_value()) == float(tripled)

    method(visitor, "Electricity").choose("compare.electricity.electricity", "Total hours")
    assert "Needs series for Real GDP." in visitor.text
    visitor.choose("compare.electricity.real_gdp", "Real GDP").choose("compare.electricity.base", "1995")
    visitor.enter("compare.electricity.base_share", 9)
    assert "the shadow economy was 9% of GDP in 1995" in visitor.text
    assert "Electricity" in visitor.traces()

    assert "Error correction: short run" in visitor.tab("Coefficients").text
    assert "at 3 times the speed of official money" in visitor.tab("Sources and warnings").text
    assert "Benchmark for 2015: Currency demand method" in visitor.go("Estimate").text


def test_published_estimates_adjustments_and_pins_join_the_chart(visit, tmp_path):
    visitor = visit("compare").tab("Published")
    fill(visitor, **{"published.values": "2010 8,5\n2011 8", "published.name": HOSTILE}).click("Add the estimates")
    assert "needs its source" in visitor.text
    fill(visitor, **{"published.source": "Author (2020)"}).click("Add the estimates")
    assert f"{HOSTILE}: 2010 to 2011. Author (2020)" in visitor.text

    (tmp_path / "panel.csv").write_text("country,year,share\nA,2010,20\nA,2011,21\nB,2010,11\nB,2011,12\n")
    visitor.click("Upload a file").upload(tmp_path / "panel.csv", key="published.file")
    fill(visitor, **{"published.source": "Panel (2021)", "published.name": "Panel"}).click("Add the estimates")
    assert "Choose the series to add." in visitor.text
    visitor.choose("published.series", "B | share").click("Add the estimates")
    assert [share for share in visitor.traces()["Panel"] if share] == [11, 12]

    (tmp_path / "types.csv").write_text("Type,2010\nT4,40\nT5,20\nT6,10\nT7,30\nGDP,1000\n")
    method(visitor.tab("Other methods"), "Exhaustiveness table").upload(
        tmp_path / "types.csv", key="exhaustiveness.file"
    )
    fill(visitor, **{"exhaustiveness.year": 2011, "exhaustiveness.T4": 5}).click("Add the year")
    (tmp_path / "undated.csv").write_text("Type,Share\nT4,2\nT5,1\n")
    fill(visitor, **{"exhaustiveness.year": ""}).control("exhaustiveness.year").locator("input").blur()
    assert "have no year" in visitor.settle().upload(tmp_path / "undated.csv", key="exhaustiveness.file").text
    fill(visitor, **{"exhaustiveness.year": 2012}).control("exhaustiveness.year").locator("input").blur()
    visitor.settle().upload(tmp_path / "undated.csv", key="exhaustiveness.file").click("Non-observed economy, T1 to T8")
    assert [share for share in visitor.traces()["Exhaustiveness table"] if share] == pytest.approx([10, 5, 3])

    visitor.tab("Table of models").click("Pin this estimate").enter("benchmark.1.value", 6).choose(
        "compare.year", "2015"
    )
    pinned = f"{run(us_bayesian_example()).annual_share['2015']:.2f}"
    assert f"Pin 1: {pinned}" in visitor.text
    assert float(re.search(r"MIMIC: ([\d.]+)", visitor.text)[1]) < float(pinned) - 0.2
    visitor.tab("By year").choose("compare.left_out", "Cash ratio")
    header = visitor.download("Download CSV").decode("utf-8-sig").splitlines()[0]
    assert header.endswith(f"Currency demand,Exhaustiveness table,{HOSTILE},Panel,Pin 1,Lowest,Highest,Range")
    assert "Pin 1" not in visitor.tab("Table of models").click("Remove").traces()
    assert not visitor.page.locator("[data-testid=stMain] img").count()
