"""The decorators that compile a function. With `NUMBA_DISABLE_JIT=1` they leave it as it is."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from . import lanes_llvm  # noqa: F401  (importing it registers the lane operations)
from .cache import KernelCache
from .inner import InnerCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without Numba's reference counts, whose atomic updates would dominate.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@contextlib.contextmanager
def on_compiling(notify: Callable[[], None]) -> Iterator[None]:
    """Calls `notify`, on any thread, whenever a kernel is not in the cache and has to be compiled."""

    class Listener(event.Listener):
        def on_start(self, _event: Any) -> None:
            notify()

        def on_end(self, _event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def kernel(function: Function) -> Function:
    """A step of the pipeline, called only by other kernels and compiled into them."""
    return cast(
        Function,
        numba.njit(function, forceinline=True, no_cpython_wrapper=True, pipeline_class=InnerCompiler, **_OPTIONS),
    )


def large_kernel(function: Function) -> Function:
    """A kernel too large to be copied into each of its callers."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, pipeline_class=InnerCompiler, **_OPTIONS))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL and is cached on disk."""
    return _cached(numba.njit(function, **_OPTIONS))


def compiled(function: Function) -> Function:
    """An entry that may also make arrays and lists.

    Turn a list into an array with np.asarray: Numba rewrites np.array of a list filled in a loop, and gets it wrong.
    """
    return _cached(numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True))


def unchecked(compiled_entry: Function) -> Function:
    """Once it is compiled for one set of types, call it as that. Checking dozens of arrays outlasts a small stage."""
    versions = list(dict.values(getattr(compiled_entry, "overloads", {})))  # an OrderedDict would hash the types
    return cast(Function, versions[0].entry_point) if len(versions) == 1 else compiled_entry


def _cached(dispatcher: Any) -> Any:
    config: Any = numba.config
    if not config.DISABLE_JIT:
        dispatcher._cache = KernelCache(dispatcher.py_func)
    return dispatcher
