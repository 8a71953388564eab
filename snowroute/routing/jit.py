"""The decorators that compile kernels with numba, and where the compiled code is cached.

Python calls a `compiled` or an `entry` kernel. Only other kernels call an `allocating`, `inner` or
`inline` one. With NUMBA_DISABLE_JIT=1 in the environment, all of them run as plain Python.
"""

import hashlib
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import platformdirs

from snowroute.common import speeds
from snowroute.common.stopping import ctrl_c_deferred
from snowroute.routing import numba_internals
from snowroute.routing.numba_internals import JIT_DISABLED, DispensableCache

log = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])


@cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source, or None if there is none.

    Numba notices a change only in a function's own file, not in those that it calls, so the
    folder is named after all of them.
    """
    digest = hashlib.sha256(numba_internals.VERSION.encode())
    digest.update(os.fsencode(__file__))  # numba compiles anew for each installation
    for source in [Path(speeds.__file__), *sorted(Path(__file__).parent.rglob("*.py"))]:
        text = source.read_bytes()
        if re.search(rb"numba|routing\.jit|class Record|class \w+\(Record", text):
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


@contextmanager
def first_use(what: str) -> Iterator[None]:
    """Tell the user if the kernels that the block calls, named `what`, have yet to be compiled."""
    if JIT_DISABLED:
        yield
        return
    folder = cache_folder()
    done = folder / f"{what}.done" if folder else None
    if done is None:
        log.warning("Compiling %s, which cannot be kept. Set NUMBA_CACHE_DIR to a folder.", what)
    elif not done.exists():
        log.info("Compiling %s for this computer. This happens once, in under a minute.", what)
    # LLVM calls back into Python, where Ctrl-C would print a traceback and then be lost.
    with ctrl_c_deferred() as heed, numba_internals.before_each_pass(heed):
        yield
    if done and not DispensableCache.unsaved:
        with suppress(OSError):
            done.touch()


def compiled(function: F, *, allocates: bool = True) -> F:
    """A kernel that Python calls. It releases the interpreter's lock, so threads run it at once."""
    if JIT_DISABLED:
        # Compiled code overflows and divides by zero in silence, and the kernels rely on that.
        return np.errstate(all="ignore")(function)
    return cast(F, numba_internals.for_python(function, allocates=allocates, folder=cache_folder()))


def entry(function: F) -> F:
    """A `compiled` kernel that, like an `inner` one, cannot allocate."""
    return compiled(function, allocates=False)


def _for_kernels(function: F, *, allocates: bool = False, inline: bool = False) -> F:
    if JIT_DISABLED:
        return function
    return cast(F, numba_internals.for_kernels(function, allocates=allocates, inline=inline))


def allocating(function: F) -> F:
    """A function that only kernels call, and that may make arrays and lists."""
    return _for_kernels(function, allocates=True)


def inner(function: F) -> F:
    """A function that only kernels call. It cannot allocate, and so counts no references."""
    return _for_kernels(function)


def inline(function: F) -> F:
    """An `inner` function that is too small or too hot to be worth a call."""
    return _for_kernels(function, inline=True)


# In an `entry` kernel: a named tuple as one pointer, which is cheap to pass to other kernels.
by_reference: Any = (lambda target: target) if JIT_DISABLED else numba_internals.by_reference

arrival_time = inline(speeds.arrival_time)  # for kernels to call
