"""Folders for unfinished work, which do not outlive it for long even if its process is killed."""

import secrets
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX, _DIGITS = ".gridclear-", 16
_PATTERN = _PREFIX + "[0-9a-f]" * _DIGITS
_LOCK = "lock"
_TRIES = 3


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A hidden folder in `parent`, or a private one among the system's temporary files.

    One in `parent` inherits its permissions, so its files can be moved there. On Windows, those
    of a `TemporaryDirectory` would stay closed to all but their owner.
    """
    mode = 0o700 if parent is None else 0o777
    parent = Path(tempfile.gettempdir()) if parent is None else parent
    remove_abandoned(parent)
    for tries_left in reversed(range(_TRIES)):
        folder = parent / (_PREFIX + secrets.token_hex(_DIGITS // 2))
        folder.mkdir(mode)
        lock = None
        try:
            # Another process may take it for abandoned before it is locked. If no try succeeds,
            # the file system has no locks, and then no process can.
            if (lock := _lock(folder)) or not tries_left:
                yield folder
                return
        finally:
            _remove(folder, lock)


def remove_abandoned(parent: Path) -> None:
    """The scratch folders whose locks are free, because their processes have ended."""
    with suppress(OSError):
        for folder in list(parent.glob(_PATTERN)):
            if not folder.is_symlink() and (lock := _lock(folder)):
                _remove(folder, lock)


def _lock(folder: Path) -> sqlite3.Connection | None:
    """SQLite's locks work on every system, between threads too, and end with their process."""
    try:
        lock = sqlite3.connect(folder.absolute() / _LOCK, timeout=0, isolation_level=None)
    except sqlite3.Error:
        return None
    with suppress(sqlite3.Error):
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        if (folder / _LOCK).exists():
            return lock
    lock.close()
    return None


def _remove(folder: Path, lock: sqlite3.Connection | None) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if lock is not None:
        lock.close()
        # Windows keeps a file for as long as it is open.
        with suppress(OSError):
            (folder / _LOCK).unlink()
            folder.rmdir()
