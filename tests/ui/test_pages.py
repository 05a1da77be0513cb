"""What a visitor does on a page, and what must follow from it. No browser is needed."""

import pytest

from shadowecon_core.ui.office.viewpoint import VIEWS
from tests.export.cases import everything
from tests.ui.walking import Walk


@pytest.fixture(autouse=True)
def scratch_library(tmp_path, monkeypatch):
    monkeypatch.setenv("SHADOWECON_LIBRARY", str(tmp_path))


class Visit(Walk):
    """Starts from an analysis that counts as saved."""

    def __init__(self, analysis):
        super().__init__(1, "share", analysis)
        self.work.saved = analysis

    @property
    def analysis(self):
        return self.app.session_state["analysis"]

    @property
    def work(self):
        return self.app.session_state["office.work"]

    def at(self, page, opened=None):
        self.opened = opened or {}
        self.go(page)
        return self

    def offers(self, name):
        return [move for known, move in self.moves().items() if known.split(" ", 1)[1] == name]

    def use(self, name):
        """Presses the button or moves the control that has this key or, lacking one, this label."""
        self.offers(name)[0]()
        self.rerun()
        return self

    def set(self, kind, key, value):
        getattr(self.app, kind)(key).set_value(value)
        self.rerun()
        return self


def test_no_view_counts_as_unsaved_work_and_each_is_a_control_that_exists():
    visit, used = Visit(everything()), set()

    def look_around():
        for key in sorted({name.split(" ", 1)[1] for name in visit.moves()} & VIEWS - used):
            assert any(visit.use(key).analysis.setting(key) is not None for _ in range(40)), key  # moves are random
            assert not visit.work.is_unsaved, key
            used.add(key)
            visit.app.session_state["analysis"] = visit.start
            visit.rerun()

    for page in ("estimate", "data", "sensitivity", "compare", "underground", "two_countries", "recovery"):
        visit.at(page, {"underground.more": True})
        look_around()
        for tab in [name for name in visit.moves() if name.startswith("tab ")]:
            visit.moves()[tab]()
            visit.rerun()
            look_around()
    visit.at("data", {"data.tabs": "Prepare", "convert.open": True})
    visit.use("prepare.series").use("prepare.draft.step").use("convert.to")
    assert not visit.work.is_unsaved
    assert VIEWS - used == {"groups.data", "groups.look at", "revisions.parameter"}  # these need Kalman refits
    assert visit.at("recovery").use("recovery.seed").work.is_unsaved
