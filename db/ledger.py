"""The ledger file: creating it, recognising it, and transactions on it."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError
from sqlmodel import Session

from db import migrations
from db.errors import LedgerError
from db.reader import Reader
from db.writer import Writer

_LOCK_WAIT_S = 120


class Ledger:
    """Holds no connection between transactions: there is nothing to close, and one file to copy."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._name = str(path)
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)

    @classmethod
    def open(cls, path: Path) -> "Ledger":
        """An existing ledger, migrated if its format is an older one."""
        if not path.is_file():
            raise LedgerError(
                f"There is no ledger at {path}. "
                "Open a market with `gridclear init CASE`, or name a ledger with --ledger."
            )
        ledger = cls(path)
        if ledger._format() < migrations.FORMAT:
            with ledger._transaction("BEGIN IMMEDIATE") as connection:
                migrations.upgrade(connection)
        return ledger

    @classmethod
    @contextmanager
    def creating(cls, path: Path) -> Iterator[Writer]:
        """The first transaction of a new ledger, which appears at `path` whole or not at all."""
        taken = LedgerError(f"{path} already exists. Name another file, or delete it.")
        if path.exists():
            raise taken
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".gridclear-") as folder:
                ledger = cls(Path(folder, "ledger"))
                ledger._name = str(path)
                ledger.path.touch()
                with ledger._transaction("PRAGMA journal_mode = WAL") as connection:
                    migrations.create(connection)
                with ledger.writing() as writer:
                    yield writer
                if not _publish(ledger.path, path):
                    raise taken
        except OSError as error:
            raise LedgerError(
                f"{path} cannot be created: {error.strerror}. Choose another folder."
            ) from error

    @contextmanager
    def reading(self) -> Iterator[Reader]:
        """A snapshot. It neither waits for a writer nor makes one wait."""
        with self._transaction("BEGIN") as connection, Session(connection) as session:
            connection.exec_driver_sql("PRAGMA query_only = ON")
            yield Reader(session)

    @contextmanager
    def writing(self) -> Iterator[Writer]:
        """All that is written in the block is committed together, or none of it is."""
        with self._transaction("BEGIN IMMEDIATE") as connection, Session(connection) as session:
            yield Writer(session)
            session.flush()

    @contextmanager
    def _transaction(self, opening: str) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(opening).close()
                yield connection
        except DBAPIError as error:
            raise LedgerError(_explain(self._name, error.orig)) from error

    def _connect(self) -> sqlite3.Connection:
        mode = "mode=rw"
        if not os.access(self.path.parent, os.W_OK):
            # Reading a WAL database makes side files, unless SQLite is told that it cannot change.
            mode = "mode=ro" if Path(f"{self.path}-wal").exists() else "mode=ro&immutable=1"
        return sqlite3.connect(
            f"{self.path.as_uri()}?{mode}", uri=True, timeout=_LOCK_WAIT_S, isolation_level=None
        )

    def _format(self) -> int:
        with self._transaction("BEGIN") as connection:
            ask = connection.exec_driver_sql
            if ask("PRAGMA application_id").scalar() != migrations.APPLICATION_ID:
                raise LedgerError(_not_a_ledger(self._name))
            found = str(ask("SELECT version_num FROM alembic_version").scalar())
        if not found.isdecimal() or int(found) > migrations.FORMAT:
            raise LedgerError(
                f"{self._name} is in ledger format {found}, which is newer than this gridclear's "
                f"format {migrations.FORMAT}. Upgrade gridclear to open it."
            )
        return int(found)


def _publish(finished: Path, path: Path) -> bool:
    """Put a file in place unless another process got there first."""
    try:
        os.link(finished, path)
    except OSError:
        # Either it is taken, or this file system has no hard links.
        if path.exists():
            return False
        finished.rename(path)
    return True


def _not_a_ledger(name: str) -> str:
    return f"{name} is not a gridclear ledger. Name one with --ledger, or run `gridclear init`."


def _explain(name: str, error: BaseException | None) -> str:
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_NOTADB:
            return _not_a_ledger(name)
        case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
            trouble = "could not be written: the disk is full or failing. Free some space"
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            trouble = (
                "or its folder is read-only. Copy the ledger to a folder that you can write to"
            )
        case sqlite3.SQLITE_BUSY:
            trouble = f"has been locked by another process for {_LOCK_WAIT_S} s. Try again later"
        case _ if "no such table: days" in str(error):
            trouble = "lacks a derived table. Run `gridclear rebuild`"
        case _:
            trouble = f"is damaged ({error}). Restore it from a copy"
    return f"{name} {trouble}. What it had recorded is unchanged."
