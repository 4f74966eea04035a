"""A full disk, and file permissions that hold even if the tests run as root."""

import ctypes
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

resource = pytest.importorskip("resource", reason="Windows has no such limits.")

_CAPABILITIES_VERSION = 0x20080522


@contextmanager
def files_limited_to(kilobytes):
    """As `ulimit -f` does. Python would cache a module that it had cut short, so it caches none."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with patch.object(sys, "dont_write_bytecode", True):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1024 * kilobytes, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


def unprivileged(action, *arguments):
    """Linux keeps root's powers for each thread, so one thread can give them up."""

    def give_up_powers():
        if os.getuid() == 0:
            header, none = (ctypes.c_uint32 * 2)(_CAPABILITIES_VERSION, 0), (ctypes.c_uint32 * 6)()
            assert ctypes.CDLL(None).capset(header, none) == 0

    with ThreadPoolExecutor(1, initializer=give_up_powers) as thread:
        return thread.submit(action, *arguments).result()


@contextmanager
def with_mode(path, mode):
    before = Path(path).stat().st_mode
    Path(path).chmod(mode)
    try:
        yield
    finally:
        Path(path).chmod(before)


def contents(folder="."):
    """Of everything in it, hidden or not."""
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}
