"""Every use of numba beyond its documented interface. Only `jit` imports this module.

A new numba may change any of it, so `pyproject.toml` caps numba's version. Before raising the cap,
run `tests/routing/test_numba_internals.py`, whose failures name the part that has changed.
"""

import logging
import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils, event, types
from numba.core.caching import FunctionCache
from numba.core.types.containers import BaseAnonymousTuple, BaseNamedTuple, BaseTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
)

log = logging.getLogger(__name__)

VERSION: str = numba.__version__
JIT_DISABLED = bool(numba.config.DISABLE_JIT)  # by the environment's NUMBA_DISABLE_JIT=1


def for_python(function: Callable[..., Any], *, allocates: bool, folder: Path | None) -> Any:
    """Compile `function` at its first call from Python, and keep the code in `folder`, if any."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        dispatcher = _njit(function, cache=folder is not None, nogil=True, _nrt=allocates)
        if folder:
            dispatcher._cache = DispensableCache(function)
        return dispatcher
    finally:
        numba.config.CACHE_DIR = usual


def for_kernels(function: Callable[..., Any], *, allocates: bool, inline: bool) -> Any:
    """Compile `function` for other kernels to call, and once for all sizes of integer."""
    # Not `forceinline=False`: left unset, the option is inherited from the calling kernel.
    options = {"forceinline": True} if inline else {}
    dispatcher = _njit(function, no_cpython_wrapper=True, _nrt=allocates, **options)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widen, args)), kws)
    return dispatcher


def _njit(function: Callable[..., Any], **options: bool) -> Any:
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def _widen(argument: Any) -> Any:
    if isinstance(argument, types.Integer):
        return types.int64
    if isinstance(argument, BaseAnonymousTuple):
        return BaseTuple.from_types([_widen(each) for each in argument])
    return argument


class DispensableCache(FunctionCache):
    """A cache that survives a full disk or a file cut short, either of which ends numba's own."""

    unsaved = False  # whether any compiled code of this process could not be kept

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
            if not DispensableCache.unsaved:
                log.warning(
                    "The compiled code cannot be kept in %s (%s), so the next run compiles again. "
                    "Free some space, or set NUMBA_CACHE_DIR to another folder.",
                    Path(self.cache_path).parent,
                    error,
                )
            DispensableCache.unsaved = True


def before_each_pass(action: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within the block, call `action` before each of the compiler's many short passes."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            action()

        def on_end(self, _: event.Event) -> None:
            pass

    return event.install_listener("numba:run_pass", Listener())


class Reference(types.Type):
    """The compiler's type for a pointer to a named tuple, whose type is `target`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    # A call is now cheap, and LLVM takes a minute to copy every kernel into its callers.
    builder.function.attributes.add("optsize")
    if "alwaysinline" not in builder.function.attributes:
        builder.function.attributes.add("noinline")
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, index)
    return field if isinstance(reference.target[index], BaseNamedTuple) else builder.load(field)


@intrinsic
def by_reference(_: Any, target: Any) -> Any:
    """In a kernel: a pointer to the named tuple `target`, whose fields read like the tuple's.

    Numba passes a tuple of arrays as hundreds of separate words, which makes each call slow to
    run and slower to compile. The pointer is valid until the calling kernel returns, and only in
    kernels that cannot allocate, since those count no references.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(target)(target), generate
