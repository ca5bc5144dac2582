"""One SQLite file, for all of the console's threads."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gossip_coverage_core.support.errors import InputError

from .schema import SCRIPTS

Sql = sqlite3.Connection

_APPLICATION = int.from_bytes(b"gcov", "big")


class Database:
    def __init__(self, path: Path) -> None:
        """Makes or migrates the file. Raises InputError, and leaves it alone, if it is not ours."""
        self._lock = threading.RLock()
        self.revision = 0
        """Rises with each transaction that writes."""
        try:
            self._sql = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            self._sql.row_factory = sqlite3.Row
            self._migrate(path)
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"cannot open the console's database {path} ({error}): restore it, or move it "
                "away to start with none of its tasks and history"
            ) from None

    @contextmanager
    def transaction(self) -> Iterator[Sql]:
        """All or nothing, and on the disk at its end. One inside another is a part of that."""
        with self._lock:
            sql = self._sql
            if sql.in_transaction:
                yield sql
                return
            sql.execute("BEGIN")
            with sql:
                yield sql
            self.revision = sql.total_changes

    def close(self) -> None:
        with self._lock:
            self._sql.close()

    def _migrate(self, path: Path) -> None:
        sql = self._sql
        [application] = sql.execute("PRAGMA application_id").fetchone()
        [version] = sql.execute("PRAGMA user_version").fetchone()
        if application != _APPLICATION and sql.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise InputError(f"{path} is another program's database: give another --data folder")
        if version > len(SCRIPTS):
            raise InputError(
                f"{path} has format version {version}, and this program reads up to "
                f"{len(SCRIPTS)}: update gossip_coverage"
            )
        sql.execute("PRAGMA journal_mode = WAL")
        sql.execute("PRAGMA synchronous = FULL")  # An accepted task outlasts a power cut too.
        for number, script in enumerate(SCRIPTS[version:], version + 1):
            marks = f"PRAGMA application_id = {_APPLICATION}; PRAGMA user_version = {number};"
            sql.executescript(f"BEGIN; {script} {marks} COMMIT;")
