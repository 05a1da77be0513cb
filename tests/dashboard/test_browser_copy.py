"""What a session sends to its browser tab, and what the next session makes of it. A dictionary plays the tab."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest
import streamlit as st
from streamlit.runtime.scriptrunner_utils.exceptions import StopException

from shadowecon_app.dashboard import browser_copy, session, work
from shadowecon_app.office.library import Version
from shadowecon_app.office.sealing import seal, unseal
from shadowecon_core import load_analysis
from shadowecon_core.examples import five_economies_example, us_bayesian_example
from tests.analysis.cases import everything, hostile
from tests.support import REFERENCE

VERSION = Version("entry", 1, "Name", "Author", "2026-01-01T00:00:00+00:00", archived=False)


class Tab:
    def __init__(self):
        self.copy, self.last_sent = {}, {}

    def take(self, *, data, **options):
        self.last_sent = data["parts"]
        self.copy = {name: (self.copy | data["parts"])[name] for name in data["names"]}

    def edit(self, analysis):
        session.edit(lambda _: analysis)
        browser_copy.update()

    def reload(self):
        st.session_state.clear()
        browser_copy._receive({"kind": "offer", "copy": self.copy, "by_link": False})
        browser_copy.update()
        return [note.topic for note in browser_copy.losses()]


@pytest.fixture
def tab(monkeypatch):
    tab = Tab()
    stand_ins = {"session_state": {}, "query_params": {}, "context": SimpleNamespace(cookies={}), "toast": print}
    for name, stand_in in stand_ins.items():
        monkeypatch.setattr(st, name, stand_in)
    monkeypatch.setattr(browser_copy, "_component", tab.take)
    browser_copy.update()
    return tab


def with_next_quarter(analysis):
    old = analysis.workspace["m1"]
    return analysis.with_series([replace(old, values=(*old.values, 1.0))])


def test_every_part_of_the_work_comes_back_with_what_was_set_aside(tab):
    assert tab.copy == {}
    tab.edit(hostile())
    work.open_analysis(everything())
    tab.edit(everything().with_settings({"any": 1}))
    work.open_analysis(us_bayesian_example().with_model(sign=-1), VERSION)
    tab.edit(latest := with_next_quarter(session.analysis()))
    assert tab.reload() == []
    now = work.current()
    assert (now.seen, now.version, now.is_unsaved) == (latest, VERSION, True)
    assert now.earlier == {"m1": us_bayesian_example().workspace["m1"]}
    assert [aside.seen for aside in work.set_aside()] == [everything().with_settings({"any": 1}), hostile()]


def test_series_are_sent_once_and_again_only_if_they_change_or_went_missing(tab):
    tab.edit(us_bayesian_example().with_model(sign=-1))
    tab.edit(us_bayesian_example().with_model(normalize="M1"))
    assert [*tab.last_sent] == ["choices"]
    tab.reload()
    assert [*tab.last_sent] == ["choices"]
    browser_copy._receive({"kind": "missing"})
    browser_copy.update()
    assert tab.last_sent == tab.copy
    tab.edit(with_next_quarter(session.analysis()))
    assert tab.last_sent == tab.copy


def test_a_panels_units_are_sent_once_and_come_back_whole(tab):
    tab.edit(five_economies_example().for_unit("Italy").with_calibration(benchmarks=[]).for_unit("Spain"))
    tab.edit(latest := session.analysis().with_model(sign=-1))
    assert [*tab.last_sent] == ["choices"]
    assert b"Japan" not in unseal(tab.copy["choices"], None)
    assert (tab.reload(), session.analysis()) == ([], latest)


def test_without_room_for_the_earlier_data_the_work_itself_comes_back(tab):
    tab.edit(latest := with_next_quarter(us_bayesian_example()))
    name, _ = tab.copy.popitem()
    browser_copy._receive({"kind": "full", "names": [name]})
    assert browser_copy.is_whole()
    assert (tab.reload(), session.analysis(), work.current().earlier) == ([], latest, {})


def test_too_many_values_are_not_sent_and_the_visitor_is_told_before_and_after(tab, monkeypatch):
    monkeypatch.setattr(browser_copy, "MOST_VALUES", 10)
    for sign in (-1, 1, -1):
        tab.edit(us_bayesian_example().with_model(sign=sign))
    assert [note.topic for note in session.announcements()] == ["no_copy"]
    assert (tab.reload(), session.analysis()) == (["work_lost"], us_bayesian_example())


@pytest.mark.parametrize("choices", [b"[]", b"{}", b'{"works": [{"name": "A"}], "tabs": {}}', b"\xff"])
def test_a_copy_that_makes_no_sense_is_said_to_be_lost(tab, choices):
    tab.copy = {"choices": seal(choices, None)}
    assert (tab.reload(), session.analysis(), tab.copy) == (["work_lost"], us_bayesian_example(), {})


def test_a_copy_in_the_first_format_outlasts_an_upgrade(tab):
    file = REFERENCE / "formats" / "analysis-1.json"
    stored = {"format_version": 1, "analysis": json.loads(file.read_bytes())["analysis"]}
    tab.edit(everything())
    choices = json.loads(unseal(tab.copy["choices"], None))
    choices["works"][0]["seen"] = stored
    for name, part in (("choices", choices), (choices["works"][0]["series"], stored)):
        tab.copy[name] = seal(json.dumps(part).encode(), None)
    assert (tab.reload(), session.analysis()) == ([], load_analysis(file))


def test_a_return_that_a_click_cuts_short_is_made_again_and_doubles_nothing(tab, monkeypatch):
    def cut_short(text):
        raise StopException

    tab.edit(hostile())
    work.open_analysis(us_bayesian_example())
    tab.edit(mine := us_bayesian_example().with_model(sign=-1))
    monkeypatch.setattr(st, "toast", cut_short)
    with pytest.raises(StopException):
        tab.reload()
    monkeypatch.setattr(st, "toast", print)
    assert not browser_copy._copy().has_offer
    browser_copy._receive({"kind": "offer", "copy": tab.copy, "by_link": False})
    assert [one.seen for one in (work.current(), *work.set_aside())] == [mine, hostile()]
