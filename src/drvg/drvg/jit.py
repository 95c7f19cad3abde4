"""How hot loops are compiled and cached.

Kernels and their helpers allocate nothing: the caller hands them tables to fill. That lets numba
leave out reference counting, which otherwise costs more than the geometry does.
"""

import functools
import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

FULL = -1
"""What a kernel returns in place of a count when its table is too short."""

# No reordering or fusing of arithmetic: a site must come out bit for bit the same in every scan.
_OPTIONS = {"error_model": "numpy", "fastmath": {"nnan", "nsz"}, "no_cfunc_wrapper": True}
_SOURCES = Path(__file__).parent.parent


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and that makes arrays of its own."""
    return _cached(function, _nrt=True)


def helper(function: Function) -> Function:
    """Let kernels call a function. Python can still call it, uncompiled."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper for innermost loops, where passing the tables would cost more than the work."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


@contextmanager
def on_first_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call back once if, within the block, a kernel is not in the cache and must be compiled."""
    announce_once = functools.cache(announce)
    hooks = {"on_start": lambda *_: announce_once(), "on_end": lambda *_: None}
    with event.install_listener("numba:compile", type("Announcer", (event.Listener,), hooks)()):
        yield


def _cached(function: Function, **options: bool) -> Function:
    # numba notices a change to a kernel's own file only, and would run stale helpers after an
    # upgrade. So the cache folder is named for all the source that the kernel can reach.
    users_choice = numba.config.CACHE_DIR
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    numba.config.CACHE_DIR = str(Path(users_choice or home, "drvg", _digest(function.__module__)))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **options, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_choice


@functools.cache
def _digest(module: str) -> str:
    source = _SOURCES.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    imported = re.findall(r"^from (drvg\.[\w.]+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]
