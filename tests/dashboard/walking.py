"""Works the dashboard's controls at random, without a browser, trying the least used first."""

import json
import random
import re
from collections import Counter

from streamlit.runtime.state.common import TESTING_KEY
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Block, Widget

from shadowecon_app.dashboard.server import SHELL
from shadowecon_app.resources import PAGES
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from tests.support import by_plotly

PAGE_NAMES = sorted(path.stem for path in PAGES.glob("*.py"))
TEXTS = ["", "tax", "2005", "<b>x</b> ![a](b) =1+1 $x$"]
OUR_OWN_WORDS = re.compile(r"admissib|\bc = |wide.interior|\bdraw(s|n|ing)?\b|\bdrew\b", re.IGNORECASE)
TOO_LONG = ("recovery.run.start", "underground.posterior.start")
_TEXT_FIELDS = ("label", "help", "body", "placeholder", "options", "content", "text", "alt")


def _is_walked(widget):
    """Files need a browser, and some work takes too long. Each has a browser test."""
    return widget.type not in ("download_button", "file_uploader") and widget.key not in TOO_LONG


def _texts_of(message):
    """In one element's message to the browser. Its key, which nobody sees, is left out."""
    for field, value in message.ListFields():
        for item in value if field.is_repeated else [value]:
            if hasattr(item, "ListFields"):
                yield from _texts_of(item)
            elif field.name in (*_TEXT_FIELDS, "spec") and isinstance(item, str):
                yield item


def _without_markup(text):
    return re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<style.*?</style>", "", text)).replace("\\", "")


class Walk:
    def __init__(self, seed, page, analysis):
        self.random, self.used, self.opened, self.trail = random.Random(seed), Counter(), {}, []
        self.app = AppTest.from_file(SHELL, default_timeout=300)
        self.app.session_state["analysis"] = self.start = analysis
        self.refusals, self.scene = 0, None
        self.rerun()
        self.go(page)

    @classmethod
    def within(cls, seed, scene):
        """A walk that keeps to the scene's tab, and turns to the sidebar only if that has no control left."""
        walk = cls(seed, scene.page, scene.analysis())
        walk.opened = {f"{scene.page}.tabs": scene.tab} if scene.tab else {}
        walk.rerun()
        walk.scene = scene
        return walk

    def go(self, page):
        self.trail.append(f"page {page}")
        self.app.switch_page(str(PAGES / f"{page}.py"))
        self.rerun()

    def rerun(self, widget_states=None):
        for key, state in self.opened.items():  # a browser would send these back; the test runner does not
            self.app.session_state[key] = state
        self.app.run() if widget_states is None else self.app._run(widget_states)
        assert not self.app.exception, self.trail
        self.opened = {key: self.app.session_state[key] for key in self.opened if key in self.app.session_state}

    def moves(self):
        """What can be done now, by name."""
        if self.scene is None:
            return self._moves_in(self.app)
        area = next((tab for tab in self.app.main.tabs if tab.label == self.scene.tab), self.app.main)
        return self._moves_in(area) or self._moves_in(self.app.sidebar)

    def _moves_in(self, area):
        moves = {}
        for node in area:
            if isinstance(node, Block):
                moves |= self._openings(node)
            elif isinstance(node, Widget) and not node.disabled and _is_walked(node):
                moves[f"{node.type} {node.key or node.label}"] = lambda node=node: self._move(node)
        return moves

    def step(self):
        self._make_one(self.moves())
        self.rerun()
        self._leave_a_dead_end()

    def hurry(self, first, second):
        """Two moves with no redraw between, so that the second is sent with what the page showed before the first."""
        sent = []
        for move in (first, second):
            move()
            sent.append(self.app._tree.get_widget_states())
        for widget_states in sent:
            self.rerun(widget_states)

    def hurried_step(self):
        moves = {name: move for name, move in self.moves().items() if not name.startswith(("tab ", "open "))}
        lasting = {name: move for name, move in moves.items() if not name.startswith("button ")}
        if lasting:
            self.hurry(lambda: self._make_one(lasting), lambda: self._make_one(moves))
            self._leave_a_dead_end()

    def _make_one(self, moves):
        name = min(moves, key=lambda name: self.used[name] + 2 * self.random.random() + 0.7 * name.startswith("tab "))
        self.used[name] += 1
        self.trail.append((name, moves[name]()))

    def _leave_a_dead_end(self):
        """After a few refusals in a row, starts over, or most controls would never show again."""
        self.refusals = self.refusals + 1 if self.app.error else 0
        if self.refusals > 2:
            self.trail.append("start over")
            self.app.session_state["analysis"], self.refusals = self.start, 0
            self.rerun()

    def shown(self):
        """Every chart and every sentence or table on the page."""
        return [
            *(chart.proto.spec for chart in self.app.get("plotly_chart")),
            *(element.proto.body for element in self.app.get("html")),
        ]

    def text(self):
        """All that can be read: labels, help, options, sentences, tables and the words in charts."""
        messages = [node.proto for node in self.app if getattr(node, "proto", None) is not None]
        return "\n".join(_without_markup(text) for message in messages for text in _texts_of(message))

    def prose(self):
        """The sentences of the main part, outside tables and closed expanders."""
        main = self.app.main
        folded = {id(node) for box in main.expander for node in box}
        kinds = ("html", "markdown", "caption", "info", "warning", "error")
        bodies = [node.proto.body for kind in kinds for node in main.get(kind) if id(node) not in folded]
        return " ".join(_without_markup(body) for body in bodies if "<table" not in body)

    def assert_the_words_are_plain(self):
        assert [line for line in self.text().splitlines() if OUR_OWN_WORDS.search(line)] == [], self.trail

    def assert_nothing_is_stale(self):
        """Computed afresh, the page must show nothing that it did not show from kept results."""
        shown, kept = self.shown(), self.app.session_state.get("results", {})
        self.app.session_state["results"] = {key: results for key, results in kept.items() if self._asked_for(key)}
        self.rerun()
        assert set(self.shown()) <= set(shown), self.trail

    def assert_plotly_knows_every_property(self):
        """The browser would pass over a misspelt one in silence."""
        for chart in self.app.get("plotly_chart"):
            by_plotly(json.loads(chart.proto.spec))

    def assert_the_work_can_be_saved(self):
        analysis = self.app.session_state["analysis"]
        assert read_analysis(analysis_bytes(analysis), "walked.json") == analysis, self.trail

    def _asked_for(self, key):
        return self.used[f"button {key}.start"] > 0

    def _openings(self, block):
        if block.type not in ("tab_container", "expander", "popover"):
            return {}
        key = getattr(block.proto, block.type, block.proto).id.split("-", 2)[-1]
        if block.type == "tab_container":
            labels = [tab.label for tab in block.children.values()]
            return {f"tab {key} {label}": lambda label=label: self.opened.update({key: label}) for label in labels}
        return {} if not key or self.opened.get(key) else {f"open {key}": lambda: self.opened.update({key: True})}

    def _move(self, widget):
        if widget.type == "button":
            value = True
        elif widget.type in ("toggle", "checkbox"):
            value = not widget.value
        elif widget.type in ("text_input", "text_area"):
            value = self.random.choice(TEXTS)
        elif widget.type in ("slider", "number_input"):
            value = self._number(widget)
        elif widget.type == "pagination":
            value = self.random.randint(1, widget.proto.num_pages)
        elif widget.options:
            value = self._labels(widget)
        else:
            return None
        widget.set_value(value)
        return value

    def _labels(self, widget):
        """A visitor knows the options only by their labels, so the runner is told to send those as they are."""
        options, shown = widget.options, widget.value
        chosen = [options[index] for index in widget.indices] if isinstance(shown, list) else []
        self.app.session_state[TESTING_KEY][widget.id] = str
        label = self.random.choice(options)
        if isinstance(shown, list):
            return [kept for kept in chosen if kept != label] if label in chosen else [*chosen, label]
        if widget.type == "select_slider" and isinstance(shown, tuple):
            return sorted([label, self.random.choice(options)], key=options.index)
        return label

    def _number(self, widget):
        """Mostly a few steps away, and now and then an end of the range."""
        low, high = (end if end is not None else far for end, far in ((widget.min, -1e9), (widget.max, 1e9)))

        def moved(value):
            ends = [end if abs(end) < 1e5 else 0 for end in (low, high)]
            near = (7 if value is None else value) + widget.step * self.random.randint(-4, 4)
            chosen = min(max(self.random.choice([*ends, *[near] * 6]), low), high)
            return int(chosen) if widget.proto.data_type == widget.proto.INT else float(chosen)

        return tuple(sorted(map(moved, widget.value))) if isinstance(widget.value, tuple) else moved(widget.value)
