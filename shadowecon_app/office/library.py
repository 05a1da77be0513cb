"""The office's library: every saved version of every analysis, in one SQLite file.

A version is a whole analysis file, so it opens in later releases as files do. Each save is one transaction, which
is all that is needed against simultaneous saves, a kill or a full disk. Nothing is written before the first save.
"""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from shadowecon_app.resources import LIBRARY_VARIABLE
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.messages import InputError

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE entries (id TEXT PRIMARY KEY, archived INTEGER NOT NULL DEFAULT 0)",
        """CREATE TABLE versions (
            entry TEXT NOT NULL REFERENCES entries, number INTEGER NOT NULL,
            name TEXT NOT NULL, author TEXT NOT NULL, saved_at TEXT NOT NULL, file BLOB NOT NULL,
            PRIMARY KEY (entry, number))""",
    ),
)
"""The statements that lead from each layout to the next. SQLite's `user_version` counts those applied. Only append."""

_PATIENCE_SECONDS = 30
_VERSIONS = "SELECT entry, number, name, author, saved_at, archived FROM versions JOIN entries ON id = entry"


@dataclass(frozen=True)
class Version:
    """`saved_at` is in ISO 8601 and UTC. `archived` is said of the whole entry."""

    entry: str
    number: int
    name: str
    author: str
    saved_at: str
    archived: bool

    @property
    def time(self) -> str:
        return f"{self.saved_at[:10]} {self.saved_at[11:16]} UTC"

    @property
    def description(self) -> str:
        return f"version {self.number}, saved by {self.author} on {self.time}"


def default_folder() -> Path:
    if chosen := os.environ.get(LIBRARY_VARIABLE):
        return Path(chosen).expanduser()
    data = os.environ.get("XDG_DATA_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "share"
    return Path(data) / "shadowecon"


class Library:
    """Holds no connection, so threads and processes may use one folder at once. Every failure is an `InputError`."""

    def __init__(self, folder: Path | None = None) -> None:
        self.file = (folder or default_folder()).absolute() / "library.sqlite"

    def save(self, analysis: Analysis, *, author: str, entry: str | None = None) -> Version:
        """Adds a version to `entry`, which also brings it out of the archive, or starts a new entry."""
        if not analysis.name.strip() or not author.strip():
            raise InputError("Not saved: the library lists a name and an author. Fill in both.")
        content = analysis_bytes(analysis)
        entry = entry or secrets.token_hex(8)
        with self._transaction("Not saved", write=True) as database:
            # SQLite before 3.35, which some servers' Python still has, needs the conflict's column named.
            database.execute("INSERT INTO entries (id) VALUES (?) ON CONFLICT (id) DO UPDATE SET archived = 0", [entry])
            (last,) = database.execute("SELECT max(number) FROM versions WHERE entry = ?", [entry]).fetchone()
            now = datetime.now(UTC).isoformat(timespec="seconds")
            row = (entry, (last or 0) + 1, analysis.name, author.strip(), now)
            database.execute("INSERT INTO versions VALUES (?, ?, ?, ?, ?, ?)", [*row, content])
        return Version(*row, archived=False)

    def entries(self) -> list[Version]:
        """The latest version of each entry, the most recently saved first."""
        return self._select("WHERE versions.rowid IN (SELECT max(rowid) FROM versions GROUP BY entry)")

    def versions(self, entry: str) -> list[Version]:
        """The latest first."""
        return self._select("WHERE entry = ?", entry)

    def open(self, entry: str, number: int | None = None) -> tuple[Analysis, Version]:
        """With no `number`, the latest version."""
        versions = self.versions(entry)
        if not versions:
            raise InputError("This library has no such analysis. Check that the link is whole, and for this server.")
        version = next((version for version in versions if number in (None, version.number)), None)
        if version is None:
            raise InputError(f"“{versions[0].name}” has no version {number}. The latest is {versions[0].number}.")
        with self._transaction("Not opened") as database:
            query = "SELECT CAST(file AS BLOB) FROM versions WHERE entry = ? AND number = ?"
            (content,) = database.execute(query, [entry, version.number]).fetchone()
        return read_analysis(content, f"{version.name}, version {version.number}"), version

    def set_archived(self, entry: str, archived: bool) -> None:
        """An archived entry leaves the list. Its versions stay, and its links still open."""
        with self._transaction("Not changed", write=True) as database:
            database.execute("UPDATE entries SET archived = ? WHERE id = ?", [archived, entry])

    def back_up(self, target: Path) -> int:
        """Copies the library as of one moment, even during saves, and returns the number of versions in the copy.

        The library is only read, whatever its layout. A file at `target` is replaced only by a copy found sound.
        """
        if not (self.file.is_file() and self.file.stat().st_size):
            raise InputError(f"There is no library in {self.file.parent}. Give its folder with --library.")
        if target.exists() and (target.samefile(self.file) or not target.is_file()):
            raise InputError(f"“{target}” is the library itself, or not a file. Give the name of a file for the copy.")
        try:
            with TemporaryDirectory(dir=target.resolve().parent, prefix=".shadowecon-") as folder:
                draft = Path(folder) / self.file.name
                draft.touch(mode=0o600)
                count = _copy(self.file, draft)
                draft.replace(target.resolve())
        except (sqlite3.Error, OSError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise InputError(
                f"No backup was made of {self.file} as “{target}” ({reason}). Check both places. Nothing was changed."
            ) from None
        return count

    def _select(self, condition: str, *values: str) -> list[Version]:
        with self._transaction("Nothing can be opened") as database:
            rows = database.execute(f"{_VERSIONS} {condition} ORDER BY versions.rowid DESC", values).fetchall()
        return [Version(*row[:-1], archived=bool(row[-1])) for row in rows]  # type: ignore[misc]

    @contextmanager
    def _transaction(self, outcome: str, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            if write:
                self.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Until the first save, an empty library in memory stands in for the file.
            place = self.file if write or (self.file.exists() and self.file.stat().st_size) else ":memory:"
            with closing(sqlite3.connect(place, timeout=_PATIENCE_SECONDS, isolation_level=None)) as database:
                database.execute("PRAGMA synchronous = EXTRA")
                # The write lock is taken at the start: two readers that both went on to write would deadlock.
                database.execute("BEGIN IMMEDIATE" if write or _layout(database) < len(MIGRATIONS) else "BEGIN")
                _migrate(database)
                yield database
                database.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise InputError(
                f"{outcome}: the library in {self.file.parent} cannot be {'written' if write else 'read'} ({reason}). "
                "Download the analysis file to keep your work, and have the folder and its disk checked."
            ) from None


def _copy(source: Path, target: Path) -> int:
    with closing(sqlite3.connect(target)) as copy:
        with closing(sqlite3.connect(source, timeout=_PATIENCE_SECONDS, isolation_level=None)) as database:
            database.execute("BEGIN")
            # This read waits for a save under way, and then holds off others until the copy is made.
            (count,) = database.execute("SELECT count(*) FROM versions").fetchone()
            database.backup(copy)
        if copy.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
            raise sqlite3.DatabaseError("the library is damaged")
    return count


def _layout(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def _migrate(database: sqlite3.Connection) -> None:
    layout = _layout(database)
    if layout > len(MIGRATIONS):
        raise InputError(
            f"The library comes from a newer version of shadowecon: it has layout {layout}, and this version reads "
            f"up to layout {len(MIGRATIONS)}. Upgrade shadowecon. Nothing was changed."
        )
    for number, statements in enumerate(MIGRATIONS[layout:], layout + 1):
        for statement in (*statements, f"PRAGMA user_version = {number}"):
            database.execute(statement)
