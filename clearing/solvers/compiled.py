"""Compiling with numba: once, into a cache that cannot go stale."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config, event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]

# Without its runtime, numba cannot allocate, and does not count references to every array at
# every call, which costs more than the arithmetic. Reordered sums let the loops vectorise.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


def subroutine(function: Function) -> Function:
    """Compile `function` for kernels to call. Python must not call it."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """The same for a hot loop's body, where passing tuples of arrays costs more than the work."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def spliced(function: Function) -> Function:
    """For a function with one caller. Compiled apart, all that it calls is optimised twice."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile `function` for Python to call, on first use."""
    settings: Any = config
    users_folder = settings.CACHE_DIR
    base = Path(users_folder) if users_folder else _PACKAGE / "__pycache__"
    settings.CACHE_DIR = str(base / f"kernels-{_fingerprint()}")
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        settings.CACHE_DIR = users_folder


@cache
def _fingerprint() -> str:
    """Numba watches only a kernel's own file, and misses changes to what it calls or is given."""
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    compiled = [
        source for source in sources if re.search(rb"@kernel|@subr|@inl|@spl|NamedT", source)
    ]
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:12]


@contextmanager
def on_first_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if, within the block, a kernel is missing from the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, event: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, event: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
