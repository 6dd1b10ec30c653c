"""Lets each inexact result be off by as much as a driver's may. The board says by what share of that it is."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .. import ir
from ..builder import whole
from ..errors import Place
from ..ir import Constant, Value, constant
from ..rewriting import Rewriter
from ..rows import FIXED_ROWS, SHARED, FragmentRow
from ..shader import Shader
from .board import Heading, Mark
from .checker import OUR_CODE, ZERO, pixel_mark

ULP = 2.0**-23  # a float's last place, relative to its size
ROUND_BITS, MANTISSA_BITS = 0xFF, 0x7FFFFF
LARGE_FACTOR = 1000
ACTIVE_PIXELS = ("fragment", FIXED_ROWS, FragmentRow.ACTIVE)


class Allowance(NamedTuple):
    """How far a result may be off. GLSL 3.30 says only "about 1 part in 100,000"; these follow Vulkan's table."""

    relative: float
    absolute: float = 0.0
    may_be_exact: bool = False  # a round result, such as 4.0, is taken to have needed no rounding


ROUNDED = Allowance(ULP, may_be_exact=True)  # a driver may also fuse or reorder these
QUOTIENT = Allowance(3 * ULP)
INTERPOLATED = Allowance(1e-5, 1e-6)
ALLOWANCES = {
    **dict.fromkeys(("sin", "cos"), Allowance(0, 2.0**-11)),
    **dict.fromkeys(("tan", "asin", "acos", "atan"), Allowance(2.0**-11, 2.0**-11)),
    **dict.fromkeys(("exp", "exp2", "pow", "sinh", "cosh"), Allowance(1e-5)),
    **dict.fromkeys(("log", "log2", "tanh", "asinh", "acosh", "atanh"), Allowance(1e-5, 2.0**-21)),
    **dict.fromkeys(("sqrt", "inversesqrt", "length", "distance", "normalize"), Allowance(4 * ULP)),
    **dict.fromkeys(
        ("dot", "cross", "mix", "smoothstep", "reflect", "refract", "radians", "degrees", "determinant", "inverse"),
        Allowance(4 * ULP, may_be_exact=True),
    ),
}


@dataclass
class InexactLine:
    numbers: list[int] = field(default_factory=list)  # of its errors, in the board's table
    coarsest: str = ""  # the function with the largest allowance
    magnifies: bool = False  # it multiplies by a large number, or keeps only a fraction


@dataclass
class ErrorTable:
    lines: dict[tuple[str, int], InexactLine] = field(default_factory=dict)  # by file and line
    count: int = 0
    coarse: set[int] = field(default_factory=set)  # the numbers of the errors that may be more than a few roundings

    def line_at(self, place: Place) -> InexactLine:
        return self.lines.setdefault((place.file.name, place.line), InexactLine())


class Perturber(Rewriter):
    def __init__(self, shader: Shader, table: ErrorTable) -> None:
        super().__init__(OUR_CODE)
        self._table, self._stage = table, shader.dialect.stage
        inputs = shader.ports_of("in").values() if shader.dialect.stage == "fragment" else ()
        self._varyings = {port.variable for port in inputs if "flat" not in port.qualifiers and port.name[:3] != "gl_"}
        self._counts: set[Value] = set()  # a loop whose counter is off might not end

    def function(self, old: ir.Function) -> ir.Function:
        stores = (each for each in ir.walk(old.body) if isinstance(each, ir.Store))
        self._counts |= {store.value for store in stores if store.variable.is_counter}
        return super().function(old)

    def instruction(self, each: ir.Instruction) -> None:
        if not (isinstance(each, ir.Operation | ir.Load | ir.Call) and each.origin.place.file.is_users):
            super().instruction(each)
            if isinstance(each, ir.Load) and (self._stage, each.variable, each.offset) == ACTIVE_PIXELS:
                self.replace(each, self.builder.both(self.value(each), self._is_wanted()))
        elif isinstance(each, ir.Call) and each.function.is_built_in:
            self._built_in(each)
        else:
            super().instruction(each)
            if isinstance(each, ir.Operation) and each not in self._counts:
                self._operation(each)
            elif isinstance(each, ir.Load) and each.variable in self._varyings:
                self.replace(each, self._off(self.value(each), INTERPOLATED))

    def _is_wanted(self) -> Value:
        builder = self.builder
        index = builder.operation("int_add", pixel_mark(builder), builder.load(SHARED, Heading.MARKS, "int"))
        marks = builder.load(SHARED, 0, "int", index)
        return builder.operation("int_equal", builder.operation("and", marks, whole(Mark.UNWANTED)), whole(0))

    def _operation(self, operation: ir.Operation) -> None:
        result = self.value(operation)
        if operation.name in ("add", "subtract", "multiply"):
            self.replace(operation, self._off(result, ROUNDED))
        elif operation.name == "divide":
            self.replace(operation, self._off_by_dividing(result, self.value(operation.operands[1])))
        factors = operation.operands if operation.name == "multiply" else ()
        if any(isinstance(each, Constant) and abs(each.number) >= LARGE_FACTOR for each in factors):
            self._table.line_at(self.builder.place).magnifies = True

    def _built_in(self, call: ir.Call) -> None:
        name, arguments, builder = call.function.name, list(self.values(call.arguments)), self.builder
        if name == "mod":
            arguments[0] = self._off_by_dividing(*arguments)
        elif name in ("sin", "cos", "tan"):  # whole turns are taken off a large angle, with a rounding
            arguments[0] = self._off(arguments[0], Allowance(2 * ULP))
        builder.append(ir.Call(call.function, tuple(arguments), call.results, builder.origin))
        line = self._table.line_at(builder.place)
        line.magnifies |= name in ("fract", "mod")
        if allowance := ALLOWANCES.get(name):
            if not line.coarsest or sum(allowance[:2]) > sum(ALLOWANCES[line.coarsest][:2]):
                line.coarsest = name
            for result in call.results:
                self.replace(result, self._off(result, allowance))

    def _off_by_dividing(self, value: Value, divisor: Value) -> Value:
        """A card multiplies by the reciprocal, which is exact only for a power of two."""
        is_exact = self._has_none_of(divisor, MANTISSA_BITS)
        return self.builder.operation("select", is_exact, value, self._off(value, QUOTIENT))

    def _has_none_of(self, value: Value, bits: int) -> Value:
        build = self.builder.operation
        return build("int_equal", build("and", build("float_bits", value), whole(bits)), whole(0))

    def _off(self, value: Value, allowance: Allowance) -> Value:
        build, table = self.builder.operation, self._table
        table.line_at(self.builder.place).numbers.append(table.count)
        share = self.builder.load(SHARED, Heading.TABLE + table.count, "float")
        if allowance.relative + allowance.absolute > 4 * ULP:
            table.coarse.add(table.count)
        table.count += 1
        relative, absolute = (constant("float", each) for each in allowance[:2])
        off = build("fma", build("fma", build("abs", value), relative, absolute), share, value)
        stays = build("or", build("equal", share, ZERO), self.builder.inverse(build("equal", off, off)))
        if allowance.may_be_exact:
            stays = build("or", stays, self._has_none_of(value, ROUND_BITS))
        return build("select", stays, value, off)
