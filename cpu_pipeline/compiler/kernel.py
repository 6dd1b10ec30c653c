"""The decorators that compile a function. With `NUMBA_DISABLE_JIT=1` they leave it as it is.

| Decorator | Called by | Compiled |
|---|---|---|
| `kernel`, `macro` | kernels | into each caller |
| `large_kernel` | kernels | once for each entry or unit that reaches it |
| `unit` | kernels | on its own, for the types that its annotations name |
| `rare_unit` | kernels | likewise, but only when it is first called |
| `entry` | Python | on its own, for the types that it is called with |
| `compiled` | Python, and others of its kind | likewise; it alone may make arrays and lists |
"""

import contextlib
import gc
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Concatenate, ParamSpec, TypeVar, cast

from numba import types
from numba.core import compiler, event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from . import lanes_llvm  # noqa: F401  (importing it registers the lane operations)
from .build import Build
from .cache import KernelCache
from .dependencies import units_needed_by
from .lanes import UNCOMPILED
from .libraries import InnerCompiler, OuterCompiler
from .signatures import signature_of
from .units import Seam, Unit

Function = TypeVar("Function", bound=Callable[..., object])
Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Kernels allocate nothing, so they can do without Numba's reference counts, whose atomic updates would dominate.
_KERNEL_OPTIONS = _OPTIONS | {"_nrt": False}
_INNER_OPTIONS = _KERNEL_OPTIONS | {"no_cpython_wrapper": True}

_uncompiled_units: dict[int, Callable[..., object]] = {}  # by the number that stands in for an address


class _Inner(CPUDispatcher):
    def get_call_template(self, args: Sequence[types.Type], keywords: dict[str, types.Type]) -> object:
        """Numba would compile a kernel again for each constant that it is called with."""
        plain_keywords = {name: types.unliteral(kind) for name, kind in keywords.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain_keywords)


class _Outer(CPUDispatcher):
    def __init__(self, function: Callable[..., object], options: Mapping[str, object]) -> None:
        super().__init__(function, targetoptions=dict(options), pipeline_class=OuterCompiler)
        self._cache = KernelCache(self)


class _Entry(_Outer):
    """While the entry itself is compiled, helpers begin on its units. It becomes callable only when all are loaded."""

    def compile(self, sig: tuple[types.Type, ...], more_units: Sequence[Unit] = ()) -> object:
        units = [*dict.fromkeys([*more_units, *units_needed_by(self)])]
        with global_compiler_lock, _no_garbage_collection(), contextlib.closing(Build(units)) as build:
            self._build = build
            return super().compile(sig)

    def add_overload(self, cres: compiler.CompileResult) -> None:
        self._build.finish()
        super().add_overload(cres)


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for cycles would take a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _inner(function: Function, options: Mapping[str, object]) -> Function:
    if UNCOMPILED:
        return function
    return cast(Function, _Inner(function, targetoptions=dict(options), pipeline_class=InnerCompiler))


def kernel(function: Function) -> Function:
    """A step of the pipeline, called only by other kernels and compiled into them."""
    return _inner(function, _INNER_OPTIONS | {"forceinline": True})


def macro(function: Function) -> Function:
    """A kernel that is pasted into its callers before they are typed. It alone can give a tuple that holds records."""
    return _inner(function, _INNER_OPTIONS | {"inline": "always"})


def large_kernel(function: Function) -> Function:
    """A kernel that is too large to be copied into each of its callers."""
    return _inner(function, _INNER_OPTIONS)


def unit(function: Function) -> Function:
    """A kernel that is compiled and cached on its own. Its annotations have to name exact types."""
    return function if UNCOMPILED else cast(Function, Unit(_Outer(function, _INNER_OPTIONS)))


def rare_unit(function: Function) -> Function:
    """A unit that few frames need: the first picture does not wait for it, and its callers are tuned to skip it."""
    return function if UNCOMPILED else cast(Function, Unit(_Outer(function, _INNER_OPTIONS), load_late=address_of))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL and is cached on disk."""
    return function if UNCOMPILED else cast(Function, _Entry(function, _KERNEL_OPTIONS))


def compiled(function: Function) -> Function:
    """An entry that may also make arrays and lists.

    Turn a list into an array with np.asarray: Numba rewrites np.array of a list filled in a loop, and gets it wrong.
    """
    return function if UNCOMPILED else cast(Function, _Outer(function, _OPTIONS))


def seam(prototype: Callable[Parameters, Result]) -> Callable[Concatenate[int, Parameters], Result]:
    """A call to any unit with the prototype's annotations. Its first argument is what `address_of` gives for that."""
    if not UNCOMPILED:
        return cast("Callable[Concatenate[int, Parameters], Result]", Seam(prototype))

    def call(address: int, /, *args: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        return cast(Result, _uncompiled_units[address](*args, **keywords))

    return call


def load_together(*functions: Callable[..., object] | Unit) -> None:
    """Compile or load these units, and the units that they and these entries call, side by side.

    The first entry is compiled meanwhile, so its annotations have to name exact types, as a unit's do.
    """
    units = [each for each in functions if isinstance(each, Unit)]
    entries = [each for each in functions if isinstance(each, _Entry)]
    callers = [each.dispatcher for each in units] + entries
    units = [*dict.fromkeys(units + [unit for caller in callers for unit in units_needed_by(caller)])]
    if entries and not entries[0].overloads:
        entries[0].compile(signature_of(entries[0].py_func).args, units)
    if not all(unit.address.value for unit in units):
        with global_compiler_lock, _no_garbage_collection(), contextlib.closing(Build(units)) as build:
            build.finish()


def address_of(function: Callable[..., object] | Unit) -> int:
    """Compile or load a unit, and give the number that sends a seam to it."""
    if not isinstance(function, Unit):
        _uncompiled_units[id(function)] = function
        return id(function)
    if not function.address.value:
        load_together(function)
    return function.address.value


def unchecked(compiled_entry: Function) -> Function:
    """An entry that was compiled for one set of types, without the check of its arguments.

    For dozens of arrays that check takes 1 to 3% of a small frame. The caller has to keep to the same types.
    """
    versions = list(dict.values(getattr(compiled_entry, "overloads", {})))  # an OrderedDict would hash the types
    return cast(Function, versions[0].entry_point) if len(versions) == 1 else compiled_entry


class _StartListener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def on_start(self, _event: event.Event) -> None:
        self._notify()

    def on_end(self, _event: event.Event) -> None:
        pass


def on_compiling(notify: Callable[[], None]) -> contextlib.AbstractContextManager[None]:
    """Call `notify`, on any thread, whenever a kernel is not in the cache and has to be compiled."""
    return cast(
        contextlib.AbstractContextManager[None], event.install_listener("numba:compile", _StartListener(notify))
    )


@contextlib.contextmanager
def after_compiling(notify: Callable[[float], None]) -> Iterator[None]:
    """Call `notify` with the seconds that it has taken, whenever kernels have been compiled or loaded."""
    starts: list[float] = []  # compiling one kernel may compile others

    class Listener(event.Listener):
        def on_start(self, _event: event.Event) -> None:
            starts.append(time.monotonic())

        def on_end(self, _event: event.Event) -> None:
            start = starts.pop() if starts else time.monotonic()
            if not starts:
                notify(time.monotonic() - start)

    with event.install_listener("numba:compiler_lock", Listener()):
        yield


def telling_of_compiling() -> contextlib.AbstractContextManager[object]:
    """Let those who have called `on_compiling` hear of work that is no kernel's, and as little to be interrupted."""
    return cast(contextlib.AbstractContextManager[object], event.trigger_event("numba:compile"))
