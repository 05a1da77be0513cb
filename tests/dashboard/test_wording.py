"""What is on screen is in the economist's words, and there is not too much of it."""

import ast

import pytest

from shadowecon_core.examples import EXAMPLES, us_example
from tests.analysis.cases import quick
from tests.dashboard.walking import OUR_OWN_WORDS, PAGE_NAMES, Walk
from tests.support import ROOT

MOST_WORDS = 300  # of prose on a page with one tab open. The longest is the scorecard, with ten cards.
STARTS = {name: example for name, (_, example) in EXAMPLES.items()} | {
    "a paper's rule": us_example,
    "Kalman": lambda: us_example().with_model(kind="kalman"),
}


@pytest.fixture(autouse=True)
def scratch_library(tmp_path, monkeypatch):
    monkeypatch.setenv("SHADOWECON_LIBRARY", str(tmp_path))


@pytest.mark.parametrize(
    "start", [pytest.param(name, marks=[] if name == "us" else [pytest.mark.long]) for name in STARTS]
)
def test_every_tab_is_short_and_has_no_word_of_ours_alone(start):
    walk = Walk(1, "share", quick(STARTS[start]()))
    for page in PAGE_NAMES:
        walk.opened = {"sidebar.expert": True, "sidebar.sample": True, "benchmark.add": True}
        walk.go(page)
        tabs = {name: move for name, move in walk.moves().items() if name.startswith("tab ")}
        for tab, open_it in (tabs or {"": lambda: None}).items():
            open_it()
            walk.rerun()
            walk.assert_the_words_are_plain()
            assert len(walk.prose().split()) <= MOST_WORDS, (page, tab)


def test_the_text_that_is_checked_has_labels_help_options_tables_and_charts():
    walk = Walk(1, "estimate", quick())
    walk.opened["estimate.tabs.mimic"] = "Coefficients"
    walk.rerun()
    for part in ("Normalise on", "It gives the index its units", "Error correction", "Std. error", "% of official GDP"):
        assert part in walk.text()


def sentences(path):
    """The text in a module, but for docstrings and single words, which are keys."""
    nodes = [*ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [text for text in texts if isinstance(text, str) and " " in text]


def test_nor_has_any_warning_or_refusal_that_a_tour_would_not_meet():
    modules = [path for top in ("pages", "shadowecon_app", "shadowecon_core") for path in (ROOT / top).rglob("*.py")]
    assert [(path.name, text) for path in modules for text in sentences(path) if OUR_OWN_WORDS.search(text)] == []
