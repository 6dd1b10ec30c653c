"""Works out which values a phone would hold in 16 bits.

GLSL ES lets `mediump` and `lowp` numbers be that short. An operation has the highest precision among its operands, and
a literal has none. A desktop driver ignores all this, and so does the CPU path, except when the debugger asks.
"""

import functools
import math
from collections.abc import Mapping

from ..errors import Place
from ..ir import Constant, constant
from ..parsing import syntax
from ..types import Basic, Opaque, Precision, Type, innermost, leaves
from .context import Context, Symbol
from .operands import Words

NAMED = {"lowp": Precision.LOW, "mediump": Precision.MEDIUM, "highp": Precision.HIGH}
SHORTENINGS = {"float": "to_half", "int": "to_short", "uint": "to_unsigned_short"}  # operations of the IR
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=", "&&", "||", "^^")
ALWAYS_HIGH = ("floatBits", "intBits", "uintBits", "pack", "unpack", "textureSize")  # how those functions' names begin


def declared_precision(context: Context, kind: Type, qualifiers: Mapping[str, object]) -> Precision:
    """Give the precision of something that is declared here with these qualifiers."""
    element = innermost(kind)
    if stated := [NAMED[word] for word in qualifiers if word in NAMED]:
        return stated[0]
    if isinstance(element, Basic):
        return context.default_precisions.get(element.scalar.removeprefix("u"), Precision.NONE)
    if isinstance(element, Opaque):
        return context.default_precisions.get(element.name, Precision.LOW)
    return Precision.NONE  # each member of a struct has its own


def checked_precision(context: Context, kind: Type, qualifiers: syntax.Qualifiers, place: Place) -> Precision:
    """Give the precision of a declaration. In a fragment shader of GLSL ES, floats have none unless it is stated."""
    precision = declared_precision(context, kind, qualifiers)
    if context.dialect.is_es and isinstance(kind, Basic) and kind.scalar == "float" and not precision:
        context.warn(
            "strict compilers of GLSL ES refuse a float with no precision: write 'precision highp float;'", place
        )
    return precision


def precision_of(context: Context, node: syntax.Expression) -> Precision:
    if node not in context.precisions:
        context.precisions[node] = _precision_of(context, node)
    return context.precisions[node]


def _precision_of(context: Context, node: syntax.Expression) -> Precision:
    def highest(*operands: syntax.Expression) -> Precision:
        return max((precision_of(context, each) for each in operands), default=Precision.NONE)

    match node:
        case syntax.Name() if isinstance(symbol := context.find(node.name), Symbol):
            return symbol.precision
        case syntax.Member():
            return highest(node.whole) or context.member_precisions.get(node.name, Precision.NONE)
        case syntax.Index(whole=inner) | syntax.Unary(operand=inner):
            return highest(inner)
        case syntax.Assignment() | syntax.Increment():
            return highest(node.target)
        case syntax.Binary(operator="<<" | ">>"):
            return highest(node.left)
        case syntax.Binary() if node.operator not in COMPARISONS:
            return highest(node.left, node.right)
        case syntax.Choice():
            return highest(node.chosen, node.otherwise)
        case syntax.Call() if isinstance(overloads := context.find(node.callee.name), list):
            return max(each.precision for each in overloads)
        case syntax.Call() if node.callee.name.startswith(ALWAYS_HIGH):
            return Precision.HIGH
        case syntax.Call():
            is_lookup = node.callee.name.startswith(("texture", "texel"))
            return highest(*(node.arguments[:1] if is_lookup else node.arguments))
    return Precision.NONE


def was_shortened_when_stored(context: Context, node: syntax.Expression) -> bool:
    """Then the line that reads it is not to blame."""
    while isinstance(node, syntax.Member | syntax.Index):
        node = node.whole
    symbol = context.find(node.name) if isinstance(node, syntax.Name) else None
    return isinstance(symbol, Symbol) and symbol.is_filled_here and bool(symbol.precision)


def shortened(context: Context, words: Words, precision: Precision) -> Words:
    """Round a value to 16 bits, if the debugger has asked for that and its precision allows it."""
    if not (context.shortens and precision in (Precision.LOW, Precision.MEDIUM)):
        return words
    values = list(words.values)
    for _, leaf, offset in leaves(words.type, ""):
        if isinstance(leaf, Basic) and leaf.scalar in SHORTENINGS:
            for index in range(offset, offset + leaf.size):
                if not isinstance(values[index], Constant):
                    values[index] = context.builder.operation(SHORTENINGS[leaf.scalar], values[index])
    return Words(words.type, tuple(values))


def with_short_square(context: Context, node: syntax.Call, arguments: list[Words], result: Words) -> Words:
    """Let length(), distance() and normalize() fail as in 16 bits, where the square of 256 overflows."""
    name, build = node.callee.name, context.builder.operation
    if not (context.shortens and name in ("length", "distance", "normalize")):
        return result
    if precision_of(context, node) not in (Precision.LOW, Precision.MEDIUM):
        return result
    vector = arguments[0] if name == "normalize" else result
    square = functools.reduce(
        functools.partial(build, "add"), [build("multiply", each, each) for each in vector.values]
    )
    is_finite = build("less", build("to_half", square), constant("float", math.inf))
    failed = constant("float", 0 if name == "normalize" else math.inf)
    return Words(result.type, tuple(build("select", is_finite, each, failed) for each in result.values))
