"""What earlier releases stored opens whole."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.office import library
from shadowecon_app.office.library import Library
from shadowecon_core import Analysis, InputError, run, us_example
from shadowecon_core.analysis import file as analysis_file
from shadowecon_core.analysis.file import analysis_bytes, format_version, load_analysis, read_analysis
from shadowecon_core.analysis.stored import plain
from tests.analysis.make_fixtures import FOLDER

LATEST = FOLDER / f"analysis-{format_version()}.json"
LIBRARIES = sorted(FOLDER.glob("library-*.sqlite"))


def copied(fixture, folder):
    saved = Library(folder)
    shutil.copyfile(fixture, saved.file)
    return saved


@pytest.mark.parametrize("version", range(1, format_version() + 1))
def test_a_file_of_every_version_gives_the_figures_that_it_gave(version):
    expected = pd.read_csv(FOLDER / f"analysis-{version}.csv")
    share = run(load_analysis(FOLDER / f"analysis-{version}.json")).share
    assert list(share.index.astype(str)) == list(expected["period"])
    assert_allclose(share, expected["share"], rtol=1e-9)  # room for another machine's linear algebra


def test_the_format_has_not_changed_without_a_new_version():
    assert plain(load_analysis(LATEST)) == json.loads(LATEST.read_bytes())["analysis"]


def test_the_fixture_holds_every_class_that_can_be_stored():
    def declared(hint):
        if not is_dataclass(hint):
            return set().union(*map(declared, get_args(hint)))
        stored = [field.name for field in fields(hint) if field.metadata.get("stored", True)]
        return {hint}.union(*(declared(get_type_hints(hint)[name]) for name in stored))

    def held(value):
        if is_dataclass(value):
            return {type(value)}.union(*(held(getattr(value, field.name)) for field in fields(value)))
        return set().union(*map(held, value)) if isinstance(value, tuple) else set()

    assert declared(Analysis) == held(load_analysis(LATEST))


def test_every_layout_of_the_library_has_a_fixture():
    assert {int(path.name.split("-")[1]) for path in LIBRARIES} == set(range(1, len(library.MIGRATIONS) + 1))


@pytest.mark.parametrize("fixture", LIBRARIES, ids=lambda path: path.stem)
def test_a_library_of_every_version_opens_whole_and_takes_new_versions(fixture, tmp_path):
    saved = copied(fixture, tmp_path)
    listed = [(v.entry, v.number, v.author, v.archived) for v in saved.entries()]
    assert listed == [("revised", 2, "Second", False), ("archived", 1, "First", True)]
    analysis = load_analysis(FOLDER / f"analysis-{fixture.stem.split('-')[-1]}.json")
    assert saved.save(us_example(), author="Third", entry="revised").number == 3
    assert saved.open("revised", 2)[0] == analysis
    assert saved.open("revised", 1)[0] == analysis.with_model(sign=1)
    assert saved.open("archived")[0].name == "United States example"


def test_a_file_passes_through_the_migrations_after_its_own_version(monkeypatch):
    def marking(mark):
        return lambda stored: stored | {"name": stored["name"] + mark}

    files = []
    for mark in " 2", " 3":
        files.append(analysis_bytes(Analysis(name="a")))
        monkeypatch.setattr(analysis_file, "MIGRATIONS", (*analysis_file.MIGRATIONS, marking(mark)))
    files.append(analysis_bytes(Analysis(name="a")))
    assert [read_analysis(file, "file").name for file in files] == ["a 2 3", "a 3", "a"]


def test_a_library_is_migrated_wholly_or_not_at_all(monkeypatch, tmp_path):
    saved, released = copied(LIBRARIES[0], tmp_path), library.MIGRATIONS
    entries = [version.entry for version in saved.entries()]
    before = saved.file.read_bytes()
    added = "ALTER TABLE entries ADD COLUMN topic TEXT"
    monkeypatch.setattr(library, "MIGRATIONS", (*released, (added, "not SQL")))
    with pytest.raises(InputError):
        saved.entries()
    assert saved.file.read_bytes() == before

    monkeypatch.setattr(library, "MIGRATIONS", (*released, (added,)))
    assert [version.entry for version in saved.entries()] == entries
    with closing(sqlite3.connect(saved.file)) as database:
        assert len(database.execute("SELECT topic FROM entries").fetchall()) == 2

    monkeypatch.setattr(library, "MIGRATIONS", released)
    newer = saved.file.read_bytes()
    with pytest.raises(InputError, match="newer version"):
        saved.save(us_example(), author="An older release")
    assert saved.file.read_bytes() == newer
