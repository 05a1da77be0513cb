import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from shadowecon_app.office.library import Library, default_folder
from shadowecon_core import Analysis, InputError, us_example
from tests.analysis.cases import HOSTILE, hostile

OPENING = """
import os, resource, signal, sqlite3, sys
from dataclasses import replace
from pathlib import Path
from shadowecon_core import InputError, us_example
from shadowecon_app.office.library import Library
library = Library(Path(sys.argv[1]))
"""


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "office" / "library")


def started(script, library, *arguments):
    command = [sys.executable, "-B", "-c", OPENING + script, library.file.parent, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def is_sound(library):
    with closing(sqlite3.connect(library.file)) as database:
        return database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_nothing_is_on_disk_before_a_save(library, tmp_path):
    assert library.entries() == library.versions("any") == []
    with pytest.raises(InputError, match="no such analysis"):
        library.open("any")
    with pytest.raises(InputError, match="a name and an author"):
        library.save(replace(us_example(), name=" "), author="A")
    assert not list(tmp_path.iterdir())
    library.save(Analysis(), author="A")
    assert library.file.parent.stat().st_mode & 0o077 == 0


def test_saving_again_adds_a_version_and_never_overwrites(library):
    first = library.save(us_example(), author="A")
    other = library.save(us_example(), author="A")
    second = library.save(hostile(), author=HOSTILE[2], entry=first.entry)
    assert (first.number, other.number, second.number) == (1, 1, 2)
    assert datetime.fromisoformat(first.saved_at).tzinfo == UTC
    again = Library(library.file.parent)
    assert again.entries() == [second, other]
    assert again.versions(first.entry) == [second, first]
    assert again.open(first.entry, 1) == (us_example(), first)
    assert again.open(first.entry) == (hostile(), second)
    with pytest.raises(InputError, match="no version 3"):
        again.open(first.entry, 3)


def test_an_archived_entry_still_opens_and_is_restored_by_hand_or_by_a_save(library):
    entry = library.save(us_example(), author="A").entry
    for restore in (
        lambda: library.set_archived(entry, False),
        lambda: library.save(Analysis(), author="B", entry=entry),
    ):
        library.set_archived(entry, True)
        analysis, version = library.open(entry, 1)
        assert (analysis, version.archived) == (us_example(), True)
        restore()
        assert not library.entries()[0].archived


def test_the_folder_is_configurable(monkeypatch, tmp_path):
    monkeypatch.delenv("SHADOWECON_LIBRARY", raising=False)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert default_folder() == tmp_path / "shadowecon"
    monkeypatch.setenv("SHADOWECON_LIBRARY", str(tmp_path / "a ?#% folder"))
    Library().save(Analysis(), author="A")
    assert (tmp_path / "a ?#% folder" / "library.sqlite").exists()


def test_processes_and_threads_that_save_at_once_from_the_very_first_lose_nothing(library):
    script = """
print(flush=True); input()
for count in range(15):
    library.save(replace(us_example(), name=f"{sys.argv[2]}{count}"), author="A", entry="one")
"""
    processes = [started(script, library, name) for name in "pq"]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)

    def save(count):
        library.entries()
        library.save(Analysis(name=f"t{count}"), author="B", entry="one")

    with ThreadPoolExecutor(5) as pool:
        list(pool.map(save, range(15)))
    assert [(process.communicate(), process.returncode)[1] for process in processes] == [0, 0]
    names = {library.open("one", number)[0].name for number in range(1, 46)}
    assert names == {f"{writer}{count}" for writer in "pqt" for count in range(15)}


@pytest.mark.parametrize("earlier_saves", [0, 2])
def test_a_kill_in_the_middle_of_writing_loses_nothing_saved_before(library, earlier_saves):
    saved = [library.save(us_example(), author="A", entry="one") for _ in range(earlier_saves)]
    size = library.file.stat().st_size if saved else 0
    # The kernel kills the process at the very write that passes the limit: inside the commit, with the file torn.
    script = f"""
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, ({size + 20_000},) * 2)
library.save(us_example(), author="B", entry="one")
"""
    with started(script, library) as process:
        assert process.wait() == -signal.SIGXFSZ
    assert library.file.stat().st_size > size
    assert library.file.with_name("library.sqlite-journal").exists()
    assert library.versions("one") == saved[::-1]
    assert all(library.open("one", version.number)[0] == us_example() for version in saved)
    assert library.save(us_example(), author="C", entry="one").number == earlier_saves + 1
    assert is_sound(library)


def test_a_full_disk_says_so_and_loses_nothing(library):
    first = library.save(us_example(), author="A")
    # No room for the journal; then room for it and for part of the new version.
    script = f"""
for room in (100, {library.file.stat().st_size + 10_000}):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        library.save(us_example(), author="B", entry="{first.entry}")
    except InputError as refusal:
        print(refusal)
"""
    printed, _ = started(script, library).communicate()
    assert [line[:9] for line in printed.splitlines()] == ["Not saved"] * 2
    assert library.open(first.entry) == (us_example(), first)
    assert library.save(us_example(), author="B", entry=first.entry).number == 2
    assert is_sound(library)


def test_a_damaged_library_or_an_unusable_folder_is_refused_and_left_alone(library):
    library.file.parent.mkdir(parents=True)
    library.file.write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match="cannot be read"):
        library.entries()
    for unusable in (library, Library(library.file / "below a file")):
        with pytest.raises(InputError, match="Not saved"):
            unusable.save(Analysis(), author="A")
    assert library.file.read_bytes() == b"not a database" * 100
