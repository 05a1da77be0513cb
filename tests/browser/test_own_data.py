"""From a stranger's file to a figure, by the route that the pages offer."""

import pandas as pd

from tests.support import ROOT, shared

MOST_ACTIONS = 15
# Every press of the mouse, file chosen, field typed in and Enter counts.
_COUNT_ACTIONS = """() => {
  window.actions = 0;
  let field = null;
  const count = (name, when) => addEventListener(name, event => { if (when(event)) window.actions++; }, true);
  count('pointerdown', () => true);
  count('change', event => event.target.type === 'file');
  count('input', event => event.target.type !== 'file' && event.target !== field && (field = event.target));
  count('keydown', event => event.key === 'Enter');
}"""


def to_a_figure(visitor, file, benchmarks):
    visitor.page.evaluate(_COUNT_ACTIONS)
    visitor.click("Use your own data").upload(file, key="upload").click("Propose a model")
    proposal = visitor.text
    visitor.click("Confirm and estimate").click("Add a benchmark")
    lines = "\n".join(f"{period} {value}" for period, value in benchmarks.items())
    visitor.click("Paste many").control("new.lines").locator("textarea").click()
    visitor.page.keyboard.insert_text(lines)
    visitor.click("Add the benchmarks")
    return proposal, visitor.page.evaluate("window.actions")


def shares(visitor):
    return visitor.traces()["Estimate"]


def test_france_takes_fifteen_actions_or_fewer(visit):
    visitor = visit()
    proposal, actions = to_a_figure(visitor, shared("data/france_quarterly.csv"), {"1995": 16.2, "2015": 11.65})
    assert 8 <= actions <= MOST_ACTIONS
    assert all(part in proposal for part in ("Direct taxes / GDP", "Seasonally adjusted", "in differences"))
    assert "% of GDP in 2017Q4" in visitor.headline
    assert 10 < min(shares(visitor)) < max(shares(visitor)) < 20


def test_a_file_in_another_language_takes_no_more(visit, tmp_path):
    names = {
        "personal_current_taxes": "Einkommensteuer",
        "unemployment_rate": "Arbeitslosenquote",
        "nominal_gdp": "BIP, nominal",
        "currency": "Bargeldumlauf",
        "cpi": "Verbraucherpreise",
    }
    frame = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period").loc["1990Q1":"2019Q4", [*names]]
    frame.rename(columns=names).to_csv(tmp_path / "reihen.csv", sep=";", decimal=",")
    visitor = visit()
    proposal, actions = to_a_figure(visitor, tmp_path / "reihen.csv", {"1995": 8.91, "2015": 7.0})
    assert actions <= MOST_ACTIONS
    assert "Bargeldumlauf, deflated" in proposal
    assert "% of GDP in 2019Q4" in visitor.headline


def test_a_warnings_button_mends_the_mistake(visit):
    visitor = visit().click("Form, sample and GDP").click("At an annual rate")
    assert "4 times too large" in visitor.text
    assert "4 times too large" not in visitor.click("Take it as an annual rate").text


def test_unticking_a_series_leaves_its_table_where_it_was(visit):
    visitor = visit("data").upload(ROOT / "data" / "us_annual.csv", key="upload")
    table = visitor.page.get_by_test_id("stDataFrame").first
    table.scroll_into_view_if_needed()
    before = table.bounding_box()
    for _ in range(2):  # the first click may only select the cell
        if "23 of 24" not in visitor.text:
            visitor.page.mouse.click(before["x"] + 31, before["y"] + 35 * 5 + 18)
            visitor.settle().settle()
    assert "23 of 24 in use" in visitor.text
    assert table.bounding_box() == before
