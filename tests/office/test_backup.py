"""`shadowecon backup`, and restoring as the manual says."""

import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from shadowecon_app.cli import main
from shadowecon_app.office import library as library_module
from shadowecon_app.office.library import Library
from shadowecon_core import Analysis, us_example


@pytest.fixture
def library(tmp_path):
    library = Library(tmp_path / "office")
    library.save(us_example(), author="A")
    return library


def back_up(library, target):
    return main(["backup", str(target), "--library", str(library.file.parent)])


def test_a_restored_library_opens_every_link_as_it_was_and_takes_new_saves(library, tmp_path, capsys):
    entry = library.entries()[0].entry
    second = library.save(replace(us_example(), name="Second"), author="B", entry=entry)
    library.set_archived(library.save(Analysis(), author="C").entry, True)
    listed, copy = library.entries(), tmp_path / "copy.sqlite"
    assert main(["--library", str(library.file.parent), "backup", str(copy)]) == 0
    assert "3 saved versions" in capsys.readouterr().out
    assert copy.stat().st_mode & 0o077 == 0
    library.file.write_bytes(b"damaged" * 1000)

    shutil.copyfile(copy, library.file)
    assert library.entries() == listed
    assert library.open(entry, 1)[0] == us_example()
    assert library.open(entry) == (replace(us_example(), name="Second"), second)
    assert library.save(Analysis(), author="A", entry=entry).number == 3


def test_every_backup_made_during_saves_is_whole(library, tmp_path):
    entry, done = library.entries()[0].entry, threading.Event()

    def keep_saving():
        while not done.wait(0.005):
            library.save(Analysis(), author="B", entry=entry)

    restored = Library(tmp_path)
    with ThreadPoolExecutor() as pool:
        saving = pool.submit(keep_saving)
        try:
            for _ in range(30):
                count = library.back_up(restored.file)
                assert [version.number for version in restored.versions(entry)] == [*range(count, 0, -1)]
        finally:
            done.set()
        saving.result()


def test_a_backup_waits_for_a_save_under_way(library, tmp_path):
    with ThreadPoolExecutor() as pool, closing(sqlite3.connect(library.file, isolation_level=None)) as saving:
        saving.execute("BEGIN EXCLUSIVE")
        backup = pool.submit(back_up, library, tmp_path / "copy.sqlite")
        with pytest.raises(TimeoutError):
            backup.result(timeout=0.3)
        saving.execute("COMMIT")
        assert backup.result() == 0


def test_a_newer_release_backs_up_without_converting_the_library(library, tmp_path, monkeypatch):
    monkeypatch.setattr(library_module, "MIGRATIONS", (*library_module.MIGRATIONS, ("CREATE TABLE later (id)",)))
    before = library.file.read_bytes()
    assert back_up(library, tmp_path / "copy.sqlite") == 0
    assert library.file.read_bytes() == before


def test_a_backup_that_fails_says_why_and_leaves_the_last_one(library, tmp_path, capsys):
    copy = tmp_path / "copy.sqlite"
    assert back_up(library, copy) == 0
    good = copy.read_bytes()
    for source, target, words in [
        (Library(tmp_path / "mistyped"), copy, "no library in"),
        (library, library.file, "the library itself"),
        (library, tmp_path, "not a file"),
        (library, tmp_path / "absent" / "copy.sqlite", "No such file"),
    ]:
        assert back_up(source, target) == 2
        assert words in capsys.readouterr().err
    library.file.write_bytes(good[: len(good) // 2])
    assert back_up(library, copy) == 2
    assert copy.read_bytes() == good
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy.sqlite", "office"]
