"""The SQLite file of a store: its version, its locks and its errors."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from miner import progress
from miner.errors import MinerError
from miner.index.checks import FORMAT_VERSION, check_format
from miner.index.embedded import schema
from miner.index.locking import LOCK_WAIT_SECONDS, wait_for_lock
from miner.text.basics import text_key

_APPLICATION_ID = int.from_bytes(b"mine")
# Keys are hashes, so in a large store each new row changes a page of its own. These hold a batch's pages.
_WRITE_CACHE_KB = 48_000


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


class Database:
    """Each use has a connection of its own, so threads and half-read scans never get in each other's way."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._path = folder / "store.sqlite"

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One snapshot. A store that was never written reads as an empty one."""
        with self._errors():
            if self._path.exists():
                with self._connect() as connection:
                    if self._has_tables(connection):
                        self._upgrade(connection)
                        connection.execute("BEGIN")
                        yield connection
                        return
            with closing(sqlite3.connect(":memory:")) as empty:
                schema.upgrade(empty, 0)
                yield empty

    @contextmanager
    def writing(self, *, begin: bool = True) -> Iterator[sqlite3.Connection]:
        """One transaction, which is stored whole or not at all. Without `begin`, the caller opens it."""
        self._make_folder(self.folder)
        with self._errors(), self._connect() as connection:
            self._has_tables(connection)
            self._upgrade(connection)
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute(f"PRAGMA cache_size = -{_WRITE_CACHE_KB}")
            if begin:
                connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    def compact(self) -> None:
        """Deleted rows linger in free pages and in the write-ahead log until both are written anew."""
        with self._errors(), self._connect() as connection:
            connection.execute("VACUUM")
            if connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                raise MinerError(
                    f"Another process is reading the store in {self.folder}, whose files still hold"
                    " deleted text. Run the command again when that has finished."
                )

    @contextmanager
    def lock(self, name: str, *, exclusive: bool = True, patient: bool = False) -> Iterator[None]:
        """SQLite's lock on an empty file: it can be shared, is portable, and dies with its process."""
        self._make_folder(self.folder / "locks")
        with self._errors():
            holder = sqlite3.connect(self.folder / f"locks/{text_key(name):016x}", 0, isolation_level=None)

        def acquire() -> bool:
            try:
                holder.execute("PRAGMA journal_mode = OFF")
                holder.execute("BEGIN EXCLUSIVE" if exclusive else "BEGIN")
                holder.execute("SELECT * FROM sqlite_master").fetchall()
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                holder.rollback()
                return False
            return True

        with closing(holder):
            with self._errors():
                wait_for_lock(name, acquire, patient=patient)
            yield

    def _make_folder(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise MinerError(f"{self.folder} cannot hold a store: {error.strerror}. Check --store.") from None

    def _connect(self) -> closing[sqlite3.Connection]:
        # A scan that is abandoned half-way may be closed by any thread.
        return closing(
            sqlite3.connect(self._path, LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False)
        )

    def _has_tables(self, connection: sqlite3.Connection) -> bool:
        application, version, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if tables and application != _APPLICATION_ID:
            raise MinerError(f"{self._path} was not made by miner. Give --store another folder.")
        check_format(f"The store in {self.folder}", version)
        return bool(tables)

    def _upgrade(self, connection: sqlite3.Connection) -> None:
        """In one transaction, so a process that is killed leaves the store as it was."""
        if _version(connection) == FORMAT_VERSION:
            return
        with self.lock("the layout of the store", patient=True):
            # Another process may have been first.
            if (version := _version(connection)) == FORMAT_VERSION:
                return
            if version:
                progress.note(f"The store in {self.folder} has an earlier format; updating it, once.")
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("BEGIN IMMEDIATE")
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            schema.upgrade(connection, version)
            connection.execute("COMMIT")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                problem = f"cannot be written ({error}). Free some disk space and run the command again"
            elif code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
                problem = f"cannot be opened for writing ({error}). Check its permissions"
            elif code == sqlite3.SQLITE_BUSY:
                problem = "is held by another process. Try again when that has finished"
            elif code == sqlite3.SQLITE_CONSTRAINT:
                problem = f"was changed by something else ({error}). Run the command again"
            else:
                problem = f"is damaged ({error}). Restore it from a copy, or add the files to a new store"
            raise MinerError(f"The store in {self.folder} {problem}.") from None
