from dataclasses import replace

import pandas as pd
import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from shadowecon_app.figures.estimate import PREVIOUS
from shadowecon_core import Analysis, Benchmark, Variable, run, save_analysis, us_example
from shadowecon_core.analysis.summary import finding
from shadowecon_core.examples import mexico_example, us_bayesian_example
from shadowecon_core.reading import read_file
from tests.support import ROOT

DATA = ROOT / "data" / "us_quarterly.csv"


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
    early = Benchmark.outside("1995", 8.9)
    expected = expected.with_calibration(rule="bayesian", benchmarks=[early, Benchmark.outside("2015", 7.0)])
    assert_shows(visitor, expected)

    visitor.choose("calibration.rule", "Shifted growth")
    assert_shows(visitor, expected := expected.with_calibration(rule="shifted_growth"))
    visitor.click("−1")
    assert finding(run(expected)) != visitor.headline
    assert_shows(visitor, expected := expected.with_model(sign=-1))
    visitor.choose("benchmark.1.period", "2010")
    expected = expected.with_calibration(benchmarks=[early, Benchmark.outside("2010", 7.0)])
    assert_shows(visitor, expected)

    visitor.go("Two countries", "Theory").go("Data").go("Estimate")
    assert_shows(visitor, expected)
    table = visitor.tab("Figures").download("Download CSV").decode("utf-8-sig").splitlines()
    assert float(table[-1].split(",")[1]) == pytest.approx(run(expected).share.iloc[-1], rel=1e-12)


def test_an_impossible_benchmark_gives_no_headline_figure_and_keeps_the_settings(visit):
    visitor = visit()
    assert_shows(visitor, us_bayesian_example())
    visitor.enter("benchmark.1.value", 150)
    assert visitor.headline == "No share of GDP can be given"
    assert "2015" in visitor.page.get_by_test_id("stAlert").first.inner_text()
    visitor.enter("benchmark.1.value", 7)
    assert_shows(visitor, us_bayesian_example())


def test_a_benchmark_lists_the_years_and_its_own_years_quarters(visit):
    visitor = visit().choose("benchmark.1.period", "2010").choose("benchmark.1.period", "2010Q3")
    first = us_bayesian_example().calibration.benchmarks[0]
    assert_shows(
        visitor,
        us_bayesian_example().with_calibration(benchmarks=[first, Benchmark.outside("2010Q3", 7.0, first.source)]),
    )


def test_a_refusal_that_is_mended_on_the_data_page_leads_there(visit, tmp_path):
    annual = replace(us_example().workspace["m1"], name="annual", title="", start="1900")
    analysis = us_example().with_series([annual]).with_variable(Variable("M1", ("annual",)))
    save_analysis(analysis, file := tmp_path / "mixed.json")
    visitor = visit("share").upload(file).go("Estimate")
    assert visitor.headline == "No estimate can be made"
    assert visitor.click("Convert the series").page.get_by_role("tab", selected=True).first.inner_text() == "Prepare"


def test_flipping_the_sign_leaves_the_old_path_on_a_steady_axis_and_mexico_is_one_choice_away(visit):
    visitor = visit()
    axis = "document.querySelector('.js-plotly-plot')._fullLayout.yaxis.range"
    before, held = visitor.traces()["Estimate"], visitor.page.evaluate(axis)
    assert_shows(visitor.click("−1"), us_bayesian_example().with_model(sign=-1))
    assert (visitor.traces()[PREVIOUS], visitor.page.evaluate(axis)) == (before, held)
    assert "cannot tell which sign" in visitor.text and "the probability that it rose" in visitor.text

    assert_shows(visitor.choose("estimate.example", "Mexico"), mexico_example())
    assert PREVIOUS not in visitor.traces() and "not concealment" in visitor.text
    visitor.click("21 benchmarks, 2003 to 2023").click("Remove them all").click("Add a benchmark").click("A series")
    visitor.choose("new.series", "Informal economy, % of value added").click("Official figure")
    assert_shows(visitor.click("Add the benchmarks"), mexico_example())
    visitor.click("Add a benchmark").click("Paste many").click("Official figure")
    visitor.control("new.lines").locator("textarea").fill("2024\t25,4\n2030\t26")
    assert "the benchmark for 2030" in visitor.click("Add the benchmarks").text
    benchmarks = [*mexico_example().calibration.benchmarks, Benchmark("2024", 25.4)]
    assert_shows(visitor, mexico_example().with_calibration(benchmarks=benchmarks))


def test_a_chart_downloads_as_an_image(visit):
    page = visit().page
    page.locator(".js-plotly-plot").first.hover()
    with page.expect_download() as started:
        page.locator(".modebar-btn[data-title^='Download']").first.click()
    assert started.value.path().read_bytes().startswith(b"\x89PNG")


def test_a_figure_fades_while_its_successor_is_slow_to_come(visit):
    visitor, sockets, held = visit(), [], []
    opacity = "getComputedStyle(document.querySelector('.st-key-chart-shadow-economy-over-time')).opacity"

    def relay(socket):
        sockets.append((socket, socket.connect_to_server()))

    def hold_all_but_the_start_of_the_run(message):
        content = ForwardMsg.FromString(message)
        is_start = content.HasField("new_session") or content.session_status_changed.script_is_running
        (browser_side.send if is_start else held.append)(message)

    visitor.page.route_web_socket("**/stream", relay)
    visitor.open()
    browser_side, server_side = sockets[-1]
    server_side.on_message(hold_all_but_the_start_of_the_run)
    visitor.page.get_by_text("−1", exact=True).click()
    visitor.page.wait_for_function(f"{opacity} < 0.5")
    server_side.on_message(browser_side.send)
    for message in held:
        browser_side.send(message)
    assert visitor.settle().page.evaluate(opacity) == "1"
