"""Every page and tab: contrast and structure by axe, the keyboard, a phone's width, and names that hold markup."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from shadowecon_core import run, save_analysis
from shadowecon_core.analysis.summary import finding
from shadowecon_core.examples import us_bayesian_example
from tests.analysis.cases import HOSTILE, hostile
from tests.browser.driving import ADDRESSES
from tests.dashboard.scenes import SCENES

STREAMLITS_OWN = {"presentation-role-conflict"}  # its upload box has both a label and the role "presentation"


def violations(visitor):
    found = Axe().run(visitor.page).response["violations"]
    return [(rule["id"], node["html"]) for rule in found if rule["id"] not in STREAMLITS_OWN for node in rule["nodes"]]


def overflow(visitor):
    return visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth - main.clientWidth")


@pytest.mark.parametrize("address", ADDRESSES)
def test_axe_finds_nothing_in_either_theme(visit, address):
    assert violations(visit(address, scheme="light")) == []
    visitor = visit(address, scheme="dark")
    for tab in visitor.every_tab():
        assert violations(visitor) == [], tab


@pytest.mark.parametrize("name", SCENES)
def test_nor_on_a_screen_that_needs_its_own_data(visit_scene, name):
    visitor = visit_scene(SCENES[name], scheme="dark")
    assert violations(visitor) == []
    inner = visitor.page.get_by_test_id("stMain").get_by_role("tablist").nth(1 if SCENES[name].tab else 0)
    for tab in inner.get_by_role("tab").all()[1:]:
        tab.click()
        assert violations(visitor.settle()) == [], tab.inner_text()


def test_on_a_phone_nothing_overflows_and_names_stay_text(visit, tmp_path):
    save_analysis(hostile(), file := tmp_path / "names.json")
    author = visit("share").upload(file).enter("office.author", HOSTILE[1]).click("Save to library")
    query = author.control("office.link").locator("code").inner_text().partition("?")[2]
    for address in ADDRESSES:
        visitor = visit(f"{address}?{query}", width=390, height=844)
        assert HOSTILE[0] in visitor.text
        for tab in visitor.every_tab():
            assert overflow(visitor) == 0, (address, tab)
            assert not visitor.page.get_by_test_id("stApp").locator("img[src='x'], .katex, .main-svg a").count(), tab
            assert visitor.page.title().endswith("shadowecon"), (address, tab)
        visitor.page.close()


def tab_to(visitor, target):
    for _ in range(60):
        visitor.page.keyboard.press("Tab")
        if target.evaluate("element => element.contains(document.activeElement)"):
            return
    pytest.fail("the Tab key does not reach it")


def test_the_keyboard_alone_flips_the_sign_moves_a_benchmark_and_opens_a_check(visit):
    visitor = visit()
    keys, page = visitor.page.keyboard, visitor.page
    tab_to(visitor, visitor.control("model.sign").get_by_role("radiogroup"))
    keys.press("ArrowRight")
    keys.press("Space")
    assert visitor.settle().headline == finding(run(us_bayesian_example().with_model(sign=-1)))
    tab_to(visitor, visitor.control("benchmark.1.value").locator("input"))
    keys.type("7.5\n")
    assert "7.50% in 2015" in visitor.settle().text
    tab_to(visitor, page.get_by_role("link", name="Sensitivity").first)
    keys.press("Enter")
    tab_to(visitor.settle(), page.get_by_role("tab", name="Verdict"))
    keys.press("ArrowRight")
    tab_to(visitor.settle(), visitor.control("open-2"))
    keys.press("Enter")
    assert "Threshold" in visitor.settle().text
