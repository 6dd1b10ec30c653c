"""Teaches Numba the operations of `lanes`, each as the LLVM vector instruction of the same meaning.

Stating the vectors outright means that no loop depends on an optimiser's mood, and with no fast-math the compiled
result equals NumPy's bit for bit.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from . import lanes
from .lanes import LANES

INT, LONG = ir.IntType(32), ir.IntType(64)


class LanesType(types.Type):
    """Sixteen numbers, or `rows` times sixteen."""

    def __init__(self, number: types.Type, rows: int = 0) -> None:
        self.number, self.rows = number, rows
        super().__init__(f"Lanes({number}, {rows})")


def _vector(number: types.Type) -> ir.VectorType:
    if number == types.float32:
        return ir.VectorType(ir.FloatType(), LANES)
    return ir.VectorType(ir.IntType(1 if number == types.boolean else number.bitwidth), LANES)


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: LanesType) -> None:
        vector = _vector(kind.number)
        super().__init__(manager, kind, ir.ArrayType(vector, kind.rows) if kind.rows else vector)


def _define(
    function: object,
    result: Callable[..., types.Type],
    emit: Callable[..., ir.Value],
    operands: Sequence[tuple[type, ...]] = (),
) -> None:
    """Register a function's result type and its instructions."""

    class Template(AbstractTemplate):
        def generic(self, args: tuple[types.Type, ...], keywords: object) -> Signature | None:
            if operands and not any(isinstance(arg, LanesType) for arg in args):
                return None
            return signature(result(*args), *args)

    infer_global(function)(Template)
    for pattern in operands or [(types.VarArg(types.Any),)]:
        lower_builtin(function, *pattern)(emit)


def _broadcast(builder: ir.IRBuilder, scalar: ir.Value) -> ir.Value:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    return builder.shuffle_vector(builder.insert_element(empty, scalar, INT(0)), empty, _vector(types.int32)(None))


def _row(
    context: BaseContext, builder: ir.IRBuilder, kind: types.Type, value: ir.Value, row: int, number: types.Type
) -> ir.Value:
    """One row of an operand, with scalars and single rows broadcast as NumPy does."""
    if not isinstance(kind, LanesType):
        return _broadcast(builder, context.cast(builder, value, kind, number))
    return builder.extract_value(value, row) if kind.rows else value


def _common_number(kinds: Sequence[types.Type]) -> types.Type:
    numbers = {kind.number for kind in kinds if isinstance(kind, LanesType)}
    if len(numbers) != 1 or (types.float32 not in numbers and any(isinstance(k, types.Float) for k in kinds)):
        raise TypeError(f"convert lanes explicitly: {kinds}")
    return numbers.pop()


def _rowwise(
    function: object,
    emit: Callable[..., ir.Value],
    gives: types.Type = None,
    skip: int = 0,
    operands: Sequence[tuple[type, ...]] = (),
) -> None:
    """An operation done row by row. `emit` gets the builder, the operands' number type and one vector each."""

    def result(*kinds: types.Type) -> LanesType:
        return LanesType(gives or _common_number(kinds[skip:]), max(getattr(kind, "rows", 0) for kind in kinds))

    def lower(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
        number = _common_number(sig.args[skip:])
        operands = list(zip(sig.args, args, strict=True))
        rows = [
            emit(builder, number, *(_row(context, builder, kind, value, row, number) for kind, value in operands))
            for row in range(sig.return_type.rows or 1)
        ]
        return cgutils.pack_array(builder, rows) if sig.return_type.rows else rows[0]

    _define(function, result, lower, operands)


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *args: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _float_intrinsic(name: str) -> Callable[..., ir.Value]:
    return lambda builder, _, *args: _call(builder, f"llvm.{name}.v{LANES}f32", args[0].type, *args)


def _instruction(on_floats: str, on_integers: str) -> Callable[..., ir.Value]:
    return lambda builder, number, *args: getattr(builder, on_floats if number == types.float32 else on_integers)(*args)


def _comparison(symbol: str) -> Callable[..., ir.Value]:
    on_floats = "fcmp_unordered" if symbol == "!=" else "fcmp_ordered"
    return lambda builder, number, a, b: _instruction(on_floats, "icmp_signed")(builder, number, symbol, a, b)


def _conversion(target: types.Type) -> Callable[..., ir.Value]:
    def emit(builder: ir.IRBuilder, number: types.Type, x: ir.Value) -> ir.Value:
        if number == target:
            return x
        if types.float32 in (number, target):
            return (builder.fptosi if number == types.float32 else builder.sitofp)(x, _vector(target))
        return (builder.trunc if number == types.int64 else builder.sext)(x, _vector(target))

    return emit


_BINARY = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
_UNARY = [(LanesType,)]

for _operator, _names in {
    operator.add: ("fadd", "add"),
    operator.sub: ("fsub", "sub"),
    operator.mul: ("fmul", "mul"),
    operator.truediv: ("fdiv", ""),
    operator.and_: ("", "and_"),
    operator.or_: ("", "or_"),
    operator.xor: ("", "xor"),
    operator.lshift: ("", "shl"),
    operator.rshift: ("", "ashr"),
}.items():
    _rowwise(_operator, _instruction(*_names), operands=_BINARY)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _rowwise(getattr(operator, _name), _comparison(_symbol), types.boolean, operands=_BINARY)
_rowwise(operator.neg, _instruction("fneg", "sub"), operands=_UNARY)
_rowwise(operator.invert, lambda builder, _, x: builder.xor(x, x.type([-1] * LANES)), operands=_UNARY)
_rowwise(abs, _float_intrinsic("fabs"), operands=_UNARY)
for _function in (lanes.sqrt, lanes.floor, lanes.rint, lanes.fma):
    _rowwise(_function, _float_intrinsic(_function.__name__))
for _convert, _target in {lanes.to_float: types.float32, lanes.to_int: types.int32, lanes.to_long: types.int64}.items():
    _rowwise(_convert, _conversion(_target), _target)
_rowwise(lanes.float_bits, lambda builder, _, x: builder.bitcast(x, _vector(types.int32)), types.int32)
_rowwise(lanes.bits_float, lambda builder, _, x: builder.bitcast(x, _vector(types.float32)), types.float32)
_rowwise(lanes.select, lambda builder, _, mask, a, b: builder.select(mask, a, b), skip=1)


def _lowers(
    function: object, result: Callable[..., types.Type], operands: Sequence[tuple[type, ...]] = ()
) -> Callable[..., None]:
    return lambda emit: _define(function, result, emit, operands)


def _address(context: BaseContext, builder: ir.IRBuilder, kind: types.Type, array: ir.Value) -> ir.Value:
    if kind.layout != "C":
        raise TypeError("lanes need a contiguous array")
    return context.make_array(kind)(context, builder, array).data


def _vector_address(
    context: BaseContext, builder: ir.IRBuilder, kinds: Sequence[types.Type], args: Sequence[ir.Value]
) -> ir.Value:
    start = context.cast(builder, args[1], kinds[1], types.intp)
    first = builder.gep(_address(context, builder, kinds[0], args[0]), [start])
    return builder.bitcast(first, _vector(kinds[0].dtype).as_pointer())


@_lowers(lanes.lane_index, lambda: LanesType(types.int32))
def _lane_index(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return _vector(types.int32)(list(range(LANES)))


@_lowers(lanes.splat, lambda _: LanesType(types.float32))
def _splat(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return _row(context, builder, sig.args[0], args[0], 0, types.float32)


@_lowers(lanes.vec, lambda array: LanesType(array.dtype, array.shape[0]))
def _vec(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    first = _address(context, builder, sig.args[0], args[0])
    scalars = [builder.load(builder.gep(first, [INT(row)])) for row in range(sig.return_type.rows)]
    return cgutils.pack_array(builder, [_broadcast(builder, scalar) for scalar in scalars])


@_lowers(lanes.stack, lambda *rows: LanesType(types.float32, len(rows)))
def _stack(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    rows = [_row(context, builder, kind, value, 0, types.float32) for kind, value in zip(sig.args, args, strict=True)]
    return cgutils.pack_array(builder, rows)


@_lowers(operator.getitem, lambda x, _: LanesType(x.number), [(LanesType, types.Integer)])
def _component(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    chosen = builder.extract_value(args[0], 0)
    for row in range(1, sig.args[0].rows):  # folds to one row when the index is a constant
        wanted = builder.icmp_signed("==", args[1], args[1].type(row))
        chosen = builder.select(wanted, builder.extract_value(args[0], row), chosen)
    return chosen


@_lowers(lanes.pack_mask, lambda _: types.int64)
def _pack_mask(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(64))


@_lowers(lanes.unpack_mask, lambda _: LanesType(types.boolean))
def _unpack_mask(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return builder.bitcast(builder.trunc(args[0], ir.IntType(LANES)), _vector(types.boolean))


@_lowers(lanes.lowest_bit, types.unliteral)
def _lowest_bit(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return builder.cttz(args[0], cgutils.true_bit)


@_lowers(lanes.lane, lambda x, _: x.number)
def _lane(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return builder.extract_element(*args)


def _permuted(builder: ir.IRBuilder, vector: ir.Value, sources: ir.Value) -> ir.Value:
    """Reorder a vector, element by element.

    LLVM knows this pattern, and makes one instruction of it where there is one.
    """
    result = vector
    for index in map(INT, range(vector.type.count)):
        value = builder.extract_element(vector, builder.extract_element(sources, index))
        result = builder.insert_element(result, value, index)
    return result


@_lowers(lanes.shuffle, lambda x, _: x)
def _shuffle(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    if not sig.return_type.rows:
        return _permuted(builder, *args)
    rows = cgutils.unpack_tuple(builder, args[0])
    return cgutils.pack_array(builder, [_permuted(builder, row, args[1]) for row in rows])


@_lowers(lanes.look_up, lambda table, _: table)
def _look_up(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    """Look the lanes up by halves, since AVX2 can permute eight at a time and would take sixteen through memory."""
    half = LANES // 2
    words = ir.VectorType(INT, half)

    def part(vector: ir.Value, first: int, count: int = half, following: ir.Value = None) -> ir.Value:
        picks = ir.VectorType(INT, count)(list(range(first, first + count)))
        return builder.shuffle_vector(vector, following or vector, picks)

    def from_half(table: ir.Value) -> ir.Value:
        if "+avx2" in context.codegen()._tm_features:  # the pattern is lost if several look-ups share their lanes
            lower, upper = (
                builder.bitcast(
                    _call(builder, "llvm.x86.avx2.permd", words, builder.bitcast(table, words), part(within, first)),
                    table.type,
                )
                for first in (0, half)
            )
        else:
            lower, upper = (_permuted(builder, table, part(within, first)) for first in (0, half))
        return part(lower, 0, LANES, upper)

    table, index = args
    within = builder.and_(index, index.type([half - 1] * LANES))
    in_first = builder.icmp_signed("==", index, within)
    return builder.select(in_first, from_half(part(table, 0)), from_half(part(table, half)))


@_lowers(lanes.load, lambda array, _: LanesType(array.dtype))
def _load(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return builder.load(_vector_address(context, builder, sig.args, args), align=4)


@_lowers(lanes.store, lambda *_: types.none)
def _store(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    builder.store(args[2], _vector_address(context, builder, sig.args, args), align=4)
    return context.get_dummy_value()


def _disguised(builder: ir.IRBuilder, pointer: ir.Value) -> ir.Value:
    """The same address, but the optimiser cannot tell."""
    nothing = ir.InlineAsm(ir.FunctionType(pointer.type, [pointer.type]), "", "=r,0")
    return builder.call(nothing, [pointer], attrs=("readnone", "nounwind"))


@_lowers(lanes.store_where, lambda *_: types.none)
def _store_where(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    """Load, blend and store.

    Left to itself LLVM makes this AVX2's masked store, which is many times slower on AMD's processors.
    """
    address = _vector_address(context, builder, sig.args[1:], args[1:])
    new = _row(context, builder, sig.args[3], args[3], 0, sig.args[1].dtype)
    builder.store(builder.select(args[0], new, builder.load(address, align=4)), _disguised(builder, address), align=4)
    return context.get_dummy_value()


def _scalar_loads(
    context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value], element: ir.Type
) -> ir.Value:
    """The indices go through memory, which is quicker than taking a vector apart, and than AMD's gather instruction."""
    first = _address(context, builder, sig.args[0], args[0])
    result = ir.VectorType(element, LANES)(ir.Undefined)
    with builder.goto_entry_block():  # Numba's own helper would also fill the slot with zeros, on every call
        slot = builder.alloca(args[1].type)
    builder.store(args[1], slot)
    indices = _disguised(builder, builder.bitcast(slot, INT.as_pointer()))
    for place in map(INT, range(LANES)):
        index = builder.load(builder.gep(indices, [place]))
        address = builder.bitcast(builder.gep(first, [builder.zext(index, ir.IntType(64))]), element.as_pointer())
        result = builder.insert_element(result, builder.load(address, align=4), place)
    return result


@_lowers(lanes.gather, lambda array, _: LanesType(array.dtype))
def _gather(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    return _scalar_loads(context, builder, sig, args, _vector(sig.args[0].dtype).element)


@_lowers(lanes.gather_pairs, lambda array, _: LanesType(types.int32, 2))
def _gather_pairs(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    halves = builder.bitcast(_scalar_loads(context, builder, sig, args, ir.IntType(64)), ir.VectorType(INT, 2 * LANES))
    picks = (_vector(types.int32)(list(range(half, 2 * LANES, 2))) for half in (0, 1))
    return cgutils.pack_array(builder, [builder.shuffle_vector(halves, halves, each) for each in picks])


@_lowers(lanes.words_at, lambda *_: types.int32[::1])
def _words_at(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    array = context.make_array(sig.return_type)(context, builder)
    size = context.get_constant(types.intp, 4)
    count = context.cast(builder, args[1], sig.args[1], types.intp)
    data = builder.inttoptr(args[0], INT.as_pointer())
    context.populate_array(array, data=data, shape=[count], strides=[size], itemsize=size, meminfo=None)
    return array._getvalue()


@_lowers(lanes.array_at, lambda _, shape, dtype: types.Array(dtype.dtype, len(shape), "C"))
def _array_at(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    array = context.make_array(sig.return_type)(context, builder)
    given = zip(cgutils.unpack_tuple(builder, args[1]), sig.args[1], strict=True)
    shape = [context.cast(builder, side, kind, types.intp) for side, kind in given]
    strides = [context.get_constant(types.intp, context.get_abi_sizeof(array.data.type.pointee))]
    for side in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], side))
    data = builder.inttoptr(args[0], array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@_lowers(lanes.run_code, lambda *_: types.none)
def _run_code(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    arrays = [context.make_array(sig.args[index])(context, builder, args[index]) for index in (2, 3, 4)]
    first, second, count = cgutils.unpack_tuple(builder, args[5])
    groups = builder.udiv(builder.add(count, LONG(LANES - 1)), LONG(LANES))
    inputs, fixed, outputs = (
        builder.gep(each.data, [at]) for each, at in zip(arrays, (first, second, second), strict=True)
    )
    strides = [builder.extract_value(each.strides, 0) for each in arrays]
    _call_shader(builder, args, [inputs, strides[0], fixed, outputs, strides[1], groups, LONG(4 * LANES)])
    return context.get_dummy_value()


@_lowers(lanes.run_code_on_records, lambda *_: types.none)
def _run_on_records(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    records, row = context.make_array(sig.args[2])(context, builder, args[2]), LONG(4 * LANES)
    inputs = builder.bitcast(records.data, cgutils.voidptr_t)
    fixed = builder.gep(inputs, [builder.mul(context.cast(builder, args[3], sig.args[3], types.int64), row)])
    _call_shader(builder, args, [inputs, row, fixed, fixed, row, records.nitems, records.itemsize])
    return context.get_dummy_value()


def _call_shader(builder: ir.IRBuilder, args: Sequence[ir.Value], more: list[ir.Value]) -> None:
    """The parameters are those of the entry that glsl/backends/llvm_text.py writes."""
    given = [builder.inttoptr(args[1], cgutils.voidptr_t), *more]
    kind = ir.FunctionType(ir.VoidType(), [each.type for each in given])
    builder.call(builder.inttoptr(args[0], kind.as_pointer()), given)


@_lowers(lanes.prefetch, lambda *_: types.none)
def _prefetch(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    index = context.cast(builder, args[1], sig.args[1], types.intp)
    element = builder.gep(_address(context, builder, sig.args[0], args[0]), [index])
    start = builder.bitcast(element, cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [start.type, INT, INT, INT])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for offset in range(0, context.get_abi_sizeof(element.type.pointee), 64):
        builder.call(hint, [builder.gep(start, [INT(offset)]), INT(0), INT(3), INT(1)])  # data, to read and to keep
    return context.get_dummy_value()


@_lowers(lanes.take_next, lambda counter: counter.dtype)
def _take_next(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    counter = _address(context, builder, sig.args[0], args[0])
    return builder.atomic_rmw("add", counter, ir.IntType(64)(1), "acq_rel")


@_lowers(lanes.clock, lambda: types.int64)
def _clock(_context: BaseContext, builder: ir.IRBuilder, _sig: Signature, _args: Sequence[ir.Value]) -> ir.Value:
    reading = ir.FunctionType(ir.IntType(64), [])
    return builder.call(cgutils.get_or_insert_function(builder.module, reading, "llvm.readcyclecounter"), [])


@_lowers(lanes.is_raised, lambda _: types.boolean)
def _is_raised(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Sequence[ir.Value]) -> ir.Value:
    if builder.module.triple.startswith("x86"):  # leave the core to its other hardware thread meanwhile
        pause = ir.FunctionType(ir.VoidType(), [])
        builder.call(cgutils.get_or_insert_function(builder.module, pause, "llvm.x86.sse2.pause"), [])
    value = builder.load_atomic(_address(context, builder, sig.args[0], args[0]), "acquire", 8)
    return builder.icmp_signed("!=", value, value.type(0))
