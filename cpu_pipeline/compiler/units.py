"""Units: kernels that are compiled on their own, and that other kernels call through a pointer.

A caller needs to know only a unit's signature. So the two can be compiled at the same time, in different processes,
and a change to one leaves the other's machine code as it is.

A rare unit is not loaded with its callers. The first call finds no address, and asks Python to load the unit.
"""

import ctypes
import functools
import traceback
from collections.abc import Callable

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.dispatcher import Dispatcher
from numba.core.typing import Signature, signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from .signatures import signature_of

ADDRESS = ir.IntType(64)


class Unit:
    """Stands for the function in the kernels that call it. A rare unit is given a `load_late` function."""

    def __init__(self, dispatcher: Dispatcher, load_late: "Callable[[Unit], object] | None" = None) -> None:
        self.dispatcher, self.is_rare, self._load_late = dispatcher, load_late is not None, load_late
        self.__name__ = f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__qualname__}"
        self.address = ctypes.c_int64(0)  # of its machine code, once that is loaded; callers read it here
        binding.add_symbol(self.__name__, ctypes.addressof(self.address))
        if self.is_rare:
            self._loader = ctypes.CFUNCTYPE(None)(self._load_for_kernel)
            self._loader_address = ctypes.cast(self._loader, ctypes.c_void_p)
            binding.add_symbol(f"{self.__name__}.load", ctypes.addressof(self._loader_address))
        _teach_numba(self)

    def __call__(self, *_: object) -> None:
        raise TypeError(f"only a kernel can call {self.__name__}")

    def _load_for_kernel(self) -> None:
        """No exception can pass through machine code. The kernel raises one itself if the address is still 0."""
        assert self._load_late
        try:
            self._load_late(self)
        except Exception:
            traceback.print_exc()

    @functools.cached_property
    def signature(self) -> Signature:
        return signature_of(self.dispatcher.py_func)

    def compile(self) -> None:
        """Take its machine code from the cache, or compile it."""
        self.dispatcher.compile(self.signature)

    def load(self) -> None:
        """Let kernels call it. The units that it calls have to be loaded first."""
        self.compile()
        compiled = self.dispatcher.overloads[self.signature.args]
        self.address.value = compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)

    def emit_address(self, builder: ir.IRBuilder) -> ir.Value:
        return _load_symbol(builder, self.__name__)

    def emit_call(self, context: BaseContext, builder: ir.IRBuilder, _: Signature, args: list[ir.Value]) -> ir.Value:
        if self.is_rare:
            self._emit_loading(context, builder)
        return _call_address(context, builder, self.emit_address(builder), self.signature, args, is_rare=self.is_rare)

    def _emit_loading(self, context: BaseContext, builder: ir.IRBuilder) -> None:
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, self.emit_address(builder))):
            loader = _load_symbol(builder, f"{self.__name__}.load")
            builder.call(builder.inttoptr(loader, ir.FunctionType(ir.VoidType(), []).as_pointer()), [])
            with cgutils.if_unlikely(builder, cgutils.is_null(builder, self.emit_address(builder))):
                context.call_conv.return_user_exc(builder, RuntimeError, (f"{self.__name__} could not be loaded",))


def _load_symbol(builder: ir.IRBuilder, name: str) -> ir.Value:
    """Read the address that Python keeps under this name."""
    return builder.load(builder.module.globals.get(name) or ir.GlobalVariable(builder.module, ADDRESS, name))


class Seam:
    """A call to any machine code that has the signature of a prototype. Its first argument is that code's address."""

    def __init__(self, prototype: Callable[..., object]) -> None:
        self._prototype = prototype
        self.__name__ = f"seam of {prototype.__name__}"
        _teach_numba(self)

    def __call__(self, *_: object) -> None:
        raise TypeError(f"only a kernel can call the {self.__name__}")

    @functools.cached_property
    def _called(self) -> Signature:
        return signature_of(self._prototype)

    @functools.cached_property
    def signature(self) -> Signature:
        return signature(self._called.return_type, types.int64, *self._called.args)

    def emit_call(self, context: BaseContext, builder: ir.IRBuilder, _: Signature, args: list[ir.Value]) -> ir.Value:
        return _call_address(context, builder, args[0], self._called, args[1:])


def _teach_numba(callee: Unit | Seam) -> None:
    class Template(AbstractTemplate):
        key = callee

        def generic(self, _args: object, _keywords: object) -> Signature:
            return callee.signature

    infer_global(callee, types.Function(Template))
    lower_builtin(callee, types.VarArg(types.Any))(lambda *given: callee.emit_call(*given))


def _call_address(
    context: BaseContext,
    builder: ir.IRBuilder,
    address: ir.Value,
    called: Signature,
    args: list[ir.Value],
    *,
    is_rare: bool = False,
) -> ir.Value:
    """Call machine code by Numba's convention: it writes its result and its exception to slots, and gives a status.

    Numba's own `call_function` fills the result's slot with zeros, even where the call is skipped. For lanes that is
    hundreds of bytes in every block.
    """
    convention = context.call_conv
    kind = convention.get_function_type(called.return_type, called.args)
    with builder.goto_entry_block():
        result, exception = (builder.alloca(slot.pointee) for slot in kind.args[:2])
    packed = context.get_arg_packer(called.args).as_arguments(builder, args)
    code = builder.call(builder.inttoptr(address, kind.as_pointer()), [result, exception, *packed])
    if is_rare:  # the caller then saves its registers only on the way to this call
        set.add(code.attributes, "cold")  # LLVM knows this attribute of a call, but llvmlite's own `add` does not
    status = convention._get_return_status(builder, code, builder.load(exception))
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return context.get_returned_value(builder, called.return_type, builder.load(result))
