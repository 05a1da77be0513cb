"""Starts a dashboard on loopback and works it in Chromium. Shared by the tests and the benchmarks."""

import os
import re
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 90_000
ADDRESSES = ["", "data", "sensitivity", "compare", "underground", "two_countries", "recovery", "share"]

# One for each thing that can be pressed or typed in, wherever it is on the page. A list counts with its tags and arrow.
_CONTROLS = """() => [...document.querySelectorAll('button, a[href], input, textarea, summary, [role=tab]')]
  .filter(control => control.checkVisibility() && !control.ariaLabel?.startsWith('Help for')
    && !control.closest('.js-plotly-plot, [data-testid=stElementToolbar]')
    && !(control.tagName === 'BUTTON' && control.closest('[data-testid=stSelectbox], [data-testid=stMultiSelect]')))
  .map(control => control.ariaLabel || control.innerText)"""

# True once Streamlit has been idle, with nothing stale or still loading, for half a second.
# The server holds back the news of a run for `pacing.MOMENT`, which is part of that.
_SETTLED = """() => {
  const app = document.querySelector('[data-testid="stApp"]');
  const busy = !app || app.dataset.testScriptState !== 'notRunning'
    || !document.querySelector('[data-testid="stElementContainer"]')
    || document.querySelector('.st-key-waiting')
    || document.querySelector('[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stAppSkeleton"]')
    || [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
         .some(chart => chart.offsetParent && !chart.querySelector('.main-svg'));
  if (busy || !window.idleSince) window.idleSince = performance.now();
  return performance.now() - window.idleSince > 500;
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command, *, port=None, port_flag="--port", env=None, cwd=None):
    """Runs `command` on a free port, in a scratch folder that is also its home. Yields (url, process)."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile("w+") as log:
        scratch = {"HOME": home, "XDG_DATA_HOME": home}
        process = subprocess.Popen(
            [*map(str, command), port_flag, str(port)],
            cwd=cwd or home,
            env={**os.environ, **scratch, **(env or {})},
            stdout=log,
            stderr=log,
        )
        try:
            _wait_for_port(port, process)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            if "Traceback" in (output := log.read()) or process.returncode > 0:
                print(output)


def _wait_for_port(port, process):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError("the server did not start")


class Visitor:
    """One person at the dashboard. Every action waits until the page has been redrawn.

    `actions` counts what the person has done: a click, a choice, a typed field or an upload is one.
    """

    def __init__(self, browser, url, *, width=1280, height=720, scheme="light"):
        self.url, self.actions = url, 0
        self.context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=scheme)
        self.context.set_default_timeout(PATIENCE_MS)
        self.outside_requests = []
        self.context.route(lambda address: urlsplit(address).hostname != "127.0.0.1", self._block)
        self.page = self.context.new_page()

    def _block(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()

    def settle(self):
        self.page.evaluate("window.idleSince = 0")
        self.page.wait_for_function(_SETTLED, polling=50)
        assert "Unexpected error" not in self.text, self.text
        assert not self.page.get_by_test_id("stException").count(), self.text
        return self

    def _acted(self):
        self.actions += 1
        return self.settle()

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def go(self, title, section=None):
        """Switches page by the navigation bar, keeping the session."""
        if section:
            self.page.get_by_test_id("stTopNavSection").filter(has_text=section, visible=True).first.click()
            self.actions += 1
        self.page.get_by_role("menuitem" if section else "link", name=title, exact=True).first.click()
        return self._acted()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        return self._acted()

    def click(self, text):
        """A button, expander, toggle or option, by its visible text."""
        self.page.get_by_text(text, exact=True).filter(visible=True).first.click()
        return self._acted()

    def control(self, key):
        return self.page.locator(f".st-key-{re.sub(r'[^a-zA-Z0-9_-]', '-', key)}")

    def choose(self, key, option):
        """Picks from a select box, or adds to a multiselect."""
        box = self.control(key).locator("input").first
        box.scroll_into_view_if_needed()  # scrolling with the list open would close it
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).first.click()
        box.blur()
        return self._acted()

    def enter(self, key, text):
        box = self.control(key).locator("input").first
        box.fill(str(text))
        box.press("Enter")
        return self._acted()

    def paste(self, key, text):
        box = self.control(key).locator("textarea")
        box.fill(text)
        box.blur()
        return self._acted()

    def drop(self, key, option):
        """Takes an option out of a multiselect."""
        self.control(key).get_by_role("button", name=f"Remove {option}", exact=True).click()
        self.page.keyboard.press("Escape")
        return self._acted()

    def add_benchmark(self, period, value):
        self.click("Add a benchmark").choose("new.period", period)
        self.control("new.value").locator("input").fill(str(value))
        self.actions += 1
        return self.click("Add the benchmark")

    def every_tab(self):
        """Opens each of the page's tabs in turn, and yields its name."""
        tabs = self.page.get_by_test_id("stMain").get_by_role("tablist").first.get_by_role("tab")
        for position, name in enumerate(tabs.all_inner_texts() or [""]):
            if position:
                tabs.nth(position).click()
                self.settle()
            yield name

    def upload(self, *paths, key=None):
        place = self.control(key) if key else self.page
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            place.locator("input[type=file]").first.set_input_files([str(path) for path in paths])
        return self._acted().settle()

    def download(self, text):
        with self.page.expect_download() as started:
            self.page.get_by_text(text, exact=True).filter(visible=True).first.click()
        self.actions += 1
        return started.value.path().read_bytes()

    @property
    def text(self):
        # The word joiner is how users' text is kept from being rewritten; a reader does not see it.
        return self.page.locator("body").inner_text().replace("\u2060", "")

    @property
    def controls(self):
        return self.page.evaluate(_CONTROLS)

    @property
    def headline(self):
        return self.page.locator("h1.headline").first.inner_text()

    def traces(self, chart=0):
        """The y values that a chart on the page draws, by trace name."""
        plot = self.page.locator(".js-plotly-plot").nth(chart)
        return plot.evaluate("plot => Object.fromEntries(plot._fullData.map(t => [t.name, Array.from(t.y ?? [])]))")
