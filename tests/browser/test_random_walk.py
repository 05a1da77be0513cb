import os

import pandas as pd
import pytest

from shadowecon_core import save_analysis
from shadowecon_core.analysis.file import read_analysis
from tests.analysis.cases import everything, quick
from tests.browser.driving import serving
from tests.browser.walking import Walk
from tests.dashboard.scenes import SCENES
from tests.support import ROOT

PAGES = [
    ("Estimate", None),
    ("Data", None),
    ("Sensitivity", None),
    ("Compare", None),
    ("Underground economy", "Theory"),
    ("Two countries", "Theory"),
    ("Recovery test", "Theory"),
    ("Save and share", None),
]
SHARE = PAGES[-1]
SEED, STEPS = int(os.environ.get("WALK_SEED", 1)), int(os.environ.get("WALK_STEPS", 14))


@pytest.fixture(scope="module")
def dashboard(browser, installed):
    """A server of its own, since a walk opens, saves and archives whatever the library holds."""
    with serving([installed, "--no-browser"]) as (url, _):
        yield url


@pytest.fixture
def files(tmp_path):
    """New data for the example, an analysis file, and a file that is neither. Any may land in any box."""
    revised, analysis, neither = tmp_path / "revised.csv", tmp_path / "analysis.json", tmp_path / "letter.txt"
    (pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col=0) * 1.01).to_csv(revised)
    save_analysis(everything(), analysis)
    neither.write_text("The figures will follow.")
    return [revised, analysis, neither]


@pytest.mark.parametrize("page", PAGES, ids=[title for title, _ in PAGES])
def test_after_a_random_walk_a_page_shows_what_a_colleague_gets_from_the_saved_file(visit, files, tmp_path, page):
    save_analysis(quick().with_settings({"recovery.draws": 10, "recovery.models": ("mimic",)}), file := tmp_path / "a")
    walk = Walk(visit("share").upload(file).go(*page), SEED, files)
    for _ in range(STEPS):
        walk.step()
    assert len(walk.missed) < STEPS / 3, walk.missed
    if page == SHARE:  # it tells of the saving, in which the two visitors differ
        walk.visitor.go(*(page := PAGES[0]))
    shown = walk.shown_on_the_first_tab()
    has_run = page[0] == "Recovery test" and "All simulations" in walk.visitor.text

    file.write_bytes(walk.visitor.go(*SHARE).download("Download the analysis file"))
    colleague = visit("share").upload(file).go(*page)
    if has_run:
        colleague.control("recovery.run.start").get_by_role("button").first.click()
    afresh = Walk(colleague, SEED, files).shown_on_the_first_tab()
    for part in ("text", "charts"):  # the walk may have opened more
        assert afresh["text"] and set(afresh[part]) <= set(shown[part]), walk.trail


@pytest.mark.parametrize("name", SCENES)
def test_a_random_walk_on_a_screen_that_needs_its_own_data_leaves_work_that_opens(visit_scene, files, name):
    walk = Walk(visit_scene(SCENES[name]), SEED, files, stays=True)
    for _ in range(STEPS // 2):
        walk.step()
    assert len(walk.missed) < STEPS / 4, walk.missed
    walk.page.keyboard.press("Escape")
    saved = walk.visitor.settle().go(*SHARE).download("Download the analysis file")
    assert read_analysis(saved, "walked.json").workspace, walk.trail
