from dataclasses import replace

import pandas as pd
import pytest

from shadowecon_core import Analysis, Benchmark, Variable, run, us_example
from shadowecon_core.analysis.summary import finding
from shadowecon_core.reading import read_file
from tests.support import ROOT

DATA = ROOT / "data" / "us_quarterly.csv"
HOLD_THE_NEXT_REQUEST = """() => {
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (request) {
    WebSocket.prototype.send = send;
    window.release = () => this.send(request);
  };
}"""


def assert_shows(visitor, analysis):
    result = run(analysis)
    assert visitor.headline == finding(result)
    assert visitor.traces()["Estimate"] == pytest.approx(result.share.tolist(), rel=1e-9)


def test_from_an_upload_to_an_estimate_that_follows_every_control(visit, tmp_path):
    file = tmp_path / "mine.csv"
    causes, indicators = ["social_contributions", "unemployment_rate"], ["nominal_gdp", "currency"]
    pd.read_csv(DATA, index_col=0).loc["1990Q1":"2019Q4", causes + indicators].to_csv(file)
    expected = Analysis().with_series(read_file(file).series)
    expected = replace(expected, variables=tuple(Variable(name, (name,)) for name in causes + indicators))

    visitor = visit().go("Data").upload(file).go("Estimate")
    assert visitor.headline == "Choose causes and two or more indicators"
    for role, names in (("causes", causes), ("indicators", indicators)):
        for name in names:
            visitor.choose(f"model.{role}", name)
    expected = expected.with_model(causes=causes, indicators=indicators)
    assert visitor.traces()["Index"] == pytest.approx(run(expected).index.tolist(), rel=1e-9)

    visitor.add_benchmark("1995", 8.9).add_benchmark("2015", 7.0)
    expected = expected.with_calibration(benchmarks=[Benchmark("1995", 8.9), Benchmark("2015", 7.0)])
    assert_shows(visitor, expected)

    visitor.choose("calibration.rule", "Shifted growth")
    assert_shows(visitor, expected := expected.with_calibration(rule="shifted_growth"))
    visitor.click("−1")
    assert finding(run(expected)) != visitor.headline
    assert_shows(visitor, expected := expected.with_model(sign=-1))
    visitor.choose("benchmark.1.period", "2010")
    expected = expected.with_calibration(benchmarks=[Benchmark("1995", 8.9), Benchmark("2010", 7.0)])
    assert_shows(visitor, expected)

    visitor.go("Two countries", "Theory").go("Data").go("Estimate")
    assert_shows(visitor, expected)
    table = visitor.tab("Figures").download("Download CSV").decode("utf-8-sig").splitlines()
    assert float(table[-1].split(",")[1]) == pytest.approx(run(expected).share.iloc[-1], rel=1e-12)


def test_an_impossible_benchmark_gives_no_headline_figure_and_keeps_the_settings(visit):
    visitor = visit()
    assert_shows(visitor, us_example())
    visitor.enter("benchmark.1.value", 150)
    assert visitor.headline == "No share of GDP can be given"
    assert "2015" in visitor.page.get_by_test_id("stAlert").first.inner_text()
    visitor.enter("benchmark.1.value", 7)
    assert_shows(visitor, us_example())


def test_a_chart_downloads_as_an_image(visit):
    page = visit().page
    page.locator(".js-plotly-plot").first.hover()
    with page.expect_download() as started:
        page.locator(".modebar-btn[data-title^='Download']").first.click()
    assert started.value.path().read_bytes().startswith(b"\x89PNG")


def test_a_figure_fades_while_its_successor_is_slow_to_come(visit):
    visitor = visit()
    opacity = "getComputedStyle(document.querySelector('.st-key-chart-shadow-economy-over-time')).opacity"
    visitor.page.evaluate(HOLD_THE_NEXT_REQUEST)
    visitor.page.get_by_text("−1", exact=True).click()
    visitor.page.wait_for_function(f"{opacity} < 0.5")
    visitor.page.evaluate("release()")
    assert visitor.settle().page.evaluate(opacity) == "1"
