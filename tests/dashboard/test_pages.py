"""What a visitor does on a page, and what must follow from it. No browser is needed."""

from dataclasses import replace
from operator import methodcaller

import pytest

from shadowecon_app.dashboard.work import VIEWS
from shadowecon_app.office.library import Library
from shadowecon_core import Analysis, Note, Remedy, TimeSeries, run, us_example
from shadowecon_core.analysis.summary import finding
from shadowecon_core.dynamic import synthetic_enterprises
from shadowecon_core.examples import five_economies_example
from shadowecon_core.panels.edits import without_benchmarks
from shadowecon_core.robustness import Candidates
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.series.preparing import Disaggregate
from tests.analysis.cases import everything, quick
from tests.dashboard.walking import Walk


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

    def remove_series(self, group, *names):
        self.at("data", {"data.tabs": "Series", "series.removing": True})
        next(box for box in self.app.get("button_group") if box.label == "Which series").set_value(group)
        self.rerun()
        if names:
            self.set("multiselect", "series.chosen", names)
        self.warned = " ".join(caption.value for caption in self.app.caption)
        return self.use(next(button.label for button in self.app.button if button.label.startswith("Remove ")))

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
    visit.at("compare", {"compare.tabs": "Other methods"})
    visit.app.session_state["analysis"] = visit.start.with_settings({"compare.method": "cash_equation"})
    visit.rerun()
    look_around()
    of_panels, of_kalman = {"panel.shows_all", "panel.year", "units.way"}, {"groups.data", "groups.look at"}
    assert VIEWS - used == {*of_panels, *of_kalman, "revisions.parameter"}  # these need many units, or Kalman refits
    assert visit.at("recovery").use("recovery.seed").work.is_unsaved


def test_removed_series_come_back_with_their_steps_variables_and_roles_and_other_changes_stay():
    visit = Visit(everything()).remove_series("Chosen", "m1").remove_series("Chosen", "cpi")
    assert "left without its deflator" in visit.warned
    assert visit.analysis.model.variables == ("Unemployment rate",)
    visit.set("number_input", "benchmark.1.value", 7.5).at("share").at("data", {"data.tabs": "Series"})
    calibration = visit.analysis.calibration
    assert visit.use("series.undo").use("series.undo").analysis == replace(everything(), calibration=calibration)
    assert calibration != everything().calibration
    assert not visit.offers("series.undo")


def test_undoing_the_removal_of_everything_returns_to_the_librarys_version():
    visit = Visit(us_example())
    visit.work.version = version = Library().save(us_example(), author="Author")
    assert visit.remove_series("All").work.version is None
    assert (visit.use("series.undo").work.version, visit.work.is_unsaved) == (version, False)


def test_an_undo_that_would_take_back_later_work_is_not_offered():
    visit = Visit(quick()).at("data", {"data.tabs": "Variables"}).use("Delete")
    assert visit.use("variables.undo").analysis == quick()
    assert not visit.use("Delete").use("New variable").offers("variables.undo")


def test_the_series_of_the_other_methods_are_not_among_the_unused():
    visit = Visit(quick()).remove_series("Not used")
    assert len(visit.analysis.workspace) < len(quick().workspace)
    assert "m2" in visit.analysis.workspace
    assert list(run(visit.analysis).share) == list(run(quick()).share)
    assert "Currency demand" in visit.remove_series("Chosen", "m2").warned


@pytest.mark.parametrize(
    ("tab", "button", "place"),
    [
        ("Table of models", "pin.remove.Pinned", "pin"),
        ("Published", "published.remove.Published", "published"),
        ("Other methods", "Remove 2010", "exhaustiveness"),
    ],
)
def test_what_is_removed_from_the_comparison_comes_back(tab, button, place):
    start = everything().with_settings({"compare.method": "exhaustiveness"})
    visit = Visit(start).at("compare", {"compare.tabs": tab})
    assert visit.use(button).analysis != start
    assert visit.use(f"{place}.undo").analysis == start


def test_a_renamed_variable_keeps_its_expected_sign_its_candidacy_and_its_scenario():
    settings = {
        "sensitivity.sign.Direct taxes": -1,
        "sensitivity.curve.causes": ("Direct taxes", "Indirect taxes"),
        "forecast.growth.Direct taxes.last": 3.0,
    }
    visit = Visit(quick().with_model(kind="kalman").with_settings(settings))
    visit.at("data", {"data.tabs": "Variables"}).set("text_input", "variable.name", "Levies")
    assert expected_signs(visit.analysis, ["Levies"]) == {"Levies": -1}
    assert Candidates.of(visit.analysis).causes == ("Levies", "Indirect taxes")
    assert not [key for key, _ in visit.analysis.settings if "Direct taxes" in key]
    visit.at("estimate", {"estimate.tabs.kalman": "Forecast"})
    assert any("Your scenario gives" in paragraph.value for paragraph in visit.app.markdown)


def test_undoing_an_adoption_leaves_nothing_of_it():
    visit = Visit(quick()).at("sensitivity", {"sensitivity.tabs": "Specification curve"})
    assert visit.set("number_input", "sensitivity.rank", 1).use("Adopt this specification").work.is_unsaved
    assert visit.use("Undo").analysis == quick()


def test_both_kinds_of_revision_can_be_open_as_tables():
    visit = Visit(quick().with_model(kind="kalman").with_settings({"revisions.windows": 2}))
    m1 = visit.analysis.workspace["m1"]
    visit.app.session_state["analysis"] = visit.analysis.with_series([replace(m1, values=(*m1.values, 1.0))])
    visit.at("estimate", {"estimate.tabs.kalman": "Over time", "revision.table": True}).use("revisions.start")
    visit.use("revisions.table")
    assert len([button for button in visit.app.get("download_button") if "download-revision" in button.proto.id]) == 2


def test_a_group_that_the_new_data_lack_does_not_bring_back_those_left_out():
    settings = {
        "groups.indicators": ("Revenue", "Own-account costs"),
        "groups.causes": ("Tax burden", "Revenue"),
        "groups.groups": ("Trade", "Mining"),
    }
    visit = Visit(Analysis().with_series(synthetic_enterprises().series).with_settings(settings)).at("estimate")
    assert [visit.app.multiselect(f"groups.{key}").value for key in ("causes", "groups")] == [["Tax burden"], ["Trade"]]


def test_a_conversion_uses_no_indicator_that_its_box_does_not_show():
    series = [TimeSeries(name, "2000", (1.0, 2.0, 4.0)) for name in ("Rate", "Once quarterly")]
    start = Analysis().with_series(series).with_settings({"convert.indicator.Rate": "Once quarterly"})
    visit = Visit(start).at("data", {"data.tabs": "Prepare", "convert.open": True}).use("Convert 2 series")
    assert visit.analysis.workspace.steps == tuple(Disaggregate(one.name, "mean") for one in series)


def test_a_remedy_is_a_button_that_makes_its_change_or_a_link_to_its_tab():
    visit = Visit(us_example())
    flip = Note("sign", "The sign.", remedy=Remedy("Flip it", change=methodcaller("with_model", sign=-1)))
    visit.app.session_state["announcements"] = [flip, flip, Note("gap", "A gap.", remedy=Remedy("See", place="steps"))]
    visit.rerun()
    (link,) = (link.proto for link in visit.app.get("page_link"))
    assert (link.page, link.query_string) == ("data", "tab=Steps")
    visit.app.button(key="remedy.Flip it.2").click().run()
    assert visit.analysis == us_example().with_model(sign=-1)

    visit.app.query_params["tab"] = "Steps"
    assert visit.at("data").app.session_state["data.tabs"] == "Steps"


def test_every_page_and_tab_opens_for_all_the_units_and_for_one():
    for shows_all in (True, False):
        visit = Visit(five_economies_example().for_unit("Italy").with_settings({"panel.shows_all": shows_all}))
        for page in ("estimate", "data", "sensitivity", "share") if shows_all else ("estimate",):
            visit.at(page)
            for tab in [name for name in visit.moves() if name.startswith("tab ")]:
                visit.moves()[tab]()
                visit.rerun()
                assert not visit.app.exception, (page, tab)


def test_one_economy_is_shown_nothing_of_panels():
    visit = Visit(replace(us_example(), is_example=False))
    for page in ("estimate", "data"):
        assert not [name for name in visit.at(page).moves() if "panel." in name or "nits" in name]


def test_a_panel_takes_official_figures_from_a_series_in_the_sidebar():
    start = without_benchmarks(quick(five_economies_example()))
    for unit in start.whole_panel.names:
        start = start.for_unit(unit).with_series([TimeSeries("made up", "2010", (12.0, 11.5), source="Synthetic")])
    visit = Visit(start).at("estimate", {"benchmark.add": True})
    visit.app.selectbox("new.series").set_value("made up")
    visit.app.radio("new.kind").set_value("Official figure")
    next(button for button in visit.app.button if button.label == "Add the benchmarks").click()
    visit.rerun()
    for unit in visit.analysis.whole_panel.units:
        assert [(one.value, one.is_exact) for one in unit.benchmarks] == [(12.0, True), (11.5, True)]


def test_the_analyst_says_what_the_benchmarks_measure_and_an_empty_box_gives_the_usual_words():
    visit = Visit(us_example()).at("estimate", {"sidebar.sample": True})
    visit.set("text_input", "calibration.subject", " informal  economy ")
    visit.set("text_input", "calibration.base", "value added")
    assert finding(run(visit.analysis)).startswith("The informal economy is estimated at 6.9% of value added")
    visit.set("text_input", "calibration.base", "")
    assert visit.analysis.calibration.base == "GDP"


def test_a_refusal_within_a_form_offers_its_remedy():
    visit = Visit(replace(us_example(), start="2000Q1")).at("compare", {"compare.tabs": "Table of models"})
    visit.use("FormSubmitter:pin.form-Pin this estimate")
    visit.use("remedy.Remove the benchmarks outside the sample.1")
    assert [benchmark.period for benchmark in visit.analysis.calibration.benchmarks] == ["2015"]
