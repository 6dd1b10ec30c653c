"""What a kernel's machine code depends on, found by following the names that its bytecode uses."""

import enum
import functools
import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import NamedTuple

import numpy as np
from numba.core.dispatcher import Dispatcher

from .signatures import spelled_out
from .units import Seam, Unit


class Dependencies(NamedTuple):
    fingerprint: str  # changes whenever the machine code would
    units: tuple[Unit, ...]  # those that it calls
    size: int  # bytes of bytecode, as a guess at how long it takes to compile


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code itself, and that of the comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


def _globals_used(function: FunctionType) -> Iterator[object]:
    """The values of the global names in a function, and of the attributes that it takes from modules."""
    names = [name for code in _nested_code(function.__code__) for name in code.co_names]
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        yield value
        if isinstance(value, ModuleType):
            yield from (vars(value)[name] for name in names if name in vars(value))


def _describe(value: object) -> str:
    """All of a value that gets into the machine code of a kernel that uses it."""
    if isinstance(value, Unit | Seam):
        return f"{value.__name__}({spelled_out([*value.signature.args, value.signature.return_type])})"
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, enum.EnumType):
        return repr(value.__members__)
    if isinstance(value, type) and issubclass(value, tuple):
        return f"{value.__name__} {getattr(value, '_fields', ())}"
    if callable(value) or isinstance(value, ModuleType):
        return str(getattr(value, "__name__", type(value)))
    return repr(value)


@functools.cache
def _text_without_callees(kernel: Dispatcher) -> str:
    """A text that changes with what the kernel itself does, but not with its comments or its place in the file."""
    function = kernel.py_func
    parts = [function.__name__, repr(function.__defaults__), repr(kernel.targetoptions.get("forceinline"))]
    for code in _nested_code(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        constants = [each for each in constants if not (isinstance(each, str) and each == function.__doc__)]
        parts += [code.co_code.hex(), repr(constants), repr(code.co_names), repr(code.co_varnames)]
    return "\n".join([*parts, *map(_describe, _globals_used(function))])


@functools.cache
def dependencies_of(root: Dispatcher) -> Dependencies:
    """Follow the kernels that are compiled into this one, and stop at each unit."""
    kernels, units = [root], {}
    for kernel in kernels:  # the list grows while it is walked
        for value in _globals_used(kernel.py_func):
            if isinstance(value, Unit):
                units[value] = True
            elif isinstance(value, Dispatcher) and value not in kernels:
                kernels.append(value)
    fingerprint = hashlib.sha256("\n".join(map(_text_without_callees, kernels)).encode()).hexdigest()[:16]
    return Dependencies(fingerprint, tuple(units), sum(len(each.py_func.__code__.co_code) for each in kernels))


def units_needed_by(root: Dispatcher) -> list[Unit]:
    """The units that it calls, those that they call, and so on. Rare ones are left out."""
    units = [each for each in dependencies_of(root).units if not each.is_rare]
    for unit in units:
        units += [each for each in dependencies_of(unit.dispatcher).units if not (each.is_rare or each in units)]
    return units
