"""Long work shows its progress, survives a rerun, and ends when it is cancelled or its tab is closed."""

import re

import numpy as np
import pandas as pd
import psutil
import pytest

from shadowecon_core import save_analysis
from tests.analysis.large import large
from tests.browser.driving import serving
from tests.support import eventually


@pytest.fixture
def server(installed):
    with serving([installed, "--no-browser"]) as (url, process):
        yield url, psutil.Process(process.pid)


def worker_of(server):
    def workers():
        return [child for child in server.children() if "--process-name" in child.cmdline()]

    eventually(workers)
    return workers()[0]


def start(visitor, label):
    visitor.page.get_by_role("button", name=label, exact=True).click()
    visitor.page.get_by_role("button", name="Cancel").wait_for()


def test_the_recovery_test_outlasts_a_rerun_is_cancelled_and_ends_with_its_tab(visit, server):
    url, process = server
    visitor = visit("recovery", url=url).click("Expert options").enter("recovery.draws", 5000)
    start(visitor, "Run 5,000 simulations")
    worker = worker_of(process)
    visitor.control("recovery.shown").locator("input").fill("2")
    visitor.control("recovery.shown").locator("input").press("Enter")
    visitor.page.get_by_text(re.compile(r"Working… (1[5-9]|[2-9]\d|\d{3}) s")).wait_for()  # past the ten that end it
    assert worker.is_running()
    assert "of GDP" in visit(url=url).headline  # another visitor is served meanwhile

    visitor.click("Cancel")
    eventually(lambda: not worker.is_running())
    start(visitor, "Run 5,000 simulations")
    worker = worker_of(process)
    visitor.page.close()
    eventually(lambda: not worker.is_running())


def test_a_large_kalman_fit_waits_to_be_started_and_can_be_cancelled(visit, server, tmp_path):
    url, process = server
    save_analysis(large("kalman", 600, 14, 4, lagged=True), tmp_path / "large.json")
    visitor = visit("share", url=url).upload(tmp_path / "large.json", key="office.open").go("Estimate")
    assert "waits for you to start it" in visitor.text
    assert not process.children()
    start(visitor, "Start")
    worker = worker_of(process)
    visitor.click("Cancel")
    assert "Fitting the model was cancelled" in visitor.text
    eventually(lambda: not worker.is_running())


def test_estimating_the_dsge_shocks_can_be_cancelled_and_leaves_the_analysis_as_it_was(visit, server):
    url, process = server
    visitor = visit("underground", url=url).tab("Your economy")
    headline = visitor.headline
    start(visitor, "Estimate the shocks")
    worker = worker_of(process)
    visitor.click("Cancel")
    eventually(lambda: not worker.is_running())
    assert visitor.headline == headline
    assert "persistences assumed" in visitor.text and "Unsaved work" not in visitor.text
    start(visitor, "Estimate the shocks")
    worker = worker_of(process)
    visitor.tab("Responses")
    eventually(lambda: not worker.is_running())


def test_a_large_upload_is_read_by_a_worker(visit, server, tmp_path):
    url, process = server
    values = np.random.default_rng(1).uniform(1, 2, size=(100, 1000))
    table = pd.DataFrame(values, index=pd.period_range("1995Q1", periods=100, freq="Q", name="period"))
    table.add_prefix("synthetic ").to_csv(tmp_path / "large.csv")
    visitor = visit("data", url=url).upload(tmp_path / "large.csv")
    assert "Read 1,000 " in visitor.text
    assert worker_of(process).is_running()
