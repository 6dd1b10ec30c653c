"""The IR's operations, each in NumPy and in LLVM. Both give the same bits, but for which NaN a NaN is.

In the LLVM text, F, I and B are vectors of floats, integers and booleans, {0} and so on are the operands, and the last
line makes the result. No operation may fail or be left undefined, whatever its operands.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..compiler.arrays import Array
from ..compiler.lanes import LANES

SAME = ""  # the result is the kind of word that its last operand is
_LANE = np.arange(LANES)
# In a 4x4 block, the lane on each side of a lane's own 2x2 quad.
QUAD_SIDES = {"left": _LANE & ~1, "right": _LANE | 1, "lower": _LANE & ~4, "upper": _LANE | 4}


class Meaning(NamedTuple):
    result: str
    numpy: Callable[..., Array]
    llvm: str


def _unsigned(x: Array) -> Array:
    return x.astype(np.uint32)


def _fused(a: Array, b: Array, c: Array) -> Array:
    """Work out a * b + c with one rounding. An inexact sum is made odd, so that rounding it again does no harm."""
    product, addend = a.astype(np.float64) * b, c.astype(np.float64)
    total = product + addend
    part = total - product
    error = (product - (total - part)) + (addend - part)
    is_even = np.asarray(total).view(np.int64) & 1 == 0
    odd = np.where((np.abs(error) > 0) & is_even, np.nextafter(total, error * np.inf), total)
    return odd.astype(np.float32)


def _quotient(a: Array, b: Array) -> Array:
    return np.trunc(a.astype(np.float64) / np.where(b == 0, 1, b)).astype(np.int64).astype(np.int32)


def _to_whole(x: Array, limit: float) -> Array:
    return np.where(np.abs(x) < limit, x, -(2.0**31)).astype(np.int64).astype(np.int32)


def _division(to_float: str) -> str:
    """No processor divides vectors of integers, but doubles hold them exactly. A divisor of 0 counts as 1."""
    return f"""T1 = icmp eq I {{1}}, zeroinitializer
        T2 = select B T1, I splat (i32 1), I {{1}}
        T3 = {to_float} I {{0}} to <16 x double>
        T4 = {to_float} I T2 to <16 x double>
        T5 = fdiv <16 x double> T3, T4
        T6 = fptosi <16 x double> T5 to <16 x i64>
        trunc <16 x i64> T6 to I"""


def _conversion(limit: float, target: str) -> str:
    """What does not fit becomes the lowest integer, as on x86."""
    return f"""T1 = call F @llvm.fabs.v16f32(F {{0}})
        T2 = fcmp olt F T1, splat (float {limit:.1f})
        T3 = select B T2, F {{0}}, F splat (float -2147483648.0)
        {target}"""


def _shift(instruction: str) -> str:
    return f"T1 = and I {{1}}, splat (i32 31)\n{instruction} I {{0}}, T1"


def _neighbour(lanes: Array) -> Meaning:
    picks = ", ".join(f"i32 {lane}" for lane in lanes)
    return Meaning("float", lambda x: x[..., lanes] if x.ndim else x, f"shufflevector F {{0}}, F poison, I <{picks}>")


# Rounds to the nearest number that 16 bits can hold. Adding 0.75 does that for the tiny ones, whose steps are 2^-24.
_TO_HALF = """T1 = call F @llvm.fabs.v16f32(F {0})
    T2 = bitcast F T1 to I
    T3 = lshr I T2, splat (i32 13)
    T4 = and I T3, splat (i32 1)
    T5 = add I T2, splat (i32 4095)
    T6 = add I T5, T4
    T7 = and I T6, splat (i32 -8192)
    T8 = bitcast I T7 to F
    T9 = fadd F T1, splat (float 0.75)
    T10 = fsub F T9, splat (float 0.75)
    T11 = fcmp ult F T1, splat (float 0x3F10000000000000)
    T12 = select B T11, F T10, F T8
    T13 = fcmp oge F T1, splat (float 65520.0)
    T14 = select B T13, F splat (float 0x7FF0000000000000), F T12
    call F @llvm.copysign.v16f32(F T14, F {0})"""

OPERATIONS: dict[str, Meaning] = {
    "add": Meaning("float", np.add, "fadd F {0}, {1}"),
    "subtract": Meaning("float", np.subtract, "fsub F {0}, {1}"),
    "multiply": Meaning("float", np.multiply, "fmul F {0}, {1}"),
    "divide": Meaning("float", np.divide, "fdiv F {0}, {1}"),
    "negate": Meaning("float", np.negative, "fneg F {0}"),
    "fma": Meaning("float", _fused, "call F @llvm.fma.v16f32(F {0}, F {1}, F {2})"),
    "abs": Meaning("float", np.abs, "call F @llvm.fabs.v16f32(F {0})"),
    "sqrt": Meaning("float", np.sqrt, "call F @llvm.sqrt.v16f32(F {0})"),
    "floor": Meaning("float", np.floor, "call F @llvm.floor.v16f32(F {0})"),
    "rint": Meaning("float", np.rint, "call F @llvm.rint.v16f32(F {0})"),
    "less": Meaning("bool", np.less, "fcmp olt F {0}, {1}"),
    "at_most": Meaning("bool", np.less_equal, "fcmp ole F {0}, {1}"),
    "equal": Meaning("bool", np.equal, "fcmp oeq F {0}, {1}"),
    "int_add": Meaning("int", np.add, "add I {0}, {1}"),
    "int_subtract": Meaning("int", np.subtract, "sub I {0}, {1}"),
    "int_multiply": Meaning("int", np.multiply, "mul I {0}, {1}"),
    "int_divide": Meaning("int", _quotient, _division("sitofp")),
    "uint_divide": Meaning("int", lambda a, b: _quotient(_unsigned(a), _unsigned(b)), _division("uitofp")),
    "int_less": Meaning("bool", np.less, "icmp slt I {0}, {1}"),
    "uint_less": Meaning("bool", lambda a, b: _unsigned(a) < _unsigned(b), "icmp ult I {0}, {1}"),
    "int_equal": Meaning("bool", np.equal, "icmp eq I {0}, {1}"),
    "shift_left": Meaning("int", lambda a, b: a << (b & 31), _shift("shl")),
    "int_shift_right": Meaning("int", lambda a, b: a >> (b & 31), _shift("ashr")),
    "uint_shift_right": Meaning(
        "int", lambda a, b: (_unsigned(a) >> _unsigned(b & 31)).astype(np.int32), _shift("lshr")
    ),
    "and": Meaning(SAME, np.bitwise_and, "and S {0}, {1}"),
    "or": Meaning(SAME, np.bitwise_or, "or S {0}, {1}"),
    "xor": Meaning(SAME, np.bitwise_xor, "xor S {0}, {1}"),
    "select": Meaning(SAME, np.where, "select B {0}, S {1}, S {2}"),
    # An index, and the last one that is allowed. This is all that stands between a shader and other memory.
    "bounded": Meaning(
        "int",
        lambda index, last: np.minimum(np.maximum(index, 0), last),
        "T1 = call I @llvm.smax.v16i32(I {0}, I zeroinitializer)\ncall I @llvm.smin.v16i32(I T1, I {1})",
    ),
    "int_to_float": Meaning("float", lambda x: x.astype(np.float32), "sitofp I {0} to F"),
    "uint_to_float": Meaning("float", lambda x: _unsigned(x).astype(np.float32), "uitofp I {0} to F"),
    "float_to_int": Meaning("int", lambda x: _to_whole(x, 2.0**31), _conversion(2**31, "fptosi F T3 to I")),
    "float_to_uint": Meaning(
        "int",
        lambda x: _to_whole(x, 2.0**32),
        _conversion(2**32, "T4 = fptosi F T3 to <16 x i64>\ntrunc <16 x i64> T4 to I"),
    ),
    "float_bits": Meaning("int", lambda x: np.asarray(x).view(np.int32), "bitcast F {0} to I"),
    "bits_float": Meaning("float", lambda x: np.asarray(x).view(np.float32), "bitcast I {0} to F"),
    "to_half": Meaning("float", lambda x: x.astype(np.float16).astype(np.float32), _TO_HALF),
    "to_short": Meaning("int", lambda x: x << 16 >> 16, "T1 = shl I {0}, splat (i32 16)\nashr I T1, splat (i32 16)"),
    "to_unsigned_short": Meaning("int", lambda x: x & 0xFFFF, "and I {0}, splat (i32 65535)"),
    **{side: _neighbour(lanes) for side, lanes in QUAD_SIDES.items()},
}
