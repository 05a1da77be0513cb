"""Saving, sharing and exporting, as analysts do it."""

import io
import sys
from dataclasses import replace

import pandas as pd
import pytest

from shadowecon_app.reports.formats import EXPORTS
from shadowecon_core import run
from shadowecon_core.analysis.file import load_analysis, save_analysis
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.timeseries import stored_values
from tests.analysis.cases import HOSTILE, everything, hostile
from tests.browser.driving import free_port, serving
from tests.support import ROOT

US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period")


def share_page(visitor):
    return visitor.go("Save and share")


def is_marked(visitor):
    return visitor.control("unsaved").is_visible()


def exported_shares(visitor):
    return list(pd.read_csv(io.BytesIO(visitor.download("CSV")))["% of GDP"])


def test_a_link_survives_reloads_and_a_restart_and_nothing_is_stored_before_the_save(visit, installed, tmp_path):
    command, port = [installed, "--no-browser", "--library", tmp_path / "library"], free_port()
    with serving(command, port=port) as (url, _):
        author = visit(url=url)
        assert not is_marked(author.click("By year").click("By quarter"))
        first = author.enter("benchmark.1.value", 9).headline
        assert is_marked(author.go("Data"))
        share_page(author).enter("office.name", "Winter").enter("office.author", "First author").tab("Library")
        assert not list(tmp_path.iterdir())
        assert not is_marked(author.click("Save to library"))
        link = author.control("office.link").locator("code").inner_text()
        second = author.go("Estimate").enter("benchmark.1.value", 10).headline
        assert "Saved as version 2" in share_page(author).click("Save to library").text
        author.go("Estimate").page.reload()
        assert author.settle().headline == second != first
        author.page.close()

    with serving(command, port=port) as (url, _):
        colleague = visit(link.removeprefix(f"{url}/"), url=url)
        assert colleague.headline == first
        assert "saved by First author" in colleague.text
        assert "a later version, 2" in colleague.text
        share_page(colleague).tab("Library").click("Archive it")
        assert "lists nothing" in colleague.text
        assert "Winter" in colleague.tab("Archive").click("Restore").tab("Library").text
        assert colleague.click("Open").go("Estimate").headline == second

        lost = visit("?analysis=0123", url=url)
        assert "no such analysis" in lost.text
        assert "estimated at" not in lost.text
        assert "estimated at" in lost.go("Data").go("Estimate").headline

        (tmp_path / "library" / "library.sqlite").write_bytes(b"damaged" * 100)
        share_page(colleague.enter("benchmark.1.value", 11)).click("Save to library")
        assert "Not saved" in colleague.text
        assert is_marked(colleague)


def test_a_file_restores_every_page_and_a_bad_one_loses_nothing(visit, tmp_path):
    save_analysis(everything(), tmp_path / "good.json")
    (tmp_path / "cut.json").write_bytes((tmp_path / "good.json").read_bytes()[:900])
    visitor = visit()
    mine = visitor.enter("benchmark.1.value", 9).headline
    assert "“cut.json” is damaged" in share_page(visitor).upload(tmp_path / "cut.json").text
    assert visitor.go("Estimate").headline == mine

    share_page(visitor).upload(tmp_path / "good.json")
    assert exported_shares(visitor) == list(run(everything()).share)
    for title in ("Estimate", "Data", "Sensitivity", "Compare"):
        assert not is_marked(visitor.go(title))
    (tmp_path / "again.json").write_bytes(share_page(visitor).download("Download the analysis file"))
    assert load_analysis(tmp_path / "again.json") == everything()
    assert visitor.settle().click("Back to my unsaved work").go("Estimate").headline == mine


def test_two_visitors_with_files_of_one_name_see_only_their_own_and_their_revisions(visit, tmp_path):
    def library(visitor):
        return visitor.settle().tab("Library").page.get_by_role("tabpanel").inner_text()

    visitors, expected, listed = [visit("data"), visit("data")], [], library(visit("share"))
    for visitor, name, factor in zip(visitors, ("north", "south"), (1.1, 0.9), strict=True):
        data = US.assign(**{f"only_{name}": 1.0})
        data.loc["2017Q1":, "taxes_on_production_imports"] *= factor
        (tmp_path / name).mkdir()
        data.to_csv(tmp_path / name / "data.csv")
        visitor.tab("Add data").upload(tmp_path / name / "data.csv")
        taxes = us_bayesian_example().workspace["taxes_on_production_imports"]
        expected.append(
            run(us_bayesian_example().with_series([replace(taxes, values=stored_values(data[taxes.name]))])).share
        )
    for visitor, shares, other in zip(visitors, expected, (b"only_south", b"only_north"), strict=True):
        assert f"for 2019Q4 from 7.12% to {shares.iloc[-1]:.2f}%" in visitor.go("Estimate").text
        assert exported_shares(share_page(visitor)) == pytest.approx(list(shares), rel=1e-12)
        file = visitor.download("Download the analysis file")
        assert b"only_" in file
        assert other not in file
        assert library(visitor) == listed
    assert "7.1%" in visit().headline


def test_names_stay_text_on_the_page_and_in_a_report_that_opens_offline(visit, installed, tmp_path):
    file = tmp_path / "![a](b) <i>.json"
    save_analysis(hostile(), file)
    with serving([installed, "--no-browser"]) as (url, _):
        visitor = visit("share", url=url).upload(file)
        assert file.name in visitor.text
        downloads = {key: visitor.download(export.title) for key, export in EXPORTS.items()}
        assert all(downloads.values())
        visitor.enter("office.author", HOSTILE[1]).click("Save to library").tab("Library").click("Open")
        assert visitor.text.count(HOSTILE[0]) >= 3
        assert f"saved by {HOSTILE[1]}" in visitor.text
        assert not visitor.page.locator("[data-testid=stMain] :is(img, i, strong, .katex)").count()

    (tmp_path / "report.html").write_bytes(downloads["report"])
    context = visitor.context.browser.new_context(offline=True)
    page, faults, requests = context.new_page(), [], []
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_function("() => [...document.querySelectorAll('figure')].every(f => f.querySelector('.main-svg'))")
    assert page.locator("figure").count() >= 10
    assert page.title().startswith(HOSTILE[0])
    assert (faults, requests, page.locator("img, a").count()) == ([], [page.url], 0)
    assert page.pdf(format="A4").startswith(b"%PDF")
    with page.expect_download() as started:
        page.get_by_text("Save the analysis file").click()
    assert load_analysis(started.value.path()) == hostile()
    context.close()


@pytest.mark.parametrize("by_streamlit", [False, True], ids=["shadowecon", "streamlit run"])
def test_a_fresh_servers_first_request_may_be_a_deep_link(visit, installed, by_streamlit):
    streamlit = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", "--server.headless", "true"]
    server = serving(streamlit, port_flag="--server.port") if by_streamlit else serving([installed, "--no-browser"])
    with server as (url, _):
        visitor = visit("data", url=url)
        assert visitor.page.title() == "Data · shadowecon"  # only the shell sets it, and draws the sidebar
        assert "Causes" in visitor.text


def test_a_name_that_is_typed_and_not_entered_is_in_the_next_download(visit):
    visitor = visit("share")
    box = visitor.control("office.name").locator("input")
    box.clear()
    box.press_sequentially("Spring round", delay=270)  # slowly enough for redraws to come between the letters
    visitor.page.get_by_text("“Spring round” has unsaved work").wait_for()
    assert b"Spring round" in visitor.settle().download("LaTeX tables")
    assert b"Spring round" in visitor.download("Download the analysis file")
    assert not is_marked(visitor.settle())
