"""The numba decorators, and where their compiled code is cached."""

import hashlib
import logging
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event, types
from numba.core.caching import FunctionCache
from numba.core.types.containers import BaseAnonymousTuple, BaseTuple

from snowroute.common import speeds
from snowroute.common.stopping import ctrl_c_deferred

log = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])


@cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source, or None if there is none.

    Numba notices a change only in a function's own file, not in those that it calls, so the
    folder is named after all of them.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    digest.update(os.fsencode(__file__))  # numba compiles anew for each installation
    for source in [Path(speeds.__file__), *sorted(Path(__file__).parent.rglob("*.py"))]:
        text = source.read_bytes()
        if re.search(rb"numba|routing\.jit|model\.records|class Record", text, re.IGNORECASE):
            digest.update(text)
    home = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("snowroute")
    folder = Path(home) / digest.hexdigest()[:12]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not tempfile, which on Windows tries name after name in a folder that it may not write.
        (folder / "writable").write_bytes(b"")
    except OSError:
        return None
    return folder


class _DispensableCache(FunctionCache):
    """Numba's own ends the run on a full disk, and on a file that a power cut left short."""

    unsaved = False

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling raises anything
            shutil.rmtree(self.cache_path, ignore_errors=True)
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception as error:  # saving unpickles the index too
            if not _DispensableCache.unsaved:
                log.warning(
                    "The compiled code cannot be kept in %s (%s), so the next run compiles again. "
                    "Free some space, or set NUMBA_CACHE_DIR to another folder.",
                    cache_folder(),
                    error,
                )
            _DispensableCache.unsaved = True


class _BeforeEachPass(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self.action = action

    def on_start(self, _: event.Event) -> None:
        self.action()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def first_use(what: str) -> Iterator[None]:
    """Say so if the kernels that the block calls have yet to be compiled."""
    folder = cache_folder()
    done = folder / f"{what}.done" if folder else None
    if done is None:
        log.warning("Compiling %s, which cannot be kept. Set NUMBA_CACHE_DIR to a folder.", what)
    elif not done.exists():
        log.info("Compiling %s for this computer. This happens once, in under a minute.", what)
    # LLVM calls back into Python, where Ctrl-C would print a traceback and then be lost.
    with ctrl_c_deferred() as heed, event.install_listener("numba:run_pass", _BeforeEachPass(heed)):
        yield
    if done and not _DispensableCache.unsaved:
        with suppress(OSError):
            done.touch()


def _njit(function: F, **options: bool) -> F:
    return cast(F, numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function))


def compiled(function: F, *, allocates: bool = True) -> F:
    """A kernel that Python calls. It releases the interpreter's lock, so threads run it at once."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        dispatcher: Any = _njit(function, cache=folder is not None, nogil=True, _nrt=allocates)
        if folder:
            dispatcher._cache = _DispensableCache(function)
        return cast(F, dispatcher)
    finally:
        numba.config.CACHE_DIR = usual


def entry(function: F) -> F:
    """A `compiled` kernel that, like an `inner` one, cannot allocate."""
    return compiled(function, allocates=False)


def _widen(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64
    if isinstance(kind, BaseAnonymousTuple):
        return BaseTuple.from_types([_widen(each) for each in kind])
    return kind


def _internal(function: F, **options: bool) -> F:
    """Compiled once for all sizes of integer, where numba would compile it again for each."""
    dispatcher: Any = _njit(function, no_cpython_wrapper=True, **options)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widen, args)), kws)
    return cast(F, dispatcher)


def allocating(function: F) -> F:
    """A function that only kernels call, and that may make arrays and lists."""
    return _internal(function, _nrt=True)


def inner(function: F) -> F:
    """A function that only kernels call. It cannot allocate, and so counts no references."""
    return _internal(function, _nrt=False)


def inline(function: F) -> F:
    """An `inner` function that is too small or too hot to be worth a call."""
    return _internal(function, _nrt=False, forceinline=True)


arrival_time = inline(speeds.arrival_time)
