import os

import pytest

from shadowecon_app.dashboard.work import Work
from shadowecon_core import Analysis
from shadowecon_core.examples import five_economies_example, mexico_example
from tests.analysis.cases import everything, hostile, quick
from tests.dashboard.scenes import SCENES
from tests.dashboard.walking import PAGE_NAMES, Walk

STEPS = {"recovery": 15, "share": 25, "two_countries": 45}
SEED, MOST_IN_A_SCENE = int(os.environ.get("WALK_SEED", 1)), 24
SLOW = {"estimate", "compare", "sensitivity", hostile, five_economies_example}


def long_if_slow(cases):
    return [pytest.param(case, marks=[pytest.mark.long] if case in SLOW else []) for case in cases]


@pytest.fixture(autouse=True)
def scratch_library(tmp_path, monkeypatch):
    monkeypatch.setenv("SHADOWECON_LIBRARY", str(tmp_path))


def walk_on(walk, steps):
    for step in range(steps):
        walk.hurried_step() if step % 4 == 3 else walk.step()
        walk.assert_plotly_knows_every_property()
        walk.assert_the_words_are_plain()
        walk.assert_nothing_is_stale()
        walk.assert_the_work_can_be_saved()


@pytest.mark.parametrize("page", long_if_slow(PAGE_NAMES))
def test_no_control_on_a_page_brings_an_exception_or_a_stale_figure(page):
    walk = Walk(1, page, quick())
    at_first = set(walk.moves())
    walk_on(walk, STEPS.get(page, 70))
    assert len(at_first & set(walk.used)) > len(at_first) / 2  # some controls make others go away


@pytest.mark.long
@pytest.mark.parametrize("name", SCENES)
def test_nor_does_any_control_of_a_screen_that_needs_its_own_data(name):
    walk = Walk.within(SEED, SCENES[name])
    assert SCENES[name].shows in walk.text()
    at_first = set(walk.moves())
    walk_on(walk, min(2 * len(at_first) + 4, MOST_IN_A_SCENE))
    assert at_first & set(walk.used)


def test_after_an_adoption_the_curve_drops_a_former_analysis_that_is_not_among_its_candidates():
    walk = Walk(1, "sensitivity", quick().with_settings({"sensitivity.curve.limit.mimic": 100}))
    walk.opened["sensitivity.tabs"] = "Specification curve"
    walk.rerun()
    walk.app.number_input("sensitivity.rank").set_value(1)
    walk.rerun()
    before = walk.app.session_state["analysis"]
    walk.moves()["button Adopt this specification"]()
    walk.rerun()
    assert walk.app.session_state["analysis"].essentials != before.essentials
    walk.assert_nothing_is_stale()


def test_a_rule_that_is_no_longer_offered_is_not_taken_from_a_page_that_awaits_its_redraw():
    walk = Walk(1, "estimate", quick())
    kind, sign = (walk.app.button_group(key) for key in ("model.kind", "model.sign"))
    walk.hurry(lambda: kind.set_value("error_correction"), lambda: sign.set_value(-1))
    assert walk.app.session_state["analysis"] == quick().with_model(kind="error_correction", sign=-1)


def test_an_edit_that_arrives_with_the_removal_of_a_row_above_does_not_reach_for_a_row_that_has_gone():
    walk = Walk(1, "estimate", quick())
    walk.opened["benchmark.0.more"] = True
    walk.rerun()
    period, remove = walk.app.selectbox("benchmark.1.period"), walk.app.button("benchmark.0.remove")
    walk.hurry(lambda: period.set_value("2008"), remove.click)
    assert [benchmark.value for benchmark in walk.app.session_state["analysis"].calibration.benchmarks] == [7.0]


def test_an_undo_that_arrives_with_the_opening_of_another_example_leaves_that_example_alone():
    walk = Walk(1, "estimate", five_economies_example())
    walk.opened["benchmark.add"] = True
    walk.rerun()
    walk.moves()["button Remove those of every unit"]()
    walk.rerun()
    walk.app.session_state["analysis"] = mexico_example()
    walk.app.session_state["office.work"] = Work(mexico_example(), mexico_example())
    walk.app.button("benchmarks.undo").click()
    walk.rerun()
    assert walk.app.session_state["analysis"] == mexico_example()


@pytest.mark.parametrize("start", long_if_slow([Analysis, everything, hostile, five_economies_example]))
def test_a_walk_across_the_pages_from_an_unusual_analysis(start):
    walk = Walk(2, "estimate", start())
    for page in PAGE_NAMES:
        walk.go(page)
        walk_on(walk, 8)
