"""From a click in Chromium to the redrawn chart, and from the command to the first chart, beside a trivial page.

Each click leads to a state that is not among the kept results, so the fit, the band and the chart are all made anew.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, sync_playwright

from benchmarks.enlarged import ten_times_the_example
from benchmarks.measuring import Row
from shadowecon_app.office.library import Library
from shadowecon_core import Analysis
from shadowecon_core.examples import five_economies_example, us_bayesian_example
from tests.browser.driving import CHROMIUM_FLAGS, Visitor, serving
from tests.support import ROOT

REPEATS, STARTS = 20, 5
OURS = [sys.executable, "-m", "shadowecon_core", "--no-browser"]
# Started in the project's folder, the trivial page gets the same server settings.
FLOOR = [sys.executable, "-m", "streamlit", "run", ROOT / "benchmarks" / "floor.py", "--server.headless", "true"]

STOPWATCH = """() => {
  const lines = () => [...document.querySelector('.js-plotly-plot')?.querySelectorAll('.js-line, .yerror') ?? []]
    .map(line => line.getAttribute('d')).join();
  const before = lines();
  let start;
  for (const kind of ['pointerup', 'keydown'])
    addEventListener(kind, event => start ??= event.timeStamp, {capture: true, once: true});
  window.took = new Promise(done => {
    const look = () => start && lines() && lines() !== before
      ? done(performance.now() - start) : requestAnimationFrame(look);
    look();
  });
}"""


def timed(visitor: Visitor, act: Callable[[], object]) -> float:
    visitor.settle().page.evaluate(STOPWATCH)
    act()
    seconds = visitor.page.evaluate("window.took") / 1000
    visitor.settle()
    return seconds


def flip(visitor: Visitor, key: str, turn: int) -> float:
    return timed(visitor, visitor.control(key).get_by_text("+1" if turn % 2 else "−1").click)


def type_number(visitor: Visitor, key: str, turn: int) -> float:
    box = visitor.control(key).locator("input")
    box.fill(f"{7.05 + turn / 20:.2f}")
    return timed(visitor, lambda: box.press("Enter"))


def add_option(visitor: Visitor, key: str, turn: int) -> float:
    box = visitor.control(key).locator("input")
    box.click()
    name = "Investment" if visitor.control("panel.in_view").count() else "Government employment"
    box.fill(name)
    seconds = timed(visitor, visitor.page.get_by_role("option", name=name, exact=True).click)
    box.press("Backspace")
    box.blur()
    return seconds


def slide(visitor: Visitor, key: str, turn: int) -> float:
    thumb = visitor.control(key).get_by_role("slider")
    thumb.focus()
    return timed(visitor, lambda: thumb.press("ArrowRight"))


CLICKS = {  # what: how, our page and control, and the trivial page's control of the same kind
    "Sign toggle": (flip, "", "model.sign", "segmented"),
    "Benchmark changed": (type_number, "", "benchmark.1.value", "number"),
    "Cause added": (add_option, "", "model.causes", "multiselect"),
    "Underground slider": (slide, "underground", "underground.tau_h_bar", "slider"),
    "Two-country slider": (slide, "two_countries", "two_countries.phi", "slider"),
}
ON_THE_ESTIMATE = {what: click for what, click in CLICKS.items() if not click[1]}


def clicks(browser: Browser, query: str, library: str, chosen: dict[str, Any]) -> Iterator[tuple[str, float, float]]:
    times: dict[str, list[tuple[float, float]]] = defaultdict(list)
    with (
        serving([*OURS, "--library", library]) as (url, _),
        serving(FLOOR, port_flag="--server.port", cwd=ROOT) as (floor_url, _),
    ):
        ours = {page: Visitor(browser, url).open(page + query) for page in {page for _, page, *_ in chosen.values()}}
        floors = {what: Visitor(browser, floor_url).open(f"?control={kind}") for what, (*_, kind) in chosen.items()}
        for turn in range(REPEATS):
            for what, (click, page, key, _) in chosen.items():
                times[what].append((click(ours[page], key, turn), click(floors[what], "control", turn)))
        for visitor in (*ours.values(), *floors.values()):
            visitor.context.close()
    for what, pairs in times.items():
        yield what, statistics.median(pair[0] for pair in pairs), statistics.median(pair[1] for pair in pairs)


def start(browser: Browser, command: list[object], query: str, **options: object) -> float:
    visitor, began = Visitor(browser, ""), time.perf_counter()
    with serving(command, **options) as (url, _):
        visitor.page.goto(f"{url}/{query}")
        visitor.page.wait_for_function("document.querySelector('.js-line')")
        seconds = time.perf_counter() - began
    visitor.context.close()
    return seconds


def saved(analysis: Analysis, library: str) -> str:
    """The link's query."""
    own = replace(analysis, is_example=False)
    return f"?analysis={Library(Path(library)).save(own, author='benchmark').entry}"


def measure() -> Iterator[Row]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as library:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
        for size, analysis in (("", us_bayesian_example()), (", ten times the data", ten_times_the_example())):
            query = saved(analysis, library)
            for what, ours, floor in clicks(browser, query, library, CLICKS):
                yield Row(what + size, ours, "trivial page", floor, within=2 if size else 1.5)
            starts = [
                (
                    start(browser, [*OURS, "--library", library], query if size else ""),
                    start(browser, FLOOR, "", port_flag="--server.port", cwd=ROOT),
                )
                for _ in range(STARTS)
            ]
            ours, floor = map(statistics.median, zip(*starts, strict=True))
            yield Row(f"Start to first chart{size}", ours, "trivial page", floor, within=None if size else 1.5)
        for what, ours, floor in clicks(browser, saved(five_economies_example(), library), library, ON_THE_ESTIMATE):
            yield Row(f"{what}, five economies", ours, "trivial page", floor, within=2)
