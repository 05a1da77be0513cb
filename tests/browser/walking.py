"""Works a page's controls at random in Chromium, the least used first, and often without waiting for the redraw."""

import random
from collections import Counter

from playwright.sync_api import Error as ControlHasGone

TEXTS = ["", "tax", "2005", "<b>x</b> ![a](b) =1+1 $x$"]
KINDS = {
    "press": "[role=tab], summary, [data-testid=stButtonGroup] button, [data-testid=stCheckbox] label, "
    "[data-testid=stRadio] [role=radiogroup] label, [data-testid=stButton] button, [data-testid=stPopoverButton], "
    "[data-testid=stFormSubmitButton] button, [data-tag] button",
    "download": "[data-testid=stDownloadButton] button",
    "upload": "[data-testid=stFileUploader]",
    "choose": "[data-testid=stSelectbox] input, [data-testid=stMultiSelect] input",
    "count": "[data-testid=stNumberInput] input",
    "write": "[data-testid=stTextInput] input, [data-testid=stTextArea] textarea",
    "slide": "[data-testid=stSlider] input",
}
_CONTROLS = """kinds => Object.entries(kinds).flatMap(([kind, selector]) =>
  [...document.querySelectorAll(selector)].flatMap((control, position) => {
    const usable = control.checkVisibility() && !control.disabled && !control.querySelector(':disabled')
      && !control.closest('details:not([open]) > div, [data-testid=stTooltipIcon]:not(:has(p))');
    const key = control.closest('[class*="st-key-"]')?.className.match(/st-key-(\\S+)/)[1] ?? '';
    const inSidebar = !!control.closest('[data-testid=stSidebar]');
    const leaves = control.role === 'tab' || key.startsWith('compare-use') || key === 'compare-method';
    const name = `${kind} ${key} ${control.textContent.slice(0, 50)}`;
    return usable ? [{kind, position, inSidebar, leaves, name}] : [];
  }))"""
_SHOWN = """main => ({
  text: [...main.querySelectorAll('h1.headline, p.basis, .table')].map(part => part.innerText),
  charts: [...main.querySelectorAll('.js-plotly-plot')].map(plot => JSON.stringify(
    plot.data.filter(trace => trace.name !== "Before your last change"))),
})"""
_SOON_MS = 3000


class Walk:
    """With `stays`, it keeps out of the sidebar and off the tabs while the screen has other controls to try."""

    def __init__(self, visitor, seed, files, *, stays=False):
        self.visitor, self.page, self.files, self.stays = visitor, visitor.page, files, stays
        self.random, self.used = random.Random(seed), Counter()
        self.trail, self.missed, self.script_errors = [], [], []
        self.page.on("pageerror", lambda error: self.script_errors.append(error.message))

    def step(self):
        controls = self.page.evaluate(_CONTROLS, KINDS)
        control = min(controls, key=self._reluctance)
        self.used[control["name"]] += 1
        self.trail.append(control["name"])
        try:
            getattr(self, f"_{control['kind']}")(self.page.locator(KINDS[control["kind"]]).nth(control["position"]))
        except ControlHasGone:  # in a redraw that was not waited for
            self.missed.append(control["name"])
        if control["kind"] == "press" or self.random.random() < 0.6:
            self.visitor.settle()
        assert not self.script_errors, self.trail

    def _reluctance(self, control):
        away = 2 * (control["inSidebar"] or control["leaves"]) if self.stays else 0.1 * control["inSidebar"]
        return self.used[control["name"]] + self.random.random() + away

    def shown_on_the_first_tab(self):
        self.page.keyboard.press("Escape")
        main = self.visitor.settle().page.get_by_test_id("stMain")
        for tab in main.get_by_role("tab").all()[:1]:
            tab.click()
        for way_back in self.visitor.settle().page.get_by_role("button", name="All checks").all():
            way_back.click()
        self.visitor.settle()
        return main.evaluate(_SHOWN)

    def _reach(self, control):
        """Closes a popover that the control is not in, since it may lie over it."""
        if not control.evaluate("control => !!control.closest('[data-testid=stPopoverBody]')", timeout=_SOON_MS):
            self.page.keyboard.press("Escape")
        control.scroll_into_view_if_needed(timeout=_SOON_MS)

    def _press(self, control):
        self._reach(control)
        control.click(timeout=_SOON_MS)

    def _download(self, control):
        self.visitor.settle()
        self._reach(control)
        try:
            with self.page.expect_download() as started:
                control.click()
        except ControlHasGone as error:
            raise AssertionError(self.trail) from error
        assert started.value.path().stat().st_size, self.trail

    def _upload(self, control):
        control.locator("input").set_input_files(self.random.choice(self.files), timeout=_SOON_MS)
        self.visitor.settle().settle()

    def _choose(self, control):
        self._press(control)
        options = self.page.get_by_role("option")
        options.first.wait_for(timeout=_SOON_MS)
        options.nth(self.random.randrange(options.count() or 1)).click(timeout=_SOON_MS)
        self.page.keyboard.press("Escape")

    def _count(self, control):
        control.press(self.random.choice(["ArrowUp", "ArrowDown"]), timeout=_SOON_MS)

    def _write(self, control):
        control.fill(self.random.choice(TEXTS), timeout=_SOON_MS)
        control.blur(timeout=_SOON_MS)

    def _slide(self, control):
        control.press(self.random.choice(["ArrowLeft", "ArrowRight", "PageUp", "PageDown"]), timeout=_SOON_MS)
