import subprocess
import sys

import pytest

from shadowecon_core import save_analysis
from tests.browser.driving import CHROMIUM_FLAGS, Visitor, serving
from tests.support import ROOT, install, program


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The `shadowecon` command of a wheel installed outside the checkout."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return install(next(folder.glob("*.whl")), folder / "environment")


@pytest.fixture(scope="session")
def dashboard(browser, installed):
    with serving([installed, "--no-browser"]) as (url, _):
        yield url


@pytest.fixture
def visit(browser, dashboard):
    """Makes visitors, and checks afterwards that none was sent to another host."""
    visitors = []

    def arrive(path="", *, url=dashboard, **screen):
        visitors.append(Visitor(browser, url, **screen))
        return visitors[-1].open(path)

    yield arrive
    for visitor in visitors:
        visitor.context.close()
    assert not [request for visitor in visitors for request in visitor.outside_requests]


@pytest.fixture
def visit_scene(visit, tmp_path):
    """Makes a visitor who has opened a scene's analysis and is at its screen."""

    def arrive(scene, **screen):
        save_analysis(scene.analysis(), file := tmp_path / "scene.json")
        visitor = visit("share", **screen).upload(file).go(*scene.in_the_bar)
        assert scene.shows in (visitor.tab(scene.tab) if scene.tab else visitor).text
        return visitor

    return arrive
