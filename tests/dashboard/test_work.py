"""What the shell notices about an analysis, with no word from the page that changed it."""

from dataclasses import replace

import pytest
import streamlit as st

from shadowecon_app.dashboard import session, work
from shadowecon_app.office.library import Version
from shadowecon_core import Analysis, TimeSeries
from shadowecon_core.examples import us_bayesian_example

VERSION = Version("entry", 1, "Name", "Author", "2026-01-01T00:00:00+00:00", archived=False)


@pytest.fixture(autouse=True)
def one_visitor(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    work.current()


def changed_to(analysis):
    session.edit(lambda _: analysis)
    return work.current()


def with_new(name, value):
    old = session.analysis().workspace[name]
    return session.analysis().with_series([replace(old, values=(*old.values, value))])


def test_work_is_unsaved_exactly_while_it_differs_from_what_was_opened():
    work.open_analysis(opened := us_bayesian_example().with_model(sign=-1), VERSION)
    assert not work.current().is_unsaved
    assert changed_to(opened.with_settings({"any": 1})).is_unsaved
    assert not changed_to(opened.with_settings({})).is_unsaved
    assert (changed_to(us_bayesian_example()).is_unsaved, work.current().version) == (False, None)


def test_each_update_is_set_against_the_one_before_and_undoing_it_is_no_revision():
    first = changed_to(with_new("m1", 1.0)).seen
    assert work.current().earlier == {"m1": us_bayesian_example().workspace["m1"]}
    assert changed_to(with_new("m1", 2.0)).earlier == {"m1": first.workspace["m1"]}
    assert changed_to(first).earlier == {}
    assert changed_to(with_new("m2", 1.0)).earlier == {}  # the estimate does not use it


def test_other_data_and_other_analyses_are_neither_revisions_nor_versions():
    work.open_analysis(with_new("m1", 1.0), VERSION)
    assert work.current().earlier == {}
    now = changed_to(session.analysis().starting_from([TimeSeries("m1", "2000Q1", (1.0, 2.0))]))
    assert (now.earlier, now.version) == ({}, None)


def test_opening_sets_unsaved_work_aside_and_going_back_loses_neither():
    mine = changed_to(us_bayesian_example().with_model(sign=-1)).seen
    work.open_analysis(Analysis(name="first"))
    work.open_analysis(Analysis(name="second"), VERSION)
    changed_to(Analysis(name="edited"))
    work.turn_to(*work.set_aside())
    assert (session.analysis(), work.current().is_unsaved) == (mine, True)
    work.turn_to(*work.set_aside())
    assert (session.analysis().name, work.current().version) == ("edited", VERSION)


def test_work_that_is_set_aside_stays_when_more_is():
    for name in ("first", "second", "third"):
        changed_to(Analysis(name=name))
        work.open_analysis(us_bayesian_example())
    assert [aside.seen.name for aside in work.set_aside()] == ["third", "second", "first"]
    work.turn_to(work.set_aside()[2])
    assert [aside.seen.name for aside in (work.current(), *work.set_aside())] == ["first", "third", "second"]
