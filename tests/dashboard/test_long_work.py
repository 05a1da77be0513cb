"""What is long waits to be asked, runs in a worker, and gives what it would have given here."""

import re
from dataclasses import replace

import pytest

from shadowecon_app.dashboard import jobs
from shadowecon_app.office import workers
from shadowecon_core import run
from shadowecon_core.analysis.summary import finding
from shadowecon_core.series.preparing import AdjustSeasonally
from shadowecon_core.series.workspace import seconds_to_prepare
from tests.analysis.cases import quick
from tests.analysis.large import large
from tests.dashboard.walking import PAGE_NAMES, Walk


@pytest.fixture
def submitted(monkeypatch, tmp_path):
    """The work that has gone to a worker."""
    monkeypatch.setenv("SHADOWECON_LIBRARY", str(tmp_path))
    given, submit = [], workers.Pool.submit
    monkeypatch.setattr(
        workers.Pool, "submit", lambda pool, work, **how: given.append(work) or submit(pool, work, **how)
    )
    return given


def told(walk):
    return " ".join(alert.value for alert in (*walk.app.info, *walk.app.warning, *walk.app.error)).replace("\\", "")


def press(walk, label):
    next(button for button in walk.app.button if button.label == label).click()
    walk.rerun()


def test_a_large_kalman_model_starts_nothing_on_any_page(submitted):
    walk = Walk(1, "estimate", large("kalman", 300, 14, 14, lagged=True))
    assert "Fitting the model may take" in told(walk)
    assert not walk.app.error
    for page in PAGE_NAMES:
        walk.go(page)
    assert submitted == []


def test_24_causes_and_24_indicators_get_an_estimate_and_their_band_waits(submitted, monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 1)
    analysis = large("mimic", 400, 24, 24)
    walk = Walk(1, "estimate", analysis)
    assert finding(run(analysis)) in re.sub("</?span[^>]*>", "", " ".join(walk.shown()))
    assert "Simulating the band may take" in told(walk)
    assert submitted == []


@pytest.mark.parametrize(
    "kind", ["kalman", *(pytest.param(kind, marks=pytest.mark.long) for kind in ("mimic", "error_correction"))]
)
def test_once_started_a_worker_gives_the_page_that_the_server_would(kind, submitted, monkeypatch):
    analysis = quick().with_model(kind=kind)
    expected = {page: Walk(1, page, analysis).shown() for page in ("estimate", "sensitivity", "compare")}
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0)
    monkeypatch.setattr(jobs, "LONG_SECONDS", 0)
    walk = Walk(1, "estimate", analysis)
    submitted.clear()
    for page, presses in {"estimate": 2, "sensitivity": 1, "compare": 1}.items():
        walk.go(page)
        for _ in range(presses):
            press(walk, "Start")
        assert walk.shown() == expected[page]
    assert len(submitted) == 4


def test_many_slow_steps_wait_too(submitted, monkeypatch):
    monkeypatch.setattr(jobs, "QUICK_SECONDS", 0.03)
    monkeypatch.setattr(jobs, "LONG_SECONDS", 0.03)
    steps = tuple(AdjustSeasonally(name) for name in quick().workspace.as_read)
    analysis = replace(quick(), workspace=replace(quick().workspace, steps=steps))
    walk = Walk(1, "data", analysis)
    assert "Preparing the series may take" in told(walk)
    assert seconds_to_prepare(analysis.workspace) > 0
    press(walk, "Start")
    assert len(submitted) == 1
    assert dict(analysis.workspace) == dict(replace(analysis.workspace))


def test_a_busy_server_says_so_and_can_be_asked_again(submitted, monkeypatch):
    analysis = quick().with_settings({"recovery.draws": 10, "recovery.models": ("mimic",)})
    walk = Walk(1, "recovery", analysis)
    with monkeypatch.context() as full:
        full.setattr(workers.ON_REQUEST, "_capacity", 0)
        press(walk, "Run 10 simulations")
    assert "The server is busy" in told(walk)
    press(walk, "Run 10 simulations")
    assert "Run 10 simulations" not in [button.label for button in walk.app.button]
