import pytest

from shadowecon_core import Analysis
from tests.export.cases import everything, hostile, quick
from tests.ui.walking import PAGE_NAMES, Walk

STEPS = {"recovery": 15, "share": 25, "two_countries": 45}


@pytest.fixture(autouse=True)
def scratch_library(tmp_path, monkeypatch):
    monkeypatch.setenv("SHADOWECON_LIBRARY", str(tmp_path))


def walk_on(walk, steps):
    for _ in range(steps):
        walk.step()
        walk.assert_nothing_is_stale()


@pytest.mark.parametrize("page", PAGE_NAMES)
def test_no_control_on_a_page_brings_an_exception_or_a_stale_figure(page):
    walk = Walk(1, page, quick())
    at_first = set(walk.moves())
    walk_on(walk, STEPS.get(page, 70))
    assert len(at_first & set(walk.used)) > len(at_first) / 2  # some controls make others go away


@pytest.mark.parametrize("start", [Analysis, everything, hostile])
def test_a_walk_across_the_pages_from_an_unusual_analysis(start):
    walk = Walk(2, "estimate", start())
    for page in PAGE_NAMES:
        walk.go(page)
        walk_on(walk, 8)
